#pragma once

#include "arrays.hpp"
#include "odograph/signal/rows.hpp"
#include "published/block_parameters.hpp"

// Conversions that the bindings of the building blocks share.
namespace odograph::bindings {

/// `params` with the given values. Throws InputError for one that is out of its range.
template <typename Params>
Params with_values(const ParameterValues& values, Params params = Params()) {
    ParameterValues listed;
    ParameterVisitor(values, &listed).visit("", params);
    for (const auto& entry : values) {
        if (listed.count(entry.first) == 0)
            throw InputError("there is no parameter " + entry.first);
    }
    return params;
}

inline RowsView rows_of(const Array& array) {
    if (array.ndim() != 2) throw InputError("the array must have two dimensions");
    return {array.data(), array.shape(0), array.shape(1)};
}

inline Array array_of_rows(const Rows& rows) {
    return Array({rows.rows(), rows.cols()}, rows.data());
}

inline py::array_t<bool> array_of_flags(const std::vector<bool>& flags) {
    py::array_t<bool> result(static_cast<py::ssize_t>(flags.size()));
    std::copy(flags.begin(), flags.end(), result.mutable_data());
    return result;
}

/// Places among evenly spaced samples, in seconds from the first.
inline Array seconds_of(const std::vector<std::size_t>& places, double rate_hz) {
    Array result(static_cast<py::ssize_t>(places.size()));
    double* out = result.mutable_data();
    for (const std::size_t place : places) *out++ = static_cast<double>(place) / rate_hz;
    return result;
}

}  // namespace odograph::bindings
