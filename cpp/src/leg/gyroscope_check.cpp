#include "leg/gyroscope_check.hpp"

#include <utility>

#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// The relative error in the size of the mean specific force. It does not depend on the tilt. The
/// mean acceleration is taken between the mean velocities of the two halves, which evens out gait.
double gravity_error_of(const Swing& swing) {
    const Ring<TrajectoryPoint>& trajectory = *swing.trajectory;
    const std::int64_t half = (swing.last - swing.first) / 2;
    Quad gain{};
    for (std::int64_t i = swing.first; i < swing.first + half; ++i)
        gain += trajectory[i + half].velocity - trajectory[i].velocity;
    const double half_s = trajectory[swing.first + half].t_s - trajectory[swing.first].t_s;
    const Quad acc = 1.0 / (static_cast<double>(half) * half_s) * gain;
    return length_of(acc + quad(0, 0, kGravity)) / kGravity - 1.0;
}

const char* cause_of_scale(bool reads_low) {
    return reads_low ? "It reads too low, or the stamps or the stated rate make time too short."
                     : "It reads too high, or the stamps or the stated rate make time too long.";
}

}  // namespace

GyroscopeCheck::GyroscopeCheck(const Params& params) : params_(params) {
    window_.reserve(params.window_strides + params.lost_strides + 1);
    sorted_.reserve(params.window_strides);
}

double GyroscopeCheck::closure_of(const Swing& swing) const {
    const double without_delay_mps = swing.closure_mps - swing.closure_by_delay_mps;
    const double share = std::min(1.0, swing.gyr_scale.probability / params_.suspect_probability);
    // A falsely estimated delay is no fault of the sensor, so the lesser of the two counts.
    const double closure_mps = swing.closure_mps - share * swing.closure_by_delay_mps;
    return std::abs(closure_mps) < std::abs(without_delay_mps) ? closure_mps : without_delay_mps;
}

bool GyroscopeCheck::add_residuals(const Swing& swing) {
    const double start_s = (*swing.trajectory)[swing.first].t_s;
    const double before_s = swing.landed ? std::exchange(last_stride_s_, start_s) : start_s;
    // Clipped and lost samples explain their own residuals.
    if (swing.clipped_s > 0.0 || swing.missing_s > params_.max_missing_s) return false;
    const Eigen::Vector3d& stride_m = swing.displacement.vector_m;
    if (swing.landed && std::abs(stride_m.z()) > params_.stairs_slope * stride_m.head<2>().norm() &&
        swing.innovation_share() < params_.gross_innovation) {
        return false;
    }
    const auto add_losses = [this](int count, double at_s) {
        window_.insert(window_.end(), count, {at_s, 0.0, params_.innovation_weight});
    };
    if (swing.landed) {
        if (start_s - before_s < params_.max_interruption_s)
            add_losses(std::min(swing.losses, params_.lost_strides), start_s);
        const double speed_mps =
            std::max(swing.peak_speed_mps, params_.min_speed_per_duration_mps2 * swing.cycle_s);
        window_.push_back({start_s, closure_of(swing) / speed_mps,
                           params_.innovation_weight * swing.innovation_mps / speed_mps,
                           swing.closure_mps / speed_mps});
    } else {
        if (!(std::abs(gravity_error_of(swing)) > params_.lost_gravity_error)) return false;
        add_losses(params_.lost_strides, start_s);
    }
    const auto excess = static_cast<int>(window_.size()) - params_.window_strides;
    window_.erase(window_.begin(), window_.begin() + std::max(0, excess));
    return true;
}

double GyroscopeCheck::median_of(double Residuals::* residual) {
    sorted_.clear();
    for (const Residuals& stride : window_) sorted_.push_back(stride.*residual);
    std::sort(sorted_.begin(), sorted_.end());
    return std::clamp(0.0, sorted_[(sorted_.size() - 1) / 2], sorted_[sorted_.size() / 2]);
}

double GyroscopeCheck::scale_sigma() const {
    const double clock_error = std::abs(square(gyr_scale_) - 1.0) - 2.0 * params_.sound_scale;
    return params_.sigma_per_mismatch * std::max(0.0, mismatch_ - params_.sound_mismatch) +
           params_.clock_share * std::max(0.0, clock_error);
}

const char* GyroscopeCheck::likely_cause() const {
    if (std::abs(closure_) < params_.systematic_share * mismatch_)
        return "Its axes may differ from the accelerometer's, or its range, unit or rate is wrong.";
    return closure_ > 0.0
               ? "It reads too low or lags, or the stamps or the stated rate make time too short."
               : "It reads too high or leads, or the stamps or the stated rate make time too long.";
}

void GyroscopeCheck::warn(double from_s, const Swing& swing, Findings& found) {
    span_.add(from_s, (*swing.trajectory)[swing.last].t_s);
    found.revise("gyroscope_mismatch", "The gyroscope disagrees with the accelerometer " +
                                           span_.text() +
                                           ", so strides there are unsure or missed. " + cause_);
}

bool GyroscopeCheck::push(const Swing& swing, Findings& found) {
    const bool was_scaled = is_scaled();
    gyr_scale_ = swing.gyr_scale.expected;
    if (is_scaled()) {
        // The strides that revealed the scale had it too.
        const bool begins = !was_scaled && !faulty_ && !window_.empty();
        if (worst_ == 0.0) cause_ = cause_of_scale(gyr_scale_ > 1.0);
        warn(
            begins ? window_.front().start_s : (*swing.trajectory)[swing.first].t_s - swing.cycle_s,
            swing, found);
    }
    if (!add_residuals(swing) || static_cast<int>(window_.size()) < params_.min_strides)
        return false;
    closure_ = median_of(&Residuals::closure);
    const double innovation = median_of(&Residuals::innovation);
    mismatch_ = std::max(std::abs(closure_), innovation);
    const bool full = static_cast<int>(window_.size()) == params_.window_strides;
    since_s_ = window_[full ? window_.size() / 2 : 0].start_s;

    const auto shows_it = [this](const Residuals& stride) {
        return std::max(std::abs(stride.closure), stride.innovation) > params_.sound_mismatch;
    };
    // A mismatch that the filter has just learned to correct does not begin.
    faulty_ = faulty_ ? mismatch_ > params_.sound_mismatch
                      : mismatch_ > params_.warning_mismatch && shows_it(window_.back());
    if (faulty_ && shows_it(window_.back())) {
        if (mismatch_ > worst_) cause_ = likely_cause();
        worst_ = std::max(worst_, mismatch_);
        warn(std::find_if(window_.begin(), window_.end(), shows_it)->start_s, swing, found);
    }
    const bool was_uncorrected = uncorrected_;
    uncorrected_ =
        faulty_ && std::max(std::abs(median_of(&Residuals::corrected_closure)), innovation) >
                       (uncorrected_ ? params_.sound_mismatch : params_.warning_mismatch);
    // Where a new scale has ended it, what the filter has learned is right.
    return uncorrected_ != was_uncorrected && (uncorrected_ || !is_scaled());
}

}  // namespace odograph
