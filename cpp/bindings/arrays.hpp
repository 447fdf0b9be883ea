#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "odograph/error.hpp"
#include "odograph/signal/imu_sample.hpp"

namespace odograph::bindings {

namespace py = pybind11;
using namespace pybind11::literals;

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;
using MaybeArray = std::optional<Array>;

/// Calls `work` with the GIL released.
template <typename Work>
auto without_gil(Work&& work) {
    const py::gil_scoped_release release;
    return work();
}

/// A view of the arrays, which must outlive it.
inline ImuBlock block_of(const Array& acc, const MaybeArray& gyr, const MaybeArray& t = {},
                         const MaybeArray& mag = {}) {
    const py::ssize_t rows = acc.size() / 3;
    const auto data = [rows](const Array& array, py::ssize_t columns) {
        if (array.size() != rows * columns) throw InputError("the arrays differ in length");
        return array.data();
    };
    return {static_cast<std::size_t>(rows), data(acc, 3), gyr ? data(*gyr, 3) : nullptr,
            t ? data(*t, 1) : nullptr, mag ? data(*mag, 3) : nullptr};
}

/// Evenly spaced samples from time zero.
inline std::vector<ImuSample> samples_of(const Array& acc, const MaybeArray& gyr, double rate_hz) {
    const ImuBlock block = block_of(acc, gyr);
    std::vector<ImuSample> samples(block.size);
    for (std::size_t i = 0; i < block.size; ++i) {
        samples[i] = block.at(i, static_cast<double>(i) / rate_hz);
    }
    return samples;
}

inline std::vector<double> vector_of(const Array& array) {
    return {array.data(), array.data() + array.size()};
}

template <typename T>
py::array_t<T> array_of(const std::vector<T>& values) {
    return py::array_t<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

/// An array that takes the values over, without a copy.
inline Array array_owning(std::vector<double>&& values) {
    using Values = std::vector<double>;
    auto moved = std::make_unique<Values>(std::move(values));
    const py::capsule owner(moved.get(), [](void* own) { delete static_cast<Values*>(own); });
    const Values& owned = *moved.release();
    return Array(static_cast<py::ssize_t>(owned.size()), owned.data(), owner);
}

/// One field or method of every row, as numbers; an enumeration gives its index.
template <typename Row, typename Member>
Array column(const std::vector<Row>& rows, Member Row::* member) {
    Array result(static_cast<py::ssize_t>(rows.size()));
    double* out = result.mutable_data();
    for (const Row& row : rows) *out++ = static_cast<double>(std::invoke(member, row));
    return result;
}

}  // namespace odograph::bindings
