#pragma once

#include "pipeline/methods.hpp"

namespace odograph {

/// Throws InputError for a sample rate that no sensor has.
void check_rate(double rate_hz);

/// Fills in what the profile says, and throws InputError for anything impossible.
Options checked_options(Options options);

/// The method that checked options ask for. Throws InputError if it cannot run on this input.
Method checked_method(const Options& options, bool refine);

}  // namespace odograph
