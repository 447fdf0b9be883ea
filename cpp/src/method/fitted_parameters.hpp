#pragma once

#include <string>

#include "odograph/learn/model.hpp"
#include "odograph/pipeline/parameters.hpp"

// The calibration of a published method holds only with the parameters that it was fitted with.
// Its model therefore carries them all, as fields with dotted names, and the method's revision.
namespace odograph {

/// The name of a published method's model in a profile.
std::string calibration_name(const std::string& method);

/// Whether version 0.1.0 fitted this calibration. It stored neither parameters nor a revision.
/// Throws InputError if a later version than this one did.
bool is_first_revision(const Model& calibration);

ParameterValues fitted_parameters(const Model& calibration);

/// A calibration that holds nothing yet but these parameters and today's revision.
Model new_calibration(const ParameterValues& values);

}  // namespace odograph
