#pragma once

#include <memory>

#include "method/setup.hpp"
#include "navigation/gps_length_model.hpp"

namespace odograph {

/// For each motion, a line in the step's amplitude or SD, fitted to the GPS speed over a few steps
/// at a time (Andersson 2012, chapter 5). It goes on from the profile's lines.
std::unique_ptr<GpsLengthModel> make_gps_amplitude_lines(const Setup& setup);

}  // namespace odograph
