#include "input/health.hpp"

#include <algorithm>
#include <cmath>

#include "simd/scan.hpp"

namespace odograph {
HealthMonitor::Range::Range(double least)
    : least_squared(least * least),
      high(Eigen::Vector3d::Constant(least)),
      low(Eigen::Vector3d::Constant(-least)) {}

void HealthMonitor::Range::restart(double since_s) {
    Range fresh(std::sqrt(least_squared));
    if (clipping.first_s < since_s) {
        fresh.clipped_at = clipped_at;
        fresh.clipping = clipping;
        fresh.clipped_rows = clipped_rows;
    }
    *this = std::move(fresh);
}

void HealthMonitor::Range::note(const Eigen::Vector3d& value, const Eigen::Vector3d& before,
                                double t_s, const Params& params) {
    for (int axis = 0; axis < 3; ++axis) {
        const double now = value[axis];
        if (now < high[axis] && now > low[axis]) continue;
        double& limit = now > 0.0 ? high[axis] : low[axis];
        Extreme& extreme = extremes[static_cast<std::size_t>(now > 0.0 ? axis : axis + 3)];
        if (now != limit) extreme = {false, 0, t_s};
        limit = now;
        if (now != before[axis]) {
            extreme.abrupt |= std::abs(now - before[axis]) > params.clip_entry * std::abs(now);
        } else if (extreme.abrupt && ++extreme.repeats >= params.clip_repeats) {
            if (!clipping) clipped_at = std::abs(now);
            clipping.add(clipping ? clipping.last_s : extreme.first_s, t_s);
            ++clipped_rows;
        }
    }
}

HealthMonitor::HealthMonitor(const Params& params, bool has_gyroscope, bool needs_gyroscope)
    : params_(params),
      has_gyroscope_(has_gyroscope),
      needs_gyroscope_(needs_gyroscope),
      acc_range_(params.min_acc_range_mps2),
      gyr_range_(params.min_gyr_range_radps) {
    last_.acc = last_.gyr = Eigen::Vector3d::Constant(kNan);
}

void HealthMonitor::restart(bool has_gyroscope, double since_s) {
    has_gyroscope_ = has_gyroscope;
    acc_range_.restart(since_s);
    gyr_range_.restart(since_s);
    if (frozen_spans_.first_s >= since_s) frozen_spans_ = {};
    last_.acc = last_.gyr = Eigen::Vector3d::Constant(kNan);
    repeating_ = frozen_ = false;
}

std::size_t HealthMonitor::pass_plain(const ImuBlock& block, std::size_t first) {
    if (has_gyroscope_ && block.gyr == nullptr) return first;
    // NaN is in no range.
    // NOLINTBEGIN(bugprone-signed-bitwise): the operands are truth values.
    const auto is_plain = [](const double* row, const Eigen::Vector3d& low,
                             const Eigen::Vector3d& high) ODOGRAPH_KERNEL {
        return (row[0] < high[0]) & (row[0] > low[0]) & (row[1] < high[1]) & (row[1] > low[1]) &
               (row[2] < high[2]) & (row[2] > low[2]) &
               ((row[0] != row[-3]) | (row[1] != row[-2]) | (row[2] != row[-1]));
    };
    const auto acc_is_plain = [=, acc = block.acc, low = acc_range_.low,
                               high = acc_range_.high](std::size_t i) ODOGRAPH_KERNEL {
        const double* row = acc + 3 * i;
        return is_plain(row, low, high) & ((row[0] != 0.0) | (row[1] != 0.0) | (row[2] != 0.0));
    };
    const auto both_are_plain =
        [=, gyr = block.gyr, low = gyr_range_.low, high = gyr_range_.high](std::size_t i)
            ODOGRAPH_KERNEL { return acc_is_plain(i) & is_plain(gyr + 3 * i, low, high); };
    // NOLINTEND(bugprone-signed-bitwise)
    // Where one row was of note, the next often is too, and a whole group would be tested in vain.
    if (first == block.size || !(has_gyroscope_ ? both_are_plain(first) : acc_is_plain(first)))
        return first;
    constexpr std::size_t kGroup = 16;
    const std::size_t end = has_gyroscope_ ? end_of_run<kGroup>(first, block.size, both_are_plain)
                                           : end_of_run<kGroup>(first, block.size, acc_is_plain);
    for (std::size_t row = first; row < end && !has_gyroscope_; ++row)
        note_calm(Eigen::Vector3d(block.acc + 3 * row), block.t_s[row]);
    repeating_ = frozen_ = false;
    acc_before_ = Eigen::Vector3d(block.acc + 3 * (end - 2));
    last_ = block.at(end - 1, 0.0);
    return end;
}

bool HealthMonitor::shows_motion(const ImuSample& sample) const {
    return sample.gyr.norm() > params_.rest_gyr_radps ||
           std::abs(sample.acc.norm() - kGravity) > params_.rest_acc_mps2;
}

bool HealthMonitor::both_frozen(const ImuSample& sample) const {
    const double held_s = sample.t_s - std::max(acc_hold_.since_s, gyr_hold_.since_s);
    if (shows_motion(sample)) return held_s > params_.frozen_s;
    if (!has_gyroscope_ && acc_hold_.since_s - moved_s_ >= params_.calm_s) return false;
    const double excess_mps2 = std::abs(sample.acc.norm() - kGravity);
    // Without noise, or in coarse steps, true rest repeats too.
    return held_s > params_.frozen_rest_s && out_of_noise_ && excess_mps2 > params_.ideal_mps2;
}

bool HealthMonitor::judge_repeat(const ImuSample& sample, bool acc_repeats, bool gyr_repeats) {
    if (!repeating_) acc_hold_.on = gyr_hold_.on = false;
    repeating_ = true;
    if (acc_repeats && !acc_hold_.on) {
        acc_hold_ = {true, last_.t_s, last_.gyr, false};
        out_of_noise_ = sample.t_s - last_repeat_s_ > params_.frozen_rest_s &&
                        (sample.acc - acc_before_).norm() > params_.noise_mps2 &&
                        (sample.acc.array() != acc_before_.array()).count() > 1;
    }
    if (gyr_repeats && !gyr_hold_.on) gyr_hold_ = {true, last_.t_s, last_.acc, false};
    if (!has_gyroscope_) gyr_hold_.since_s = -kInfinity;
    acc_hold_.on = acc_repeats;
    gyr_hold_.on = gyr_repeats;
    if (acc_repeats) {
        last_repeat_s_ = sample.t_s;
    } else {
        acc_before_ = last_.acc;
    }

    const bool both = acc_repeats && (gyr_repeats || !has_gyroscope_);
    Hold& hold = acc_repeats ? acc_hold_ : gyr_hold_;
    hold.contradicted |= acc_repeats ? (sample.gyr - hold.other).norm() > params_.motion_gyr_radps
                                     : (sample.acc - hold.other).norm() > params_.motion_acc_mps2;
    const bool frozen = (both && both_frozen(sample)) ||
                        (hold.contradicted && sample.t_s - hold.since_s > params_.frozen_rest_s);
    if (frozen) {
        if (!gyr_out_spans_) gyr_was_zero_ = sample.gyr.isZero(0.0);
        (acc_repeats ? frozen_spans_ : gyr_out_spans_)
            .add(frozen_ ? last_.t_s : hold.since_s, sample.t_s);
    }
    frozen_ = frozen;
    // A moving sensor never repeats itself, so such a row is no new sample even before it is clear
    // whether the logger only holds it until the next one.
    if (both && shows_motion(sample)) return false;
    return !frozen || (!acc_repeats && !needs_gyroscope_);
}

std::vector<Warning> HealthMonitor::warnings() const {
    std::vector<Warning> all;
    std::string clipped;
    if (acc_range_.clipping) {
        clipped += "The accelerometer clips at " + tenths_text(acc_range_.clipped_at / kGravity) +
                   " g, " + acc_range_.clipping.text() + ". ";
    }
    if (gyr_range_.clipping) {
        clipped += "The gyroscope clips at " +
                   tenths_text(std::round(gyr_range_.clipped_at / kDegree)) + " deg/s, " +
                   gyr_range_.clipping.text() + ". ";
    }
    if (!clipped.empty()) {
        all.push_back({"clipping", clipped + "Lengths may be off. Record with a wider range."});
    }
    if (frozen_spans_) {
        all.push_back({"frozen", "The sensor repeats one reading " + frozen_spans_.text() +
                                     ". Walking there is missed. Check the sensor and its link."});
    }
    if (gyr_out_spans_) {
        const std::string fault = gyr_was_zero_ ? "reads zero" : "repeats one reading";
        add_new_warnings(
            all, {{gyr_was_zero_ ? "no_gyroscope" : "frozen",
                   "The gyroscope " + fault + " while the sensor moves " + gyr_out_spans_.text() +
                       ". " + without_gyroscope_text(needs_gyroscope_)}});
    }
    return all;
}

}  // namespace odograph
