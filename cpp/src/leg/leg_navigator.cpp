#include "leg/leg_navigator.hpp"

#include <optional>
#include <utility>

#include "leg/delayed_rate.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

ShoeDetector::Params shoe_in_speed_units(const LegNavigator::Params& params) {
    ShoeDetector::Params shoe;
    shoe.window_s = params.shoe_window_s;
    shoe.acc_sigma_mps2 = 1.0 / params.shoe_speed_per_acc_s;
    shoe.gyr_sigma_radps = 1.0 / params.shoe_speed_per_rate_m;
    return shoe;
}

/// The history needed to go back to the last stance and search for a new start.
double leg_history_s(const LegNavigator::Params& params) { return params.lost_s + params.search_s; }

/// Squared SHOE speeds this close are a tie, so that rounding does not choose between samples.
constexpr double kShoeTie_m2ps2 = 1e-9;

}  // namespace

LegNavigator::LegNavigator(const Params& params, double rate_hz)
    : params_(params),
      dt_s_(1.0 / rate_hz),
      epoch_size_(samples_in(params.epoch_s, rate_hz)),
      neighbours_(samples_in(params.neighbourhood_s, rate_hz / epoch_size_)),
      search_(samples_in(params.search_s, rate_hz / epoch_size_)),
      smoothing_(samples_in(0.5 * params.smoothing_s, rate_hz)),
      holes_(params.holes, rate_hz),
      integrator_(params.integrator, params.peaks, rate_hz),
      peaks_(params.peaks, rate_hz),
      rest_(params.rest, rate_hz),
      detector_(shoe_in_speed_units(params), rate_hz),
      readings_(samples_in(leg_history_s(params) + params.holes.max_hole_s + params.holes.after_s,
                           rate_hz)),
      epochs_(samples_in(leg_history_s(params), rate_hz / epoch_size_)),
      filter_(params.filter),
      trajectory_(samples_in(leg_history_s(params), rate_hz)),
      mounting_(params.mounting) {}

void LegNavigator::push(const ImuSample* samples, std::size_t count, const Report& report) {
    for (const ImuSample* sample = samples; sample != samples + count; ++sample) {
        readings_.push(
            {sample->t_s, false, quad_of(sample->acc), quad_of(sample->gyr), quad_of(sample->mag)});
        detect_to(holes_.push(readings_), report);
    }
}

void LegNavigator::detect_to(std::int64_t end, const Report& report) {
    const int window = detector_.window();
    while (detected_ < end) {
        const Reading& reading = readings_[detected_++];
        const double shoe2 =
            detector_.push({reading.t_s, vector_of(reading.acc),
                            vector_of(reading.gyr - filter_.strapdown().gyr_bias)});
        if (detected_ < window) continue;
        add_to_epoch(detected_ - 1 - window / 2, shoe2);
        if (epoch_fill_ == 0) run(false, report);
    }
}

void LegNavigator::add_to_epoch(std::int64_t sample, double shoe2) {
    // Selects by index, because this branch is unpredictable.
    const std::array<Epoch, 2> either = {epoch_, Epoch{sample, shoe2}};
    epoch_ = either[shoe2 < epoch_.shoe2 - kShoeTie_m2ps2 ? 1 : 0];
    if (++epoch_fill_ < epoch_size_) return;
    epochs_.push(epoch_);
    epoch_ = {};
    epoch_fill_ = 0;
}

void LegNavigator::flush(const Report& report) {
    detect_to(readings_.end(), report);
    while (epoch_fill_ > 0) add_to_epoch(0, kInfinity);
    run(true, report);
    if (landing_) report_swing(report);
    holes_.reset();
    peaks_.reset();
    detector_.reset();
    readings_.clear();
    epochs_.clear();
    detected_ = next_epoch_ = 0;
    tracking_ = false;
}

LegNavigator::Neighbourhood LegNavigator::neighbourhood(std::int64_t epoch) const {
    const std::int64_t first = std::max<std::int64_t>(epoch - neighbours_, 0);
    const std::int64_t end = std::min(epoch + neighbours_ + 1, epochs_.end());
    Neighbourhood found;
    double sum2 = 0.0;
    for (std::int64_t i = first; i < end; ++i) {
        found.min2 = std::min(found.min2, epochs_[i].shoe2);
        found.max2 = std::max(found.max2, epochs_[i].shoe2);
        sum2 += epochs_[i].shoe2;
    }
    found.level2 = std::sqrt(epochs_[epoch].shoe2 * sum2 / static_cast<double>(end - first));
    return found;
}

void LegNavigator::run(bool ending, const Report& report) {
    while (next_epoch_ + (ending ? 0 : neighbours_) < epochs_.end()) {
        if (tracking_) {
            process_epoch(report);
        } else if (!find_start(ending)) {
            return;
        }
    }
}

bool LegNavigator::find_start(bool ending) {
    const std::int64_t end =
        std::min(next_epoch_ + search_, epochs_.end() - (ending ? 0 : neighbours_));
    if (end < next_epoch_ + search_ && !ending) return false;
    std::int64_t best = next_epoch_;
    double best2 = kInfinity;
    for (std::int64_t i = best; i < end && best2 > square(params_.start_shoe_speed_mps); ++i) {
        const double level2 = neighbourhood(i).level2;
        if (level2 >= best2) continue;
        best2 = level2;
        best = i;
    }
    // Starting at an earlier stance with nearly as low a SHOE level gains a stride.
    for (std::int64_t i = next_epoch_; i < best; ++i) {
        const Neighbourhood nearby = neighbourhood(i);
        if (epochs_[i].shoe2 == nearby.min2 &&
            square(params_.override_ratio) * nearby.level2 < best2)
            best = i;
    }
    start_at(best);
    return true;
}

void LegNavigator::start_at(std::int64_t epoch) {
    next_epoch_ = epoch + 1;
    at_ = updated_at_ = clipped_at_ = last_zupt_at_ = landed_at_ = origin_at_ =
        epochs_[epoch].sample;
    gyr_ = DelayedRate(readings_, filter_.delay_s() / dt_s_)[at_];
    const Eigen::Vector3d up = vector_of(stance_means(smoothing_).acc).normalized();
    if (up.isZero()) return;
    const Reading& reading = readings_[at_];
    const double sigma_mps = std::sqrt(epochs_[epoch].shoe2 + square(params_.min_zupt_sigma_mps));
    if (std::isnan(learn_until_s_)) learn_until_s_ = reading.t_s + params_.first_learning_s;
    follow_mounting(up, false);
    filter_.start(reading.acc, gyr_, align_to_gravity(up),
                  params_.start_tilt_per_shoe_speed * sigma_mps, sigma_mps);
    last_zupt_attitude_ = filter_.strapdown().nav_from_sensor;
    trajectory_.push(
        {reading.t_s, gyr_, Quad{}, filter_.strapdown().velocity, last_zupt_attitude_});
    last_zupt_epoch_ = epoch;
    last_stance_ = neighbourhood(epoch);
    peak_speed_mps_ = last_swing_peak_mps_ = swing_.clipped_s = swing_.missing_s = 0.0;
    swing_.heading_reset = tracking_ = true;
    rest_.restart();
}

BlockIntegrator::Block LegNavigator::advance_to(std::int64_t sample) {
    const BlockIntegrator::Block block =
        integrator_.integrate(readings_, at_, sample, filter_, trajectory_);
    at_ = sample;
    gyr_ = block.last_gyr;
    return block;
}

void LegNavigator::restore_peaks(std::int64_t epoch) {
    if (!peaks_.restore(readings_, {updated_at_, at_, stance_means(smoothing_)}, filter_)) return;
    filter_.rewind();
    trajectory_.take_back(at_ - updated_at_);
    at_ = updated_at_;
    peak_speed_mps_ = 0.0;
    for (std::int64_t i = last_zupt_epoch_ + 1; i <= epoch; ++i) {
        if (epochs_[i].sample <= at_) continue;
        advance_to(epochs_[i].sample);
        if (i < epoch)
            peak_speed_mps_ = std::max(peak_speed_mps_, length_of(filter_.pivot_velocity(gyr_)));
    }
}

void LegNavigator::zero_rate_update() {
    const Quad bias = filter_.strapdown().gyr_bias;
    const std::optional<RestMonitor::Rest> rest = rest_.close(vector_of(bias));
    if (!rest) return;
    if (rest->bias_changed) filter_.reset_gyr_bias(bias);
    filter_.zero_rate_update(rest->mean_radps, rest->variance);
    updated_at_ = at_;
    confirmed_gyr_bias_ = filter_.strapdown().gyr_bias;
}

double LegNavigator::threshold_scale() const {
    const double swing_mps =
        std::max(peak_speed_mps_, is_over(params_.lost_s, landed_at_) ? 0.0 : last_swing_peak_mps_);
    return std::clamp(swing_mps / params_.brisk_swing_mps, params_.min_threshold_scale, 1.0);
}

bool LegNavigator::is_still(const Neighbourhood& nearby,
                            const PivotFilter::StanceMeans& stance) const {
    return nearby.max2 - nearby.min2 <
               square(params_.shoe_speed_per_rate_m * params_.moving_radps) &&
           nearby.min2 < square(params_.override_shoe_speed_mps) &&
           length_of(stance.gyr - filter_.strapdown().gyr_bias) < params_.moving_radps;
}

bool LegNavigator::is_stance(const Epoch& epoch, const Neighbourhood& nearby, double speed_mps,
                             double acc_mps2) const {
    const double swing_mps = std::max(
        peak_speed_mps_, is_over(params_.standing_s, landed_at_) ? 0.0 : last_swing_peak_mps_);
    // A foot about to land can be slow and have a low SHOE speed, but it is braking.
    const double max_mps2 = std::max(threshold_scale() * params_.max_pivot_acc_mps2,
                                     swing_mps / params_.braking_time_s);
    const bool is_minimum = epoch.shoe2 <= nearby.min2 + kShoeTie_m2ps2;
    const bool similar = epoch.shoe2 < square(params_.similar_stance_ratio) * last_stance_.min2 +
                                           square(params_.similar_stance_margin_mps);
    const bool clear = is_minimum && similar;
    // Where the raw signal clearly shows a stance, an uncertain filter must not overrule it.
    const bool drifted = clear && is_over(params_.min_drift_s, last_zupt_at_);
    const double acc_sigmas = peak_speed_mps_ > params_.run_swing_mps ? params_.run_acc_gate_sigmas
                                                                      : params_.acc_gate_sigmas;
    if (acc_mps2 > max_mps2 &&
        !(drifted && acc_mps2 < acc_sigmas * filter_.acceleration_sigma_mps2())) {
        return false;
    }
    if (is_minimum && epoch.shoe2 < square(params_.override_shoe_speed_mps) &&
        nearby.level2 < square(params_.override_ratio) * last_stance_.level2) {
        return true;
    }
    const double excess_mps = speed_mps - threshold_scale() * params_.gate_mps;
    if (excess_mps < 0.0) return true;
    const double sigma_mps = filter_.velocity_sigma_mps();
    if (drifted && excess_mps < params_.wide_gate_sigmas * sigma_mps) return true;
    return excess_mps <
           (clear ? params_.wide_gate_share * swing_mps
                  : std::min(params_.gate_sigmas * sigma_mps, params_.gate_share * swing_mps));
}

void LegNavigator::process_epoch(const Report& report) {
    const std::int64_t index = next_epoch_++;
    const Epoch epoch = epochs_[index];
    const auto count = static_cast<int>(epoch.sample - at_);
    const BlockIntegrator::Block block = advance_to(epoch.sample);
    swing_.clipped_s += block.clipped_s;
    swing_.missing_s += block.missing_s;
    if (block.clipped_s > 0.0) clipped_at_ = at_;
    if (rest_.push(block.gyr_sum, count)) zero_rate_update();

    Neighbourhood nearby = neighbourhood(index);
    const double floor2 = square(threshold_scale() * params_.min_zupt_sigma_mps);
    const double candidate2 = square(params_.candidate_ratio) * (nearby.min2 + floor2) - floor2;
    // In standing, closely spaced ZUPTs add little and would take most of the run time.
    if (!landing_ && nearby.max2 < candidate2 && is_over(params_.standing_s, landed_at_) &&
        !is_over(params_.standing_spacing_s, last_zupt_at_)) {
        return;
    }
    const bool candidate = epoch.shoe2 <= candidate2;
    if (candidate && clipped_at_ > updated_at_) restore_peaks(index);
    const double speed_mps = length_of(filter_.pivot_velocity(gyr_));
    std::optional<PivotFilter::StanceMeans> stance;
    double variance = epoch.shoe2 + floor2;
    const bool rejected =
        speed_mps > params_.early_reject_mps +
                        params_.wide_gate_share * std::max(peak_speed_mps_, last_swing_peak_mps_) &&
        epoch.shoe2 > nearby.min2 + kShoeTie_m2ps2;
    if (candidate && !rejected) {
        stance = stance_means(smoothing_);
        double acc_mps2 = length_of(filter_.pivot_acceleration(*stance));
        if (acc_mps2 > params_.short_stance_acc_mps2 &&
            epoch.shoe2 <= nearby.min2 + kShoeTie_m2ps2) {
            const PivotFilter::StanceMeans shorter = stance_means(std::max(1, smoothing_ / 2));
            const double shorter_mps2 = length_of(filter_.pivot_acceleration(shorter));
            if (shorter_mps2 < acc_mps2) stance = shorter;
            acc_mps2 = std::min(acc_mps2, shorter_mps2);
        }
        variance += square(params_.zupt_sigma_per_acc_s * acc_mps2);
        if (!is_still(nearby, *stance) &&
            !is_stance(epoch, nearby, length_of(filter_.pivot_velocity(*stance)), acc_mps2))
            stance.reset();
    }
    // In running the SHOE speed is never low for long. Stance is where the pivot stops braking.
    if (!stance &&
        nearby.min2 >
            square(candidate ? params_.run_shoe_speed_mps : params_.run_any_epoch_shoe_speed_mps) &&
        peak_speed_mps_ > params_.run_swing_mps &&
        speed_mps < params_.run_stance_share * peak_speed_mps_) {
        stance = stance_means(1);
        variance = epoch.shoe2;
        const double braking =
            -lane_sum(filter_.pivot_velocity(*stance) * filter_.pivot_acceleration(*stance));
        if (speed_mps > params_.gate_mps &&
            braking * params_.braking_time_s > speed_mps * peak_speed_mps_)
            stance.reset();
    }
    if (stance) {
        if (!is_over(params_.min_swing_s, last_zupt_at_))
            nearby.level2 = std::min(nearby.level2, last_stance_.level2);
        last_stance_ = nearby;
        last_zupt_epoch_ = index;
        return apply_zupt(*stance, variance, report);
    }
    peak_speed_mps_ = std::max(peak_speed_mps_, speed_mps);
    if (landing_ && (speed_mps > params_.min_swing_mps + params_.gate_mps ||
                     is_over(params_.settle_s, landed_at_))) {
        report_swing(report);
    } else if (is_over(params_.lost_s, last_zupt_at_)) {
        report_lost(report);
        filter_.reset_gyr_bias(confirmed_gyr_bias_);
        tracking_ = false;
        next_epoch_ = last_zupt_epoch_ + 2 * static_cast<std::int64_t>(neighbours_) + 1;
    }
}

void LegNavigator::apply_zupt(const PivotFilter::StanceMeans& stance, double variance,
                              const Report& report) {
    if (!landing_ && is_over(params_.min_swing_s, last_zupt_at_) &&
        peak_speed_mps_ >= params_.min_swing_mps) {
        landing_ = true;
        landed_at_ = at_;
        swing_.last = trajectory_.end() - 1;
        swing_.first = swing_.last - (at_ - last_zupt_at_);
        swing_.nav_from_sensor_before = quaternion_of(last_zupt_attitude_);
        field_sum_ut_ = Quad{};
        field_count_ = 0;
        swing_.peak_speed_mps = last_swing_peak_mps_ = peak_speed_mps_;
        swing_.innovation_mps = length_of(filter_.pivot_velocity(stance));
    }
    schedule_learning(stance);
    filter_.zero_velocity_update(stance, variance);
    last_zupt_at_ = updated_at_ = at_;
    peak_speed_mps_ = 0.0;
    last_zupt_attitude_ = filter_.strapdown().nav_from_sensor;
    if (landing_) {
        if (const Quad mag = readings_[at_].mag; std::isfinite(lane_sum(mag))) {
            field_sum_ut_ += rotated(last_zupt_attitude_, mag);
            ++field_count_;
        }
        if (is_over(params_.settle_s, landed_at_)) report_swing(report);
    } else if (is_over(params_.standing_s, origin_at_)) {
        stand(stance);
    }
}

void LegNavigator::schedule_learning(const PivotFilter::StanceMeans& stance) {
    const double t_s = readings_[at_].t_s;
    if (t_s > learn_until_s_ && learn_until_s_ > -kInfinity) {
        // The first seconds teach the size of gravity, which needs no stride.
        if (std::exchange(has_learned_, true) || redirected_) {
            filter_.restore_calibration();
        } else {
            filter_.save_calibration();
        }
        learn_until_s_ = -kInfinity;
    }
    const bool moves =
        landing_ || length_of(stance.gyr - filter_.strapdown().gyr_bias) > params_.moving_radps;
    if (t_s > learn_until_s_ && moves && mounting_.holds(stance_up()))
        learn_until_s_ = t_s + params_.learning_s;
    filter_.hold_calibration(t_s > learn_until_s_);
}

void LegNavigator::stand(const PivotFilter::StanceMeans& stance) {
    filter_.hold_heading(params_.max_drift_radps);
    last_zupt_attitude_ = filter_.strapdown().nav_from_sensor;
    filter_.reset_displacement();
    origin_at_ = at_;
    swing_.clipped_s = swing_.missing_s = 0.0;
    tracking_ = filter_.is_plausible();
    const Eigen::Vector3d up = stance_up();
    follow_mounting(up, false);
    if (!mounting_.holds(up) || last_stance_.max2 > square(params_.start_shoe_speed_mps)) return;
    if (std::isnan(rest_gravity_mps2_)) rest_gravity_mps2_ = length_of(stance.acc);
    rest_gravity_mps2_ +=
        params_.rest_gravity_weight * (length_of(stance.acc) - rest_gravity_mps2_);
}

void LegNavigator::follow_mounting(const Eigen::Vector3d& up, bool after_stride) {
    const bool remounted = mounting_.push(up, after_stride);
    const bool off_mounting = !mounting_.holds(up);
    if (std::exchange(redirected_, off_mounting) && !off_mounting) filter_.restore_calibration();
    if (remounted || !filter_.is_plausible())
        filter_.reset_lever_arm(off_mounting ? mounting_.up() : up);
    // With the old lever arm, a slow leg whose sensor has moved would never show a stride.
    if (off_mounting) filter_.redirect_lever_arm(up);
    if (!remounted) return;
    swing_.remounted = true;
    rest_gravity_mps2_ = kNan;
    // The strides before the remounting was known have spoilt the other estimates.
    if (after_stride) relearn_sensor_errors(false);
}

void LegNavigator::report_lost(const Report& report) {
    swing_.trajectory = &trajectory_;
    swing_.last = trajectory_.end() - 1;
    swing_.first = swing_.last - (at_ - last_zupt_at_);
    swing_.landed = false;
    report(swing_);
    swing_.landed = true;
    ++swing_.losses;
    swing_.lost_until_s = readings_[at_].t_s;
}

void LegNavigator::report_swing(const Report& report) {
    swing_.trajectory = &trajectory_;
    if (!redirected_) swing_.gyr_scale = filter_.review_gyr_scale();
    swing_.gyr_bias = filter_.gyr_bias();
    swing_.displacement = filter_.displacement();
    if (redirected_) swing_.displacement.per_calibration.setZero();
    swing_.nav_from_sensor = quaternion_of(last_zupt_attitude_);
    swing_.field_ut = vector_of(field_sum_ut_) * (field_count_ > 0 ? 1.0 / field_count_ : kNan);
    const PivotFilter::GravityReading& gravity = filter_.gravity_reading();
    const double at_rest_mps2 =
        std::isnan(rest_gravity_mps2_) ? kGravity * filter_.gravity_ratio() : rest_gravity_mps2_;
    swing_.closure_mps = gravity.integral_mps - gravity.duration_s * at_rest_mps2;
    swing_.closure_by_delay_mps = gravity.by_delay_mps;
    swing_.cycle_s = gravity.duration_s;
    const bool is_stride = report(swing_);
    if (is_stride) {
        learn_until_s_ = std::max(learn_until_s_, readings_[at_].t_s + params_.learning_s);
        if (!redirected_) filter_.save_calibration();
        if (swing_.innovation_share() < params_.confirming_share)
            confirmed_gyr_bias_ = filter_.strapdown().gyr_bias;
        swing_.losses = 0;
    } else if (swing_.innovation_mps > params_.lost_innovation_mps) {
        ++swing_.losses;
    }
    filter_.reset_displacement();
    origin_at_ = at_;
    swing_.heading_reset = swing_.remounted = swing_.recalibrated = landing_ = false;
    swing_.clipped_s = swing_.missing_s = 0.0;
    follow_mounting(stance_up(), is_stride);
    // A reset saves the calibration, which must not hold a lever arm on trial.
    if (redirected_ || !std::exchange(relearn_, false)) return;
    filter_.reset_gyr_bias(confirmed_gyr_bias_);
    filter_.reset_lever_arm(stance_up());
    filter_.reopen_calibration(suspects_scale_, rest_gravity_mps2_);
    swing_.recalibrated = true;
}

}  // namespace odograph
