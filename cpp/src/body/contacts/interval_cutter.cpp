#include "body/contacts/interval_cutter.hpp"

#include <cmath>

#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// Covers a lead-in, a step, a rest and the detector's delay.
constexpr double kCutterMemory_s = 6.0;

}  // namespace

IntervalCutter::IntervalCutter(const Params& params, const Model& contact_model, double rate_hz,
                               double leg_length_m)
    : params_(params),
      rate_hz_(rate_hz),
      detector_(params.contacts, contact_model, rate_hz),
      samples_(samples_in(kCutterMemory_s, rate_hz)),
      above_hips_m_(params.above_hips_legs * leg_length_m),
      unlead_(std::polar(1.0, -params.pelvis_lead_rad)) {
    if (params.on_thigh) thigh_lever_arm_.emplace(params.thigh, above_hips_m_);
}

void IntervalCutter::push(const LevelSample& sample, std::vector<Candidate>& out) {
    if (samples_.empty()) {
        origin_s_ = sample.t_s;
        last_attitude_ = sample.nav_from_sensor;
    }
    const Quad acc = quad_of(sample.acc);
    const Quad gyr = quad_of(sample.gyr);
    samples_.push({acc, gyr, quad_of(sample.mag), quad_of(sample.nav_from_sensor),
                   quad(sample.levelling_radps.y(), -sample.levelling_radps.x(), 0.0)});
    if (!sample.has_gyroscope) gyroscope_from_ = samples_.end();
    detector_.push(acc);
    while (const auto contact = detector_.pop()) take(*contact, out);
    const double settled = detector_.settled();
    if (chain_ > 0 && breaks_chain(settled)) end_chain(false, out);
    if (chain_ == 0 && rest_end() < settled - params_.max_edge_s * rate_hz_) {
        cut(IntervalKind::rest, rest_end(), out);
    }
}

void IntervalCutter::skip(double duration_s, std::vector<Candidate>& out) {
    Candidate& rest = cut(IntervalKind::rest, rest_end(), out);
    origin_s_ += duration_s;
    rest.end_s = time_of(cursor_);
    rest.skipped_s = duration_s;
}

bool IntervalCutter::breaks_chain(double sample) const {
    const double since = sample - last_.sample;
    return since > params_.max_step_s * rate_hz_ ||
           (chain_ > 2 && since > params_.max_step_periods * period_);
}

void IntervalCutter::flush(std::vector<Candidate>& out) {
    detector_.flush();
    while (const auto contact = detector_.pop()) take(*contact, out);
    const auto end = static_cast<double>(samples_.end() - 1);
    const bool flying = chain_ > 1 && end - last_.sample < params_.flying_steps * period_;
    end_chain(flying, out);
    rest_until(end, flying, out);
    detector_.restart();
    samples_.clear();
    cursor_ = 0.0;
    gyroscope_from_ = 0;
}

void IntervalCutter::take(const Contact& contact, std::vector<Candidate>& out) {
    if (breaks_chain(contact.sample)) end_chain(false, out);
    // Lone contacts in a row leave no moment without a chain, so their rests are cut here.
    while (chain_ == 0 && rest_end() < contact.sample - params_.max_edge_s * rate_hz_) {
        cut(IntervalKind::rest, rest_end(), out);
    }
    if (chain_ > 0) {
        const double period = contact.sample - last_.sample;
        if (chain_ == 1) {
            const double edge = std::min(period, params_.max_edge_s * rate_hz_);
            const bool flying = last_.sample < params_.flying_steps * edge;
            rest_until(last_.sample - edge, flying, out);
            Candidate& lead_in = cut(IntervalKind::lead_in, last_.sample, out);
            lead_in.flying = flying;
            lead_in.contact_log_odds = last_.log_odds;
        }
        cut(IntervalKind::step, contact.sample, out).contact_log_odds = contact.log_odds;
        period_ = chain_ == 1 ? period : 0.5 * (period_ + period);
    }
    last_ = contact;
    ++chain_;
}

void IntervalCutter::end_chain(bool at_edge, std::vector<Candidate>& out) {
    if (chain_ > 1) {
        const double until = std::min(cursor_ + std::min(period_, params_.max_edge_s * rate_hz_),
                                      static_cast<double>(samples_.end() - 1));
        Candidate& lead_out = cut(IntervalKind::lead_out, until, out);
        lead_out.flying = at_edge;
        lead_out.closes =
            !at_edge && lead_out.has_gyroscope &&
            lead_out.acc_mean.head<2>().norm() * lead_out.duration_s() > params_.closing_brake_mps;
    }
    chain_ = 0;
}

void IntervalCutter::rest_until(double sample, bool flying, std::vector<Candidate>& out) {
    if (sample - cursor_ < 1.0) return;
    for (auto left = std::lround(std::ceil((sample - cursor_) / (params_.rest_s * rate_hz_)));
         left > 0; --left) {
        cut(IntervalKind::rest, cursor_ + (sample - cursor_) / static_cast<double>(left), out)
            .flying = flying;
    }
}

Candidate& IntervalCutter::cut(IntervalKind kind, double until, std::vector<Candidate>& out) {
    Candidate& interval = out.emplace_back();
    interval.kind = kind;
    interval.start_s = time_of(cursor_);
    interval.end_s = time_of(until);
    const std::int64_t first = std::llround(cursor_) + 1;
    const std::int64_t last = std::llround(until);
    // A fault shows late, so it also voids the intervals that are still waiting to be cut.
    interval.has_gyroscope = first > gyroscope_from_;
    if (first <= last) sum_motion(interval, first, last);
    interval.nav_from_sensor = last_attitude_.toRotationMatrix();
    interval.heading_rad = heading_rad_;
    IntervalFeatures::Increments& sums = interval.increments;
    sums.mean_change = to_end_mps_ + sums.mean_velocity;
    to_end_mps_ = sums.velocity - sums.mean_velocity;
    if (thigh_lever_arm_ && interval.has_gyroscope)
        above_hips_m_ = thigh_lever_arm_->push(interval);
    if (first <= last && interval.is_step()) sum_harmonics(interval, first, last);
    cursor_ = until;
    return interval;
}

void IntervalCutter::sum_motion(Candidate& interval, std::int64_t first, std::int64_t last) {
    const double dt_s = 1.0 / rate_hz_;
    const auto count = static_cast<double>(last - first + 1);
    IntervalFeatures::Increments& sums = interval.increments;
    // Sums count from the first sample, so that single precision keeps a small variance.
    const Quad first_acc = samples_[first].acc;
    const Quad dt = all_lanes(dt_s);
    Quad levelling{}, velocity{}, velocities{}, attitudes{}, acc{}, field{}, squares{}, rates{},
        turn{};
    Quad lowest = first_acc;
    Quad highest = first_acc;
    for (std::int64_t i = first; i <= last; ++i) {
        const Kept& sample = samples_[i];
        levelling += (kGravity * dt) * sample.levelling;
        velocity += dt * (sample.acc - levelling);
        velocities += velocity;
        attitudes += sample.nav_from_sensor;
        const Quad change = sample.acc - first_acc;
        acc += change;
        squares += change * change;
        field += sample.mag;
        rates += sample.gyr * sample.gyr;
        turn += sample.gyr;
        lowest = lesser(lowest, sample.acc);
        highest = greater(highest, sample.acc);
    }
    sums.duration_s = count * dt_s;
    sums.levelling = vector_of(levelling).head<2>();
    sums.velocity = vector_of(velocity).head<2>();
    sums.mean_velocity = vector_of(1.0 / count * (velocities - 0.5 * velocity)).head<2>();
    const QuadColumns to = rotation_of(samples_[last].nav_from_sensor);
    const QuadColumns from = rotation_of(samples_[first - 1].nav_from_sensor);
    for (int i = 0; i < 3; ++i) {
        sums.velocity_per_lever_arm.col(i) =
            vector_of(1.0 / sums.duration_s * (to[i] - from[i])).head<2>();
    }
    const Quad share = all_lanes(1.0 / count);
    const Quad mean_change = share * acc;
    interval.acc_mean = vector_of(first_acc + mean_change);
    interval.field_ut = vector_of(share * field);
    if (interval.field_ut.allFinite()) sum_attitudes(interval, first, last);
    const Eigen::Vector3d variance =
        vector_of(greater(share * squares - mean_change * mean_change, Quad{}));
    interval.acc_sd_mps2 = std::sqrt(variance.sum());
    interval.vertical_sd_mps2 = std::sqrt(variance.z());
    interval.vertical_range_mps2 = (highest - lowest).lanes[2];
    interval.rate_rms_radps = std::sqrt(lane_sum(rates) / count);
    interval.yaw_rate_mean_radps = turn.lanes[2] / count;
    interval.yaw_rate_rms_radps = std::sqrt(rates.lanes[2] / count);

    // Heading from mean attitudes: the integral of the vertical rate would drift on a thigh,
    // which swings in a cone.
    if (!(length_of(attitudes) > 0.0)) return;
    const Eigen::Quaterniond mean = quaternion_of(attitudes).normalized();
    const Eigen::Quaterniond change = mean * last_attitude_.conjugate();
    if (interval.has_gyroscope)
        heading_rad_ += wrap_angle(2.0 * std::atan2(change.z(), change.w()));
    last_attitude_ = mean;
}

void IntervalCutter::sum_attitudes(Candidate& interval, std::int64_t first,
                                   std::int64_t last) const {
    QuadColumns attitudes{};
    Quad field{};
    for (std::int64_t i = first; i <= last; ++i) {
        const Kept& sample = samples_[i];
        const QuadColumns attitude = rotation_of(sample.nav_from_sensor);
        for (int axis = 0; axis < 3; ++axis) attitudes[axis] += attitude[axis];
        field += rotated(conjugated(sample.nav_from_sensor), sample.mag);
    }
    const auto count = static_cast<double>(last - first + 1);
    interval.field_per_offset = (matrix_of(attitudes) / count).cast<float>();
    interval.sensor_field_ut = (vector_of(field) / count).cast<float>();
}

void IntervalCutter::sum_harmonics(Candidate& interval, std::int64_t first,
                                   std::int64_t last) const {
    const double advance_rad = -2.0 * kPi / (interval.duration_s() * rate_hz_);
    // The cosine and sine of an angle, and of twice the angle.
    const auto waves_at = [](double angle_rad) {
        const float cos = std::cos(static_cast<float>(angle_rad));
        const float sin = std::sin(static_cast<float>(angle_rad));
        return from_lanes(cos, sin, cos * cos - sin * sin, 2.0F * cos * sin);
    };
    const Quad advance = waves_at(advance_rad);
    const Quad cosines = pick<0, 0, 2, 2>(advance);
    const Quad sines = pick<1, 1, 3, 3>(advance) * quad(-1, 1, -1, 1);
    const Quad mean = quad_of(interval.acc_mean);
    Quad waves = 2.0 / (interval.duration_s() * rate_hz_) *
                 waves_at(advance_rad * (static_cast<double>(first) - cursor_));
    QuadColumns sums{};
    Quad rates{};
    // The lanes of these hold the cosine and sine of half the angle, twice over.
    const Quad half_advance = waves_at(0.5 * advance_rad);
    const Quad half_cosines = pick<0>(half_advance);
    const Quad half_sines = pick<1>(half_advance) * quad(-1, 1, -1, 1);
    Quad halves =
        2.0 / (interval.duration_s() * rate_hz_) *
        pick<0, 1, 0, 1>(waves_at(0.5 * advance_rad * (static_cast<double>(first) - cursor_)));
    Quad half_horizontal{}, half_vertical{};
    for (std::int64_t i = first; i <= last; ++i) {
        half_horizontal += halves * pick<0, 0, 1, 1>(samples_[i].acc);
        half_vertical += halves * pick<2>(samples_[i].acc);
        halves = halves * half_cosines + pick<1, 0, 3, 2>(halves) * half_sines;
        const Quad acc = samples_[i].acc - mean;
        sums[0] += waves * pick<0>(acc);
        sums[1] += waves * pick<1>(acc);
        sums[2] += waves * pick<2>(acc);
        rates += pick<0, 1, 0, 1>(waves) * pick<0, 0, 1, 1>(samples_[i].gyr);
        waves = waves * cosines + pick<1, 0, 3, 2>(waves) * sines;
    }
    for (int axis = 0; axis < 3; ++axis) {
        interval.first_harmonic[axis] = {sums[axis].lanes[0], sums[axis].lanes[1]};
        interval.second_harmonic[axis] = {sums[axis].lanes[2], sums[axis].lanes[3]};
    }
    const auto pair = [](Quad of, int lane) {
        return std::complex<double>(of.lanes[lane], of.lanes[lane + 1]);
    };
    interval.half_harmonic << pair(half_horizontal, 0), pair(half_horizontal, 2),
        pair(half_vertical, 0);
    interval.rate_harmonic << pair(rates, 0), pair(rates, 2);
    // The tangential acceleration, angular acceleration × lever arm, is removed.
    const std::complex<double> lever_arm(0.0, above_hips_m_ * 2.0 * kPi / interval.duration_s());
    interval.pelvis_acc_mps2 = {
        ((interval.first_harmonic[0] - lever_arm * interval.rate_harmonic.y()) * unlead_).real(),
        ((interval.first_harmonic[1] + lever_arm * interval.rate_harmonic.x()) * unlead_).real()};
}

}  // namespace odograph
