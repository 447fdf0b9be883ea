#pragma once

#include "odograph/gait/norm_steps.hpp"
#include "published/block_parameters.hpp"

// The parameters of Pham's own building blocks.
namespace odograph {

void visit_parameters(NormStepDetector::Params& p, ParameterVisitor& v);

}  // namespace odograph
