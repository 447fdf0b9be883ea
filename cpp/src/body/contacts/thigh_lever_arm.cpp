#include "body/contacts/thigh_lever_arm.hpp"

#include <algorithm>

namespace odograph {

double ThighLeverArm::push(const Candidate& interval) {
    const IntervalFeatures::Increments& increments = interval.increments;
    const Eigen::Vector2d swing_radps =
        increments.velocity_per_lever_arm * interval.nav_from_sensor.row(2).transpose();
    const Eigen::Vector2d swing_change_radps = swing_radps - swing_radps_;
    steps_in_a_row_ = interval.is_step() ? std::min(steps_in_a_row_ + 1, 3) : 0;
    if (steps_in_a_row_ == 3) {
        // Second differences keep what alternates, and lose both the walk's speed and the drift.
        const Eigen::Vector2d swing = swing_change_radps - swing_change_radps_;
        const double keep = 1.0 - 1.0 / params_.memory_steps;
        products_ = keep * products_ + swing.dot(increments.mean_change - change_mps_);
        squares_ = keep * squares_ + swing.squaredNorm();
    }
    change_mps_ = increments.mean_change;
    swing_radps_ = swing_radps;
    swing_change_radps_ = swing_change_radps;
    return estimate_m();
}

double ThighLeverArm::keep(Archive& archive) {
    double height_m = estimate_m();
    archive.number("above_hips_m", height_m, -1.0, 1.0);
    archive.total("weight", squares_);
    if (archive.restores())
        products_ = height_m * (params_.prior_weight + squares_) - params_.prior_weight * usual_m_;
    return estimate_m();
}

double ThighLeverArm::estimate_m() const {
    return std::clamp(
        (params_.prior_weight * usual_m_ + products_) / (params_.prior_weight + squares_),
        params_.lowest_m, params_.highest_m);
}

}  // namespace odograph
