#pragma once

#include "odograph/gait/valley_detector.hpp"
#include "published/block_parameters.hpp"

// The parameters of Andersson's own building blocks.
namespace odograph {

void visit_parameters(ValleyDetector::Params& p, ParameterVisitor& v);

}  // namespace odograph
