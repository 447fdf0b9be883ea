#pragma once

#include "odograph/gait/contact_pairs.hpp"
#include "odograph/gait/segmentation.hpp"
#include "published/block_parameters.hpp"

// The parameters of Drorsén & Strandberg's own building blocks.
namespace odograph {

void visit_parameters(CutParams& p, ParameterVisitor& v);
void visit_parameters(SegmentationParams& p, ParameterVisitor& v);
void visit_parameters(ContactPairParams& p, ParameterVisitor& v);

}  // namespace odograph
