#pragma once

#include "body/attitude/gyroscope_monitor.hpp"
#include "body/contacts/interval_cutter.hpp"
#include "body/length/gps_scale.hpp"
#include "body/motion/gait_gate.hpp"
#include "body/motion/step_regularity.hpp"
#include "body/step_assembler.hpp"
#include "method/rest_skipping_pipeline.hpp"

namespace odograph {

/// All parameters of the body's default method, in the order of its stages. They suit the waist.
struct BodyParams {
    RestSkipParams skip;
    double align_s = 1.2;  ///< The first vertical is the mean acceleration over this time.
    GyroscopeMonitor::Params gyroscope;
    Leveller::Params leveller;
    IntervalCutter::Params cutter;
    GaitGate::Params gate;
    StepRegularity::Params regularity;
    /// With `refine`, this many intervals are labelled and smoothed as one block.
    std::size_t look_ahead = 2048;
    /// This many intervals at the end of a block are held back and smoothed again with the next.
    std::size_t overlap = 64;
    /// With `refine`, an interval takes the gyroscope's bias as it is known this many intervals
    /// later.
    std::size_t bias_look_ahead = 60;
    StepModel::Params model;
    SelfCalibration::Params calibration;
    StepAssembler::Params steps;
    GpsScale::Params gps_scale;
};

/// The defaults, with the placement's values and the overrides.
BodyParams body_params(const Setup& setup);

}  // namespace odograph
