#pragma once

#include "body/contacts/interval.hpp"
#include "io/archive.hpp"

namespace odograph {

/// Finds how far below the hip a pocket hangs. The hips go as far in a left step as in a right one,
/// so whatever alternates in the sensor's mean velocity is the thigh's swing times that lever arm.
class ThighLeverArm {
public:
    struct Params {
        /// The weight of the usual lever arm, in (rad/s)². This is about that of half a step.
        double prior_weight = 10.0;
        double memory_steps = 50.0;  ///< The fit forgets with this time constant, in steps.
        double lowest_m = -0.4;      ///< No pocket hangs below the knee.
        double highest_m = 0.1;      ///< No pocket sits far above the hip.
    };

    /// `usual_m` is the prior height above the hips. Below them is negative.
    ThighLeverArm(const Params& params, double usual_m) : params_(params), usual_m_(usual_m) {}

    /// Takes each interval in turn, and returns the sensor's height above the hips.
    double push(const Candidate& interval);
    /// Saves or restores the estimate, and returns it.
    double keep(Archive& archive);

private:
    double estimate_m() const;

    Params params_;
    double usual_m_;
    int steps_in_a_row_ = 0;
    // These three are the last interval's.
    Eigen::Vector2d change_mps_ = Eigen::Vector2d::Zero();
    Eigen::Vector2d swing_radps_ = Eigen::Vector2d::Zero();
    Eigen::Vector2d swing_change_radps_ = Eigen::Vector2d::Zero();
    double products_ = 0.0;
    double squares_ = 0.0;
};

}  // namespace odograph
