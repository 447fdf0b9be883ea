#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "input/row_buffer.hpp"
#include "simd/scan.hpp"

namespace odograph {

/// A longer hole in the signal is a gap, and is not bridged.
inline constexpr double kMaxGap_s = 0.25;
/// At low rates, a hole is a gap only if it also lasts more than so many sample periods.
inline constexpr double kMaxGapPeriods = 3.5;

/// Turns stamped samples into evenly spaced ones: interpolates over jitter and lost packets,
/// averages high rates down, and starts afresh after a gap.
class Regularizer {
public:
    struct Params {
        double max_gap_s = kMaxGap_s;  ///< A longer hole is a gap, and is not bridged.
        /// At low rates, a gap must also last more than so many sample periods.
        double max_gap_periods = kMaxGapPeriods;
        double on_grid = 0.02;  ///< A stamp this near the grid, in periods, is taken as it is.
    };

    /// Input faster than `max_rate_hz` is averaged down by a whole factor.
    Regularizer(const Params& params, double input_rate_hz, double max_rate_hz)
        : period_s_(1.0 / input_rate_hz),
          max_gap_s_(std::max(params.max_gap_s, params.max_gap_periods * period_s_)),
          on_grid_s_(params.on_grid * period_s_),
          factor_(static_cast<int>(std::ceil(input_rate_hz / max_rate_hz))) {}

    double rate_hz() const { return 1.0 / (period_s_ * factor_); }

    /// Whether a sample at `t_s` would come after a gap. Call `restart` before pushing it.
    bool is_gap(double t_s) const { return next_ > 0 && t_s - last_.t_s > max_gap_s_; }
    /// The time of the last sample that was pushed.
    double last_s() const { return last_.t_s; }
    double max_gap_s() const { return max_gap_s_; }
    void restart() { next_ = summed_ = 0; }

    /// Calls `emit(const ImuSample&)` for each regular sample that this one completes.
    template <typename Emit>
    void push(const ImuSample& sample, Emit&& emit) {
        if (next_ == 0) origin_s_ = sample.t_s;
        for (;; ++next_) {
            const double t_s = origin_s_ + static_cast<double>(next_) * period_s_;
            if (t_s > sample.t_s + on_grid_s_) break;
            ImuSample regular = sample;
            regular.t_s = t_s;
            if (t_s < sample.t_s - on_grid_s_) {
                const double back = (sample.t_s - t_s) / (sample.t_s - last_.t_s);
                regular.acc += back * (last_.acc - sample.acc);
                regular.gyr += back * (last_.gyr - sample.gyr);
            }
            average(regular, emit);
        }
        last_ = sample;
    }

    /// The same for the rows from `first` on, as long as each is the next on the grid, and until
    /// `room` samples are written to `out`, which moves on. Returns where it stopped. The block has
    /// stamps, and a sample has been pushed since the last restart.
    std::size_t pass_on_grid(const ImuBlock& block, std::size_t first, ImuSample*& out,
                             std::size_t room) {
        if (summed_ > 0) return first;
        const auto factor = static_cast<std::size_t>(factor_);
        const auto grid_s = [origin_s = origin_s_, period_s = period_s_,
                             next = static_cast<double>(next_)](std::size_t k) ODOGRAPH_KERNEL {
            return origin_s + (next + static_cast<int>(k)) * period_s;
        };
        const auto is_on_grid =
            [grid_s, t_s = block.t_s + first, limit_s = 0.5 * on_grid_s_](std::size_t k)
                ODOGRAPH_KERNEL { return std::abs(t_s[k] - grid_s(k)) < limit_s; };
        const std::size_t count =
            end_of_run(0, std::min(room * factor, block.size - first), is_on_grid) / factor;
        const auto write = [&, rows = rows_of(block, first, block.size), to = out](auto size) {
            const double share = 1.0 / static_cast<double>(size);
            for (std::size_t i = 0, row = 0; i < count; ++i, row += size) {
                const auto mean = [&](const double* values, Eigen::Vector3d& result) {
                    Eigen::Vector3d sum = row_of(values, row);
                    for (std::size_t k = 1; k < size; ++k) sum += row_of(values, row + k);
                    result = sum * share;
                };
                to[i].t_s = 0.5 * (grid_s(row) + grid_s(row + size - 1));
                mean(rows.acc, to[i].acc);
                to[i].gyr.setZero();
                if (rows.gyr != nullptr) mean(rows.gyr, to[i].gyr);
                to[i].mag.setConstant(kNan);
                if (rows.mag != nullptr) to[i].mag = row_of(rows.mag, row);
            }
        };
        // The usual factors get loops of their own.
        if (factor == 1) {
            write(std::integral_constant<std::size_t, 1>{});
        } else if (factor == 2) {
            write(std::integral_constant<std::size_t, 2>{});
        } else {
            write(factor);
        }
        const std::size_t end = first + count * factor;
        if (count > 0) last_ = block.at(end - 1, 0.0);
        next_ += static_cast<std::int64_t>(count * factor);
        out += count;
        return end;
    }

    /// Whether `pass_on_grid` could begin with a row of this stamp.
    bool is_next(double t_s) const {
        return summed_ == 0 && std::abs(t_s - origin_s_ - static_cast<double>(next_) * period_s_) <
                                   0.5 * on_grid_s_;
    }

private:
    template <typename Emit>
    void average(const ImuSample& sample, Emit& emit) {
        if (factor_ == 1) return emit(sample);
        if (summed_++ == 0) {
            sum_ = sample;
            return;
        }
        sum_.acc += sample.acc;
        sum_.gyr += sample.gyr;
        if (summed_ < factor_) return;
        sum_.t_s = 0.5 * (sum_.t_s + sample.t_s);
        sum_.acc *= 1.0 / factor_;
        sum_.gyr *= 1.0 / factor_;
        summed_ = 0;
        emit(sum_);
    }

    double period_s_;
    double max_gap_s_;
    double on_grid_s_;
    int factor_;

    double origin_s_ = 0.0;
    std::int64_t next_ = 0;
    int summed_ = 0;
    ImuSample last_;
    ImuSample sum_;
};

}  // namespace odograph
