#include "input/stamp_smoother.hpp"

#include <cmath>

#include "input/regularizer.hpp"
#include "input/row_buffer.hpp"
#include "signal/scalar.hpp"
#include "simd/scan.hpp"

namespace odograph {

StampSmoother::StampSmoother(const Params& params, double rate_hz, bool look_ahead)
    : params_(params),
      nominal_s_(1.0 / rate_hz),
      start_s_(look_ahead ? params.look_ahead_s : params.start_s),
      lag_s_(look_ahead ? params.look_ahead_s : params.lag_s),
      max_wait_(static_cast<std::size_t>(samples_in(params.max_wait_s, rate_hz)) + 1),
      arrivals_(params.arrivals, rate_hz) {}

std::size_t StampSmoother::push(const ImuBlock& rows, double* t_s, std::size_t first, bool last) {
    // Bunches are decided several at a time, each time that this share of the lag has passed.
    constexpr double kHop = 0.25;
    std::size_t row = first;
    if (!started_ && row < rows.size) {
        inspected_ahead_ = first_rows(rows, row, last);
        if (inspected_ahead_ == 0) return row;
        for (std::size_t i = 1; i < inspected_ahead_; ++i) inspect(rows, row + i);
        started_ = true;
    }
    const auto is_on_grid =
        [nominal_s = nominal_s_, off_s = params_.off_grid * nominal_s_](double step_s)
            ODOGRAPH_KERNEL { return std::abs(step_s - nominal_s) < off_s; };
    for (; row < rows.size && !misleading_; ++row) {
        const bool on_grid = is_on_grid(t_s[row] - stamp_s_);
        if (!on_grid) {
            // One stall of the link is enough, and its first row must not go out as after a gap.
            const auto most = static_cast<std::size_t>(params_.min_bunched_steps) + 1;
            std::size_t end = row + 1;
            while (end < rows.size && end - row < most && is_bunched(rows, end)) ++end;
            if (end - row == most) {
                misleading_ = true;
                break;
            }
            if (end == rows.size && !last) return row;
        }
        if (inspected_ahead_ > 0) {
            --inspected_ahead_;
        } else if (on_grid) {
            const std::size_t end = end_of_run(
                row + 1, rows.size,
                [=](std::size_t i) ODOGRAPH_KERNEL { return is_on_grid(t_s[i] - t_s[i - 1]); });
            evidence_.steps += static_cast<double>(end - row);
            row = end - 1;
        } else {
            inspect(rows, row);
        }
        time_s_ = stamp_s_ = t_s[row];
    }
    if (!misleading_) return row;
    if (!arrivals_.has_begun() && !std::isnan(time_s_)) arrivals_.begin_after(time_s_);
    while (const std::size_t count = bunch_rows(rows, row + undecided_rows_, last)) {
        const std::size_t end = row + undecided_rows_ + count;
        arrivals_.push(rows, end - count, end, count < max_wait_);
        undecided_rows_ += count;
        const double wait_s = std::isnan(spread_from_s_) ? start_s_ : lag_s_;
        if (undecided_rows_ >= max_wait_) {
            row = spread(0.0, t_s, row);
        } else if (arrivals_.undecided_s() >= (1.0 + kHop) * wait_s) {
            row = spread(lag_s_, t_s, row);
        }
    }
    return last ? spread(0.0, t_s, row) : row;
}

/// The size of the bunch that begins at `first`. It is zero while rows to judge it by are to come.
std::size_t StampSmoother::bunch_rows(const ImuBlock& rows, std::size_t first, bool last) const {
    if (first == rows.size) return 0;
    std::size_t end = first + 1;
    for (; end < rows.size && end - first < max_wait_; ++end) {
        // Some loggers date a packet's rows back from its arrival, at the nominal rate.
        const double step_s = rows.t_s[end] - rows.t_s[end - 1];
        const bool is_dated = std::abs(step_s - nominal_s_) < params_.off_grid * nominal_s_ &&
                              rows.t_s[end] - rows.t_s[first] < kMaxGap_s;
        if (begins_bunch(step_s) && !is_dated) break;
    }
    return last || end + Seam::kMargin <= rows.size ? end - first : 0;
}

/// Times the bunches that have waited for `lag_s`, from `row` on. Returns the row after them.
std::size_t StampSmoother::spread(double lag_s, double* t_s, std::size_t row) {
    for (const auto& [rows, hole_row, hole_s, end_s, period_s] : arrivals_.decide(lag_s)) {
        const double slew = std::min(1.0, period_s / params_.slew_s);
        for (std::size_t i = 0; i < rows; ++i, ++row) {
            const double line_s = end_s - static_cast<double>(rows - 1 - i) * period_s -
                                  (i < hole_row ? hole_s : 0.0);
            if (std::isnan(time_s_)) {
                shift_s_ = t_s[row] - line_s;
                time_s_ = t_s[row] - period_s;
            }
            double lost_s = i == hole_row ? std::max(hole_s, 0.0) : 0.0;
            const double behind_s = line_s + shift_s_ - time_s_ - period_s;
            if (behind_s > kMaxGap_s) lost_s = behind_s;
            if (lost_s > 0.0 && lost_s + period_s <= kMaxGap_s) {
                lost_.add(time_s_, time_s_ + lost_s);
                unsure_s_ += lost_s * params_.unsure_per_lost *
                             std::min(1.0, arrivals_.jitter() / params_.blind_jitter);
            }
            time_s_ += period_s + lost_s + std::max(slew * (behind_s - lost_s), -0.5 * period_s);
            t_s[row] = time_s_;
            if (std::isnan(spread_from_s_)) spread_from_s_ = time_s_;
        }
        undecided_rows_ -= rows;
    }
    return row;
}

/// Whether a new reading has the stamp of the row before. One that is sent twice says nothing.
bool StampSmoother::is_bunched(const ImuBlock& rows, std::size_t row) const {
    constexpr std::size_t kResentRows = 32;
    if (rows.t_s[row] - rows.t_s[row - 1] >= params_.bunched_periods * nominal_s_) return false;
    for (std::size_t back = 1; back <= std::min(row, kResentRows); ++back) {
        if (row_of(rows.acc, row) == row_of(rows.acc, row - back)) return false;
    }
    return true;
}

void StampSmoother::inspect(const ImuBlock& rows, std::size_t row) {
    Evidence& sum = evidence_;
    const double step_s = rows.t_s[row] - rows.t_s[row - 1];
    const double periods = step_s / nominal_s_;
    ++sum.steps;
    if (std::abs(periods - std::max(1.0, std::round(periods))) <= params_.off_grid) return;
    if (const double fade = params_.judged_s / (sum.steps * nominal_s_); fade < 1.0) {
        for (double* part :
             {&sum.steps, &sum.odd, &sum.bunched, &sum.roughness_even, &sum.roughness_stamped}) {
            *part *= fade;
        }
    }
    if (periods < params_.bunched_periods) {
        sum.bunched += is_bunched(rows, row) ? 1.0 : 0.0;
    } else if (row >= 2 && step_s < kMaxGap_s) {
        // Some sensors do sample unevenly. The right times make the signal smoother: each row then
        // lies nearer to the line between its neighbours, in units of the noise.
        const double* signal = rows.gyr != nullptr ? rows.gyr : rows.acc;
        const auto roughness = [&](double share) {
            return (row_of(signal, row - 1) - share * row_of(signal, row - 2) -
                    (1.0 - share) * row_of(signal, row))
                       .lpNorm<1>() /
                   std::sqrt(1.0 + square(share) + square(1.0 - share));
        };
        const double even = roughness(0.5);
        if (!std::isfinite(even)) return;
        ++sum.odd;
        sum.roughness_even += even;
        sum.roughness_stamped += roughness(step_s / (rows.t_s[row] - rows.t_s[row - 2]));
    }
    const double few = params_.odd_share * sum.steps;
    misleading_ |= sum.bunched >= std::max<double>(few, params_.min_bunched_steps);
    misleading_ |= sum.odd >= std::max<double>(few, params_.min_odd_steps) &&
                   sum.roughness_even < params_.smoother_share * sum.roughness_stamped;
}

/// How many rows from `row` on cover `start_s_` and a few bunches. Zero if they are yet to come.
std::size_t StampSmoother::first_rows(const ImuBlock& rows, std::size_t row, bool last) const {
    constexpr int kFewBunches = 3;
    int bunches = 0;
    for (std::size_t i = row + 1; i < rows.size; ++i) {
        bunches += begins_bunch(rows.t_s[i] - rows.t_s[i - 1]) ? 1 : 0;
        const bool covers = bunches >= kFewBunches && rows.t_s[i] - rows.t_s[row] >= start_s_;
        if (covers || i - row >= max_wait_) return i - row + 1;
    }
    return last ? rows.size - row : 0;
}

std::vector<Warning> StampSmoother::warnings() const {
    if (std::isnan(spread_from_s_)) return {};
    std::vector<Warning> all;
    all.push_back(
        {"uneven_stamps", "The stamps are coarse, bunched or jittered from " +
                              seconds_text(spread_from_s_) +
                              " on, so the samples were spread evenly between them. A few lost "
                              "samples cannot be told. Log the sensor's own clock if you can."});
    if (lost_.total_s > kMaxGap_s) {
        all.push_back({"lost_samples", "Packets are lost " + lost_.text() +
                                           ". The holes were placed by the stamps of arrival and "
                                           "the signal, and bridged. Any that were missed make the "
                                           "gyroscope seem at fault. Check the sensor's link."});
    }
    return all;
}

}  // namespace odograph
