#pragma once

#include <algorithm>
#include <cmath>

#include "input/row_buffer.hpp"
#include "simd/scan.hpp"

namespace odograph {

/// A spike is a few readings that leave both their neighbours far behind. A foot's impact can be as
/// high, but the readings around it ring. The unrest is the largest step between those readings.
struct SpikeLimits {
    double least = 0.0;           ///< The height of the least spike.
    double tall = 0.0;            ///< A body gives next to no lone reading as high as this.
    double isolation = 8.0;       ///< A spike is higher than the least by so many times the unrest.
    double tall_isolation = 2.0;  ///< Or it is higher than `tall` by so many times the unrest.
    double burst_share = 0.65;    ///< Several readings in a row are tall at this share of it.

    /// The same limits for readings that `scale` brings to SI units.
    SpikeLimits before(double scale) const {
        return {least / scale, tall / scale, isolation, tall_isolation, burst_share};
    }
};

struct SpikeParams {
    SpikeLimits acc_mps2{30.0, 120.0};
    SpikeLimits gyr_radps{5.0, 14.0};

    /// Below 100 Hz a body's own peaks fall on fewer rows, so a tall spike must be taller.
    SpikeParams at_rate(double rate_hz) const {
        constexpr double kFull_hz = 100.0;
        SpikeParams limits = *this;
        for (SpikeLimits* each : {&limits.acc_mps2, &limits.gyr_radps})
            each->tall *= std::sqrt(std::max(1.0, kFull_hz / rate_hz));
        return limits;
    }
};

inline constexpr std::size_t kMaxSpikeRows = 8;
/// The unrest is measured on so many rows on either side.
inline constexpr std::size_t kUnrestRows = 3;
/// So many rows before or after a row decide whether it is part of a spike.
inline constexpr std::size_t kSpikeReach = kUnrestRows + kMaxSpikeRows - 1;

/// Finds the spikes among the `size` rows of one sensor's `values`, which may be null.
class SpikeScan {
public:
    SpikeScan(const double* values, std::size_t size, std::size_t first, const SpikeLimits& limits)
        : values_(values), size_(values == nullptr ? 0 : size), limits_(limits) {
        const std::size_t end = std::min(first, size_);
        std::size_t row = first - std::min(first, kMaxSpikeRows - 1);
        while (row < end) row = next_covered(row, end) + 1;
    }

    /// Whether it takes later rows to tell that no spike begins at this one.
    bool may_begin(std::size_t row) const {
        return row > 0 && row < size_ && step(row - 1, row) > limits_.least;
    }

    /// The first row from `row` on that is part of a spike, or else `end`. The rows before `row`
    /// must have been asked for.
    std::size_t next_covered(std::size_t row, std::size_t end) {
        if (size_ == 0) return end;
        const auto is_small_step =
            [values = values_, least = limits_.least](std::size_t i)
                ODOGRAPH_KERNEL { return std::abs(values[i] - values[i - 3]) <= least; };
        // A row that is not covered lies past the latest spike, so the next needs a large step.
        while (row < end && !covers(row)) row = end_of_run(3 * row + 3, 3 * end, is_small_step) / 3;
        return row;
    }

    /// Whether a row is part of a spike. Ask for each row in turn, from `first` on.
    bool covers(std::size_t row) {
        if (row < end_) return true;
        if (!may_begin(row) || !stands_out(row)) return false;
        for (std::size_t end = row + 1; end <= row + kMaxSpikeRows && end < size_; ++end) {
            if (!is_spike(row, end)) continue;
            start_ = row;
            end_ = end;
            return true;
        }
        return false;
    }

    /// What takes the place of the row that was just found covered.
    Eigen::Vector3d mended(std::size_t row) const {
        const double share =
            static_cast<double>(row + 1 - start_) / static_cast<double>(end_ + 1 - start_);
        return (1.0 - share) * row_of(values_, start_ - 1) + share * row_of(values_, end_);
    }

private:
    double step(std::size_t from, std::size_t to) const {
        return (row_of(values_, to) - row_of(values_, from)).lpNorm<Eigen::Infinity>();
    }

    double unrest_before(std::size_t start) const {
        double unrest = 0.0;
        for (std::size_t away = 1; away < kUnrestRows && away < start; ++away)
            unrest = std::max(unrest, step(start - away - 1, start - away));
        return unrest;
    }

    double least_height(double unrest, bool is_burst) const {
        const double tall = (is_burst ? limits_.burst_share : 1.0) * limits_.tall;
        return std::min(limits_.least + limits_.isolation * unrest,
                        tall + limits_.tall_isolation * unrest);
    }

    /// Whether the step to a row is high enough for a spike of any length. Most of a foot's are
    /// not.
    bool stands_out(std::size_t start) const {
        return step(start - 1, start) >
               least_height(unrest_before(start), limits_.burst_share < 1.0);
    }

    bool is_spike(std::size_t start, std::size_t end) const {
        const auto height = [&](std::size_t row) {
            const Eigen::Array3d rise = row_of(values_, row) - row_of(values_, start - 1);
            const Eigen::Array3d fall = row_of(values_, row) - row_of(values_, end);
            return (rise * fall > 0.0).select(rise.abs().min(fall.abs()), 0.0).maxCoeff();
        };
        const double lower = std::min(height(start), height(end - 1));
        if (lower <= least_height(0.0, end - start > 1)) return false;
        double unrest = std::max(step(start - 1, end) / static_cast<double>(end + 1 - start),
                                 unrest_before(start));
        for (std::size_t away = 1; away < kUnrestRows && end + away < size_; ++away)
            unrest = std::max(unrest, step(end + away - 1, end + away));
        return lower > least_height(unrest, end - start > 1);
    }

    const double* values_;
    std::size_t size_;
    SpikeLimits limits_;
    std::size_t start_ = 0;  ///< The first row of the latest spike.
    std::size_t end_ = 0;    ///< The row after the latest spike.
};

}  // namespace odograph
