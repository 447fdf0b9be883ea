#include "leg/leg_stride.hpp"

#include <algorithm>
#include <array>

#include "signal/scalar.hpp"

namespace odograph {
namespace {

struct Contact {
    double t_s = 0.0;
    Eigen::Vector3d up;  ///< The vertical in sensor axes.
};

/// A swing's trajectory, resolved along and across its displacement.
class SwingView {
public:
    explicit SwingView(const Swing& swing)
        : trajectory_(*swing.trajectory),
          first_(swing.first),
          last_(swing.last),
          dt_s_(trajectory_[last_].t_s - trajectory_[last_ - 1].t_s),
          along_(normalized(
              quad(swing.displacement.vector_m.x(), swing.displacement.vector_m.y(), 0.0))),
          left_(cross(quad(0, 0, 1), along_)),
          roll_axis_(rotated(conjugated(quad_of(swing.nav_from_sensor)), along_)),
          pitch_axis_(rotated(conjugated(quad_of(swing.nav_from_sensor)), left_)),
          fastest_(first_) {
        Quad acc_squares{};
        Quad peak_rate2{};
        for (std::int64_t i = first_; i <= last_; ++i) {
            const TrajectoryPoint& point = trajectory_[i];
            const double ahead = lane_sum(point.velocity * along_);
            fastest_ = ahead > peak_mps_ ? i : fastest_;
            peak_mps_ = std::max(peak_mps_, ahead);
            acc_squares += point.acc * point.acc;
            peak_rate2 = greater(peak_rate2, total(point.gyr * point.gyr));
        }
        acc_squares_ = lane_sum(acc_squares);
        peak_rate2_ = peak_rate2.lanes[0];
    }

    bool is_gait(const LegStrideParams& params) const {
        if (peak_rate2_ < square(params.min_rate_radps) || fastest_ == first_ || fastest_ == last_)
            return false;
        const std::int64_t size = std::min<std::int64_t>(
            samples_in(params.stance_acc_s, 1.0 / dt_s_), (last_ - first_) / 2);
        const double max2 = square(params.max_stance_acc_share * static_cast<double>(size)) *
                            acc_squares_ / static_cast<double>(last_ - first_ + 1);
        for (std::int64_t end = trajectory_.end() - 1; end >= last_ - size; --end) {
            Quad sum{};
            for (std::int64_t i = 0; i < size; ++i) sum += trajectory_[end - i].acc;
            if (lane_sum(sum * sum) < max2) return true;
        }
        return false;
    }

    Contact final_contact(const LegStrideParams& params) const {
        std::int64_t off = first_;
        for (std::int64_t i = first_; i < fastest_; ++i) {
            if (pitch_rate(i) > pitch_rate(off)) off = i;
        }
        const double fallen = params.toe_off_share * pitch_rate(off);
        while (off < fastest_ && pitch_rate(off) > fallen && fallen > 0.0 &&
               speed(off) < params.toe_off_speed_share * peak_mps_) {
            ++off;
        }
        return {trajectory_[off].t_s, up_at(off)};
    }

    /// The median of four events: the peak of the pitch, the fastest descent, the impact, and the
    /// end of braking. The attitude is the last before the second of them, as the foot slaps down
    /// at once.
    Contact initial_contact(bool pivots, const LegStrideParams& params) const {
        std::int64_t from = fastest_ + 1;
        while (from < last_ && speed(from) > params.landing_share * peak_mps_) ++from;
        std::int64_t braked = from;
        while (braked < last_ && lane_sum(trajectory_[braked].acc * along_) < 0.0 &&
               speed(braked) > params.landed_share * peak_mps_) {
            ++braked;
        }
        const auto jerk2 = [this](std::int64_t i) {
            const Quad jerk = trajectory_[i].acc - trajectory_[i - 1].acc;
            return lane_sum(jerk * jerk);
        };
        std::int64_t fastest_descent = from;
        double peak_jerk2 = 0.0;
        for (std::int64_t i = from; i <= last_; ++i) {
            if (trajectory_[i].velocity.lanes[2] < trajectory_[fastest_descent].velocity.lanes[2])
                fastest_descent = i;
            peak_jerk2 = std::max(peak_jerk2, jerk2(i));
        }
        std::int64_t impact = from;
        while (impact < last_ && jerk2(impact) < square(params.impact_share) * peak_jerk2) ++impact;
        std::array<std::int64_t, 4> events = {after_pitch_peak(), fastest_descent, impact, braked};
        std::sort(events.begin(), events.end());
        if (pivots) events.fill(impact);
        // Each event shows in the first sample after it.
        return {0.5 * (trajectory_[events[1]].t_s + trajectory_[events[2]].t_s - dt_s_),
                up_at(events[1] - 1)};
    }

    /// The sensor's greatest height over the old stance. What the integrated height misses `rise_m`
    /// by is taken out as growing with the cube of time, as a steadily growing tilt error does.
    double max_lift_m(double rise_m) const {
        const auto climb_m = [this](std::int64_t i) {
            return 0.5 * dt_s_ *
                   (trajectory_[i - 1].velocity.lanes[2] + trajectory_[i].velocity.lanes[2]);
        };
        double drift_m = -rise_m;
        for (std::int64_t i = first_ + 1; i <= last_; ++i) drift_m += climb_m(i);
        const double per_sample = 1.0 / static_cast<double>(last_ - first_);
        double height_m = 0.0;
        double highest_m = 0.0;
        for (std::int64_t i = first_ + 1; i <= last_; ++i) {
            height_m += climb_m(i);
            const double elapsed = per_sample * static_cast<double>(i - first_);
            highest_m = std::max(highest_m, height_m - drift_m * elapsed * square(elapsed));
        }
        return highest_m;
    }

    /// The weighted deviation from a straight swing, averaged over the distance covered.
    double side_score(const LegStrideParams& params) const {
        const Quad lateral = params.side_weight_per_lateral_m * left_;
        const Quad axis = params.side_weight_per_yaw_rad * cross(roll_axis_, pitch_axis_) +
                          params.side_weight_per_roll_rad * roll_axis_;
        double deviation = 0.0;
        double weighted = 0.0;
        double path = 0.0;
        for (std::int64_t i = first_; i <= last_; ++i) {
            deviation += lane_sum(trajectory_[i].gyr * axis + trajectory_[i].velocity * lateral);
            const double ahead = std::max(0.0, speed(i));
            weighted += ahead * deviation;
            path += ahead;
        }
        return dt_s_ * (weighted / path - 0.5 * deviation);
    }

private:
    double speed(std::int64_t i) const { return lane_sum(trajectory_[i].velocity * along_); }
    double pitch_rate(std::int64_t i) const { return lane_sum(trajectory_[i].gyr * pitch_axis_); }
    Eigen::Vector3d up_at(std::int64_t i) const {
        return vector_of(rotated(conjugated(trajectory_[i].nav_from_sensor), quad(0, 0, 1)));
    }

    /// The first sample after the toes are highest. A positive pitch rate lowers them.
    std::int64_t after_pitch_peak() const {
        std::int64_t peak = fastest_;
        double lowered = 0.0;
        double least = 0.0;
        for (std::int64_t i = fastest_ + 1; i < last_; ++i) {
            lowered += pitch_rate(i);
            peak = lowered < least ? i : peak;
            least = std::min(least, lowered);
        }
        return peak + 1;
    }

    const Ring<TrajectoryPoint>& trajectory_;
    std::int64_t first_;
    std::int64_t last_;
    double dt_s_;
    Quad along_;  ///< In the nav frame, like `left_`.
    Quad left_;
    Quad roll_axis_;  ///< In sensor axes, like `pitch_axis_`.
    Quad pitch_axis_;

    std::int64_t fastest_;
    double peak_mps_ = 0.0;
    double acc_squares_ = 0.0;
    double peak_rate2_ = 0.0;
};

}  // namespace

std::optional<LegStride> read_stride(const Swing& swing, bool after_stride,
                                     const LegStrideParams& params) {
    const double length_m = swing.displacement.vector_m.head<2>().norm();
    if (!(length_m >= (after_stride ? params.min_closing_m : params.min_length_m) &&
          (after_stride || length_m <= params.max_length_m) &&
          std::abs(swing.displacement.vector_m.z()) <= params.max_slope * length_m)) {
        return std::nullopt;
    }
    const bool excused = after_stride && swing.clipped_s + swing.missing_s > 0.0;
    if (!excused && swing.innovation_share() > params.max_innovation_share) return std::nullopt;
    const SwingView view(swing);
    if (!view.is_gait(params)) return std::nullopt;
    const Eigen::Quaterniond turn =
        swing.nav_from_sensor * swing.nav_from_sensor_before.conjugate();
    const double turn_rad = wrap_angle(2.0 * std::atan2(turn.z(), turn.w()));
    const Contact lift_off = view.final_contact(params);
    const Contact landing =
        view.initial_contact(std::abs(turn_rad) > params.sharp_turn_rad, params);
    return LegStride{lift_off.t_s,
                     landing.t_s,
                     swing.displacement,
                     swing.nav_from_sensor_before,
                     swing.nav_from_sensor,
                     swing.heading_reset,
                     turn_rad,
                     view.side_score(params),
                     swing.clipped_s,
                     swing.missing_s,
                     (*swing.trajectory)[swing.last].t_s - (*swing.trajectory)[swing.first].t_s,
                     swing.innovation_share(),
                     swing.losses > 0,
                     (*swing.trajectory)[swing.first].t_s <= swing.lost_until_s,
                     swing.field_ut,
                     lift_off.up,
                     landing.up,
                     view.max_lift_m(swing.displacement.vector_m.z())};
}

double LegStride::pitch_rad(const Eigen::Vector3d& up, const Eigen::Vector3d& forward) const {
    const Eigen::Vector3d tilted = nav_from_sensor_before * up;
    const Eigen::Vector2d ahead = (nav_from_sensor_before * forward).head<2>().normalized();
    return std::atan2(tilted.head<2>().dot(ahead), tilted.z());
}

}  // namespace odograph
