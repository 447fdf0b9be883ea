#pragma once

#include <string>

#include "method/setup.hpp"

namespace odograph {

/// The name of the shipped model that serves a sensor on the trunk, or one on the thigh. A
/// calibration of the first revision gets the model that it was fitted with.
std::string shipped_name(const std::string& name, bool on_trunk, const Model* calibration);

/// The profile's model of that name, or else the shipped one for this placement and calibration.
Model published_model(const Setup& setup, const std::string& name);

/// The shipped step-length lines of Andersson's methods, with those of `calibration`, which may be
/// null, in their place.
Model motion_lengths_model(bool on_trunk, const Model* calibration);

}  // namespace odograph
