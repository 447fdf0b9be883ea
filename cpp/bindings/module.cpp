#include "arrays.hpp"
#include "odograph/version.h"

namespace odograph::bindings {

void bind_signal(py::module_ module);
void bind_inertial(py::module_ module);
void bind_smoother(py::module_ module);
void bind_gait(py::module_ module);
void bind_learn(py::module_ module);
void bind_placement(py::module_ module);
void bind_pipeline(py::module_ module);
void bind_calibration(py::module_ module);
void bind_summary(py::module_ module);
void bind_io(py::module_ module);
void bind_input(py::module_ module);

}  // namespace odograph::bindings

// The core has no global state, and the package locks each object that threads may share.
PYBIND11_MODULE(_core, module, pybind11::mod_gil_not_used()) {
    using namespace odograph::bindings;
    module.attr("__version__") = ODOGRAPH_VERSION;
    auto& error =
        py::register_exception<odograph::InputError>(module, "InputError", PyExc_ValueError);
    error.attr("__module__") = "odograph";
    error.attr("__doc__") = "Input that allows no result. The message names the cause and the fix.";
    bind_signal(module.def_submodule("signal"));
    bind_inertial(module.def_submodule("inertial"));
    bind_smoother(module.def_submodule("smoother"));
    bind_gait(module.def_submodule("gait"));
    bind_learn(module.def_submodule("learn"));
    bind_placement(module.def_submodule("placement"));
    bind_input(module.def_submodule("input"));
    bind_pipeline(module.def_submodule("pipeline"));
    bind_calibration(module.def_submodule("calibration"));
    bind_summary(module.def_submodule("summary"));
    bind_io(module.def_submodule("io"));
}
