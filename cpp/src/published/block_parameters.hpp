#pragma once

#include "method/parameters.hpp"
#include "odograph/gait/motion_features.hpp"
#include "odograph/inertial/foot_navigation.hpp"
#include "odograph/inertial/smoother.hpp"
#include "odograph/inertial/stance_threshold.hpp"
#include "odograph/inertial/standstill.hpp"
#include "odograph/learn/regressor.hpp"

// The name, range, unit and meaning of each parameter of the shared building blocks. A published
// method offers them under a group's name, and the Python blocks take them as keywords.
namespace odograph {

/// The SHOE detector with its floating threshold.
struct StanceParams {
    ShoeDetector::Params detector;
    StanceThreshold::Params threshold;
};

void visit_parameters(StanceParams& p, ParameterVisitor& v);
void visit_parameters(ZuptFilter::Params& p, ParameterVisitor& v);
void visit_parameters(StepResetParams& p, ParameterVisitor& v);
void visit_parameters(StillByChangeParams& p, ParameterVisitor& v);
void visit_parameters(SmootherParams& p, ParameterVisitor& v);
void visit_parameters(TrainingParams& p, ParameterVisitor& v);
void visit_parameters(MotionFeatures::Params& p, ParameterVisitor& v);
void visit_parameters(MotionLogicParams& p, ParameterVisitor& v);

/// Of the smoother's parameters, those that apply without any known span.
void visit_noise_parameters(SmootherParams& p, ParameterVisitor& v);

}  // namespace odograph
