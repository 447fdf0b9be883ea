#pragma once

#include "method/pipeline.hpp"
#include "method/setup.hpp"
#include "navigation/gps_length_model.hpp"

namespace odograph {

/// One named method that turns samples into steps.
struct Method {
    std::string name;
    bool live = true;  ///< False where it needs the whole recording.
    bool needs_gyroscope = false;
    double min_rate_hz = 0.0;    ///< Lower rates are refused.
    double max_rate_hz = 500.0;  ///< Higher rates are averaged down.
    std::function<std::unique_ptr<Pipeline>(const Setup&)> make;
    /// Makes the step-length model that GPS calibrates. It is null for a method that has none.
    std::unique_ptr<GpsLengthModel> (*make_gps_model)(const Setup&) = nullptr;
    /// Lists what users may set. It is empty for the default methods.
    std::function<std::vector<Parameter>()> parameters = {};
};

/// Throws InputError, listing the choices, for a name that the placement does not have.
Method find_method(Placement placement, const std::string& name);

}  // namespace odograph
