#pragma once

#include <Eigen/Core>
#include <optional>

#include "body/motion/rhythm.hpp"
#include "io/archive.hpp"
#include "method/setup.hpp"
#include "odograph/gait/step.hpp"
#include "odograph/learn/model.hpp"

namespace odograph {

/// A person's correction of the prior: length × scale × (speed / reference)^exponent, with the
/// speed that of the prior, held within the range that calibration saw.
struct StepScale {
    double scale = 1.0;
    double sigma = kNan;  ///< Relative error that remains; NaN without calibration.
    double exponent = 0.0;
    double low_speed_mps = 1.0;
    double high_speed_mps = 1.0;
    /// The true over the measured change of velocity of this sensor. GPS does not calibrate it.
    std::optional<double> inertial_scale;

    static StepScale from(const Model& model);
    Model to_model() const;
    void keep(Archive& archive);
    /// The factor on the prior's length, where the prior gives this speed.
    double at(double speed_mps) const;
    /// The logarithm of how far this speed lies outside the range.
    double beyond(double speed_mps) const;
};

/// The profile's correction of the step length in walking or in running, if it has one.
std::optional<StepScale> personal_scale(const Setup& setup, Motion gait);

/// The speed of one interval, before the IMU's own measurement of it. All is zero in a rest.
struct SpeedPrior {
    double model_mps = 0.0;     ///< The speed by the step-length model, without any calibration.
    double expected_mps = 0.0;  ///< The speed with the profile's calibration.
    double scale_sigma = 0.0;   ///< The relative error of that speed.
    double period_s = 0.0;      ///< The step time of the rhythm that the model was applied to.
    double coherence = 1.0;     ///< The coherence of that rhythm.
    double turn_rad = 0.0;      ///< The angle that it turns in a step.
};

/// The step length of an uncalibrated person: an inverted pendulum (Zijlstra & Hof 2003), extended
/// to a power law in dimensionless features of the step's rhythm. One set of weights tells people
/// apart by their usual rhythm, and another follows one person's changes from it. See
/// docs/methods/trunk.md.
class StepPrior {
public:
    struct Params {
        /// A backward step's length, as a share of a forward one's with the same rhythm.
        double backward_share = 0.85;
        double sideways_share = 0.6;  ///< A sideways step's length, as a share of a forward one's.
        double unusual_sigma = 0.2;  ///< The relative error of a backward or sideways step's share.
        double min_coherence = 0.7;  ///< The power law takes a lower coherence as this.
        /// The power law takes a lower amplitude as this, except for the vertical one.
        double min_amplitude_mps2 = 0.1;
        /// The relative error added per e-fold of speed outside the calibrated range.
        double speed_sigma = 0.15;
        /// The relative error added per radian turned in a step, where the signal hides how much a
        /// turn shortens it.
        double turn_sigma = 0.0;
        double max_step_legs = 2.4;  ///< No step is longer than so many leg lengths.
        double memory_steps = 50.0;  ///< A person's usual rhythm is a mean that fades over so many.
    };
    static constexpr int kTerms = 10;
    /// A model may have weights for only the first terms. The others are then zero.
    static constexpr int kBasicTerms = 5;

    /// `model` has the weights `walk` and `run`, their relative errors `walk_sigma` and
    /// `run_sigma`, and `limp_sigma`, the error added per unit of lost coherence. If it has the
    /// weights `walk_shape`, these apply to a walking step's departure from the usual rhythm.
    StepPrior(const Params& params, const Model& model, double leg_length_m,
              const StepScale& walk_scale, const StepScale& run_scale);

    /// Takes each step in turn, and gives its speed if it goes forward.
    SpeedPrior next(const Rhythm& rhythm, bool runs);
    /// The speed of a step in this motion, from its speed as a forward step.
    SpeedPrior redirected(const SpeedPrior& forward, Motion motion) const;
    /// Saves or restores the person's usual rhythm.
    void keep(Archive& archive);

private:
    using Terms = Eigen::Matrix<double, kTerms, 1>;
    struct Gait {
        Terms between;  ///< The weights of the usual rhythm.
        Terms within;   ///< The weights of a step's departure from it.
        double sigma = 0.0;
        StepScale personal;
        /// The fading mean of the terms times (between − within), weighted by step length.
        double offset = 0.0;
        double weight = 0.0;  ///< The sum of the weights in that mean.
    };

    Terms terms_of(const Rhythm& rhythm) const;
    /// Fills in the calibrated speed and its error.
    SpeedPrior calibrated(const Gait& gait, SpeedPrior speed) const;

    Params params_;
    double leg_length_m_;
    Gait walk_;
    Gait run_;
    double limp_sigma_;
};

}  // namespace odograph
