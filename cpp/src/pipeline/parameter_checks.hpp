#pragma once

#include <optional>

#include "method/setup.hpp"
#include "odograph/pipeline/walk.hpp"

namespace odograph {

/// Throws InputError with the nearest right name for a parameter that the method lacks, and with
/// the range for a value outside it.
void check_parameters(Placement placement, const std::string& method,
                      const ParameterValues& values);

/// A warning if a given parameter differs from what the profile was fitted with.
std::optional<Warning> unfitted_parameters(const Setup& setup);

}  // namespace odograph
