#pragma once

#include "learn/binned_line.hpp"
#include "method/setup.hpp"
#include "odograph/gait/step_models.hpp"
#include "published/andersson/andersson_blocks.hpp"

namespace odograph {

/// The parameters of the methods `logic` and `hmm`. Their meanings stand in `visit_parameters`.
struct ValleyParams {
    bool with_hmm;
    ValleyDetector::Params valleys;
    MotionLogicParams logic;
    double switch_probability = 1e-10;
    int live_lag = 2;
    bool variance_model = false;
    int gps_steps = 4;
    double gps_max_sigma = 0.05;
    BinnedLine::Params gps_line;

    /// The defaults. The first revision's logic had no `other`, and was the same on the thigh.
    ValleyParams(bool hmm, bool on_trunk, bool first_revision);
    /// With the values that the user and the profile give.
    static ValleyParams of(const Setup& setup);

    MotionLengths::Feature feature() const {
        return variance_model ? MotionLengths::Feature::variance
                              : MotionLengths::Feature::amplitude;
    }
};

void visit_parameters(ValleyParams& p, ParameterVisitor& v);

}  // namespace odograph
