#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "odograph/signal/imu_sample.hpp"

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
        const auto factor = static_cast<std::size_t>(factor_);
        const std::size_t limit = summed_ > 0 ? 0 : std::min(room, (block.size - first) / factor);
        const double share = 1.0 / factor_;
        const double origin_s = origin_s_;
        const double period_s = period_s_;
        const double on_grid_s = on_grid_s_;
        std::int64_t next = next_;
        std::size_t row = first;
        ImuSample* to = out;
        for (; to != out + limit; ++to, row += factor, next += factor_) {
            using Row = Eigen::Map<const Eigen::Vector3d>;
            const auto grid_s = [&](std::size_t k) {
                return origin_s + static_cast<double>(next + static_cast<int>(k)) * period_s;
            };
            std::size_t k = 0;
            while (k < factor && std::abs(block.t_s[row + k] - grid_s(k)) < 0.5 * on_grid_s) ++k;
            if (k < factor) break;
            const auto mean = [&](const double* values) {
                Eigen::Vector3d sum = Row(values + 3 * row);
                for (std::size_t i = 1; i < factor; ++i) sum += Row(values + 3 * (row + i));
                return Eigen::Vector3d(sum * share);
            };
            to->t_s = 0.5 * (grid_s(0) + grid_s(factor - 1));
            to->acc = mean(block.acc);
            to->gyr = block.gyr != nullptr ? mean(block.gyr) : Eigen::Vector3d(0.0, 0.0, 0.0);
            to->mag.setConstant(kNan);
            if (block.mag != nullptr) to->mag = Row(block.mag + 3 * row);
        }
        if (row > first) last_ = block.at(row - 1, 0.0);
        next_ = next;
        out = to;
        return row;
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
