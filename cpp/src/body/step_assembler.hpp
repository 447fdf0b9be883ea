#pragma once

#include "body/length/gait_limits.hpp"
#include "body/length/self_calibration.hpp"
#include "input/fault_spans.hpp"
#include "method/pipeline.hpp"

namespace odograph {

/// Turns intervals with their final speeds into steps and contacts. A step's length is the distance
/// between the feet as one lands, so the body covers it partly before that contact, partly after.
class StepAssembler {
public:
    struct Params {
        GaitLimits::Params limits;
        /// The share of a step's length that the body covers after its contact.
        double after_contact_share = 0.45;
        /// In walking, the other foot lifts off this share of a step after an initial contact.
        double walk_toe_off_share = 0.23;
        /// In running, the same foot lifts off this share of a step after its initial contact.
        double run_toe_off_share = 0.65;
        double low_rate_hz = 24.0;     ///< Below this rate, aliasing adds an error and a warning.
        double low_rate_sigma = 0.08;  ///< The relative error that aliasing adds at a low rate.
        double step_sigma_m = 0.05;    ///< The SD of a step's independent length error.
        double edge_sigma_m = 0.2;  ///< The SD of the length error of a bout's first and last step.
        /// The relative error that is added to a step that no human could make.
        double implausible_sigma = 0.25;
    };

    StepAssembler(const Params& params, double rate_hz, bool has_gyroscope, double leg_length_m)
        : params_(params),
          limits_(params.limits, leg_length_m),
          has_gyroscope_(has_gyroscope),
          rate_sigma_(rate_hz < params.low_rate_hz ? params.low_rate_sigma : 0.0) {}

    void push(const ModelledInterval& next, const SpeedEstimate& estimate, Findings& found);
    /// The gyroscope has shown a fault at this time. Earlier steps may be distrusted for it.
    void note_gyroscope_fault(double t_s) { first_fault_s_ = std::fmin(first_fault_s_, t_s); }
    /// Brings the warnings up to date with the steps so far.
    void report(Findings& found);

private:
    /// A step with what is known of its quality.
    struct Landing {
        Step step;
        double moved_s = 0.0;   ///< The time in which the body covered its length.
        bool mismatch = false;  ///< Whether the gyroscope was at fault.
        bool fits = true;       ///< Whether its cadence and length fit a human gait.
    };

    /// A step as far as the interval before its contact shows it.
    Landing begin_step(const ModelledInterval& interval, const SpeedEstimate& estimate);
    void add(const Landing& landing, Findings& found);

    Params params_;
    GaitLimits limits_;
    bool has_gyroscope_;
    double rate_sigma_;
    double slip_rad_ = 0.0;  ///< The slip of the heading since the last step.
    bool warned_ = false;
    FaultSpans implausible_;
    FaultSpans mismatch_;
    double first_fault_s_ = kNan;
    bool spans_grew_ = false;
    std::optional<Landing> landing_;  ///< The step that waits for the interval after its contact.
};

}  // namespace odograph
