#pragma once

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

#include "odograph/gait/track.hpp"
#include "odograph/pipeline/parameters.hpp"
#include "odograph/pipeline/placement.hpp"
#include "odograph/pipeline/profile.hpp"

namespace odograph {

/// What the user knows about the sensor and the walker.
struct Options {
    Placement placement = Placement::waist;
    double rate_hz = 100.0;  ///< The nominal rate; stamps may stray from it.
    bool has_gyroscope = true;
    std::string method = "auto";  ///< One of `method_names(placement)`.
    /// The walker's height; if empty, the profile's, or else a typical one.
    std::optional<double> height_m;
    std::optional<double> sensor_height_m;  ///< The sensor's height above the floor in standing.
    /// Whether the walk is on a treadmill; if empty, that is detected.
    std::optional<bool> treadmill;
    /// The forward direction in sensor axes. Needed only where most of the walking is backward or
    /// sideways.
    std::optional<Eigen::Vector3d> forward;
    std::optional<Profile> profile;
    /// Values for some of `parameters(placement, method)`. The others are as the profile was
    /// fitted, or else have their defaults.
    ParameterValues params = {};
    /// Where the walk begins in a local frame. If empty, fixes tell, or else it is the origin.
    std::optional<Start> start = {};
};

/// `auto` first, then the published methods.
std::vector<std::string> method_names(Placement placement);

}  // namespace odograph
