#pragma once

#include <optional>
#include <string>

#include "odograph/pipeline/profile.hpp"

// A calibration is a scale on the step-length prior, so it holds only with the prior that it was
// fitted with. A profile therefore carries that prior, and a refit of the shipped one leaves its
// distances alone.
namespace odograph {

/// The name of the placement's prior, among the shipped models and those of a profile.
std::string step_prior_name(Placement placement);

/// The prior for a placement of the body family. Without a profile it is the shipped one. A profile
/// that carries none gets the prior of version 0.1.0, which did not store it.
Model step_prior_of(Placement placement, const std::optional<Profile>& profile);

/// A profile without any calibration, which carries the shipped prior if the placement has one.
Profile new_profile(Placement placement);

/// What a calibration starts from: a new profile, with the body measures of `earlier` and all its
/// models but the scales. Throws InputError if that is for another placement.
Profile uncalibrated(Placement placement, const std::optional<Profile>& earlier);

}  // namespace odograph
