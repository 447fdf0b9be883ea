#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "input/row_buffer.hpp"
#include "signal/scalar.hpp"

namespace odograph {

/// How well a row joins the one before it. A moving sensor's signal jumps where rows are lost.
class Seam {
public:
    /// A seam is judged by so many rows on either side.
    static constexpr std::size_t kMargin = 5;

    /// A seam that tells nothing.
    Seam() = default;

    /// The seam before `row`.
    Seam(const ImuBlock& rows, std::size_t row) {
        if (row < kMargin || row + kMargin > rows.size) return;
        sensors_[0] = measure(rows.acc, row);
        if (rows.gyr != nullptr) sensors_[1] = measure(rows.gyr, row);
    }

    /// The log-likelihood ratio of so many lost rows to none. It is near zero at rest.
    double log_ratio(double lost_rows) const {
        const double rows = std::clamp(std::round(lost_rows), 1.0, double{kStraightRows});
        std::optional<double>& known = log_ratios_[static_cast<std::size_t>(rows) - 1];
        if (!known) known = log_ratio_of(rows);
        return *known;
    }

private:
    /// The signal keeps its slope for about so many rows, so a longer hole jumps no further.
    static constexpr std::size_t kStraightRows = 6;

    /// The jump has a Student distribution in two dimensions, whose scale a hole widens by the
    /// slope.
    double log_ratio_of(double lost_rows) const {
        constexpr double kDegrees = 3.0;
        double sum = 0.0;
        for (const auto& [jump, usual, slope] : sensors_) {
            const double wider = usual + slope * square(lost_rows);
            const double tails = (kDegrees + jump / usual) / (kDegrees + jump / wider);
            const double term = std::log(usual / wider) + (1.0 + 0.5 * kDegrees) * std::log(tails);
            if (std::isfinite(term)) sum += term;
        }
        return sum;
    }

    /// All three are squares.
    struct Sensor {
        double jump = 0.0;   ///< How far the step at the seam is from the mean of its neighbours.
        double usual = 0.0;  ///< The same for the steps nearby.
        double slope = 0.0;  ///< The change per row on either side.
    };

    static Sensor measure(const double* values, std::size_t row) {
        const auto change = [&](std::size_t from, std::size_t to) {
            return Eigen::Vector3d(row_of(values, to) - row_of(values, from));
        };
        const auto jump = [&](std::size_t at) {
            return (1.5 * change(at - 1, at) - 0.5 * change(at - 2, at + 1)).squaredNorm();
        };
        constexpr std::size_t kRun = kMargin - 1;
        return {
            jump(row), 0.25 * (jump(row - 3) + jump(row - 2) + jump(row + 2) + jump(row + 3)),
            (change(row - kMargin, row - 1).squaredNorm() + change(row, row + kRun).squaredNorm()) /
                (2.0 * kRun * kRun)};
    }

    std::array<Sensor, 2> sensors_{};
    mutable std::array<std::optional<double>, kStraightRows> log_ratios_{};
};

}  // namespace odograph
