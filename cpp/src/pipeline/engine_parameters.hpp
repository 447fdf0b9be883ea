#pragma once

#include "navigation/compass.hpp"
#include "navigation/fusion_params.hpp"
#include "navigation/gps_calibration.hpp"
#include "odograph/pipeline/walk.hpp"
#include "pipeline/coverage.hpp"

namespace odograph {

/// The parameters of the stages that all methods share.
struct EngineParams {
    InputStage::Params input;
    Coverage::Params coverage;
    GpsCalibration::Params gps_calibration;
    CompassParams compass;
    FusionParams gps_fusion;
    FusionParams leg_position = leg_position_params();
    FusionParams body_position = body_position_params();
    FusionParams compass_position = compass_position_params();
    TrackParams track;
    BoutParams bouts;
    TurnParams turns;
    SteadyParams steady;
    MotionSpanParams motion_spans;
};

/// The defaults, with the overrides.
EngineParams engine_params(const Setup& setup);

}  // namespace odograph
