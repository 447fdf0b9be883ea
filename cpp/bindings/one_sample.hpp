#pragma once

#include <array>
#include <cstring>

#include "arrays.hpp"

namespace odograph::bindings {

/// One sample, read straight from the forms in which it is usually given: a row of a float array,
/// or a list or tuple of floats. It makes no array, which would cost more than the sample's
/// analysis.
class OneSample {
public:
    /// Returns false, and raises nothing, for any other form. All but `acc` may be None.
    bool read(py::handle acc, py::handle gyr, py::handle t, py::handle mag) {
        const auto optional = [](py::handle given, auto& values, const double*& field) {
            field = given.is_none() ? nullptr : values.data();
            return given.is_none() || read_values(given, values);
        };
        block_.size = 1;
        return !acc.is_none() && optional(acc, acc_, block_.acc) &&
               optional(gyr, gyr_, block_.gyr) && optional(t, t_s_, block_.t_s) &&
               optional(mag, mag_, block_.mag);
    }

    const ImuBlock& block() const { return block_; }

private:
    static bool read_number(PyObject* given, double& value) {
        if (!PyFloat_Check(given)) return false;
        value = PyFloat_AS_DOUBLE(given);
        return true;
    }

    /// A stamp has the shape (1,), and a vector (3,) or (1, 3).
    template <std::size_t Size>
    static bool read_array(const py::array& array, std::array<double, Size>& values) {
        const py::ssize_t last = array.ndim() - 1;
        const bool fits = last == 0 || (last == 1 && Size > 1 && array.shape()[0] == 1);
        const py::dtype type = array.dtype();
        if (!fits || array.shape()[last] != Size || type.byteorder() != '=') return false;
        const auto copy = [&](auto value) {
            const auto* from = static_cast<const char*>(array.data());
            for (double& each : values) {
                std::memcpy(&value, from, sizeof value);
                each = value;
                from += array.strides()[last];
            }
            return true;
        };
        return type.char_() == 'd' ? copy(0.0) : type.char_() == 'f' && copy(0.0F);
    }

    template <std::size_t Size>
    static bool read_values(py::handle given, std::array<double, Size>& values) {
        PyObject* const object = given.ptr();
        // A subclass may be a masked array.
        if (Py_TYPE(object) == py::detail::npy_api::get().PyArray_Type_)
            return read_array(py::reinterpret_borrow<py::array>(given), values);
        if (Size == 1 && read_number(object, values[0])) return true;
        if (!PyList_CheckExact(object) && !PyTuple_CheckExact(object)) return false;
        // No other thread can change a tuple.
        const py::tuple items(py::reinterpret_borrow<py::object>(given));
        if (items.size() != Size) return false;
        for (std::size_t i = 0; i < Size; ++i) {
            if (!read_number(PyTuple_GET_ITEM(items.ptr(), i), values[i])) return false;
        }
        return true;
    }

    std::array<double, 3> acc_{};
    std::array<double, 3> gyr_{};
    std::array<double, 1> t_s_{};
    std::array<double, 3> mag_{};
    ImuBlock block_;
};

}  // namespace odograph::bindings
