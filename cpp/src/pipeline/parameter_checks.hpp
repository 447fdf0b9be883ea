#pragma once

#include <optional>

#include "method/setup.hpp"
#include "odograph/pipeline/walk.hpp"

namespace odograph {

/// Throws InputError, with the nearest right name, for a parameter that the method lacks.
/// Values are checked when the method is made.
void check_parameter_names(const Options& options);

/// A warning if a given parameter differs from what the profile was fitted with.
std::optional<Warning> unfitted_parameters(const Setup& setup);

}  // namespace odograph
