#pragma once

#include <cmath>

#include "input/fault_spans.hpp"
#include "input/regularizer.hpp"
#include "input/row_buffer.hpp"
#include "simd/scan.hpp"

namespace odograph {

/// Notes where the gyroscope alone is NaN. For a method that can do without it, it also keeps those
/// rows: the last reading stands in for a moment, and then the gyroscope reads zero, as if it were
/// off.
class GyroDropouts {
public:
    GyroDropouts(double rate_hz, bool needs_gyroscope)
        : hold_s_(std::max(kMaxGap_s, kMaxGapPeriods / rate_hz)),
          needs_gyroscope_(needs_gyroscope) {}

    /// Takes the rows from `first` to `end`, which have their stamps.
    void push(RowBuffer& rows, std::size_t first, std::size_t end) {
        double* const gyr = rows.gyr.data();
        const auto is_number = [gyr](std::size_t i)
                                   ODOGRAPH_KERNEL { return std::abs(gyr[i]) < kInfinity; };
        for (std::size_t row = first; row < end; ++row) {
            const std::size_t sound_end = end_of_run(3 * row, 3 * end, is_number) / 3;
            if (sound_end > row) {
                row = sound_end - 1;
                last_ = row_of(gyr, row);
                since_s_ = kNan;
            } else if (row_of(rows.acc.data(), row).allFinite()) {
                const double t_s = rows.t_s[row];
                if (std::isnan(since_s_)) since_s_ = t_s;
                if (t_s - since_s_ > hold_s_) {
                    last_.setZero();
                    spans_.add(since_s_, t_s);
                }
                if (!needs_gyroscope_) Eigen::Vector3d::Map(gyr + 3 * row) = last_;
            }
        }
    }

    std::vector<Warning> warnings() const {
        if (!spans_) return {};
        return {{"no_gyroscope", "The gyroscope gives no numbers " + spans_.text() + ". " +
                                     without_gyroscope_text(needs_gyroscope_)}};
    }

private:
    double hold_s_;
    bool needs_gyroscope_;
    Eigen::Vector3d last_ = Eigen::Vector3d::Zero();
    double since_s_ = kNan;  ///< When the current dropout began.
    FaultSpans spans_;
};

}  // namespace odograph
