#pragma once

#include <algorithm>

#include "input/correction.hpp"
#include "input/row_buffer.hpp"
#include "signal/scalar.hpp"

namespace odograph {

/// The size of a window's readings in corrected units, from a few of its rows. It costs next to
/// nothing, and tells whether the window needs a closer look.
struct Glance {
    double acc_g = kNan;  ///< The mean length of the acceleration.
    double acc_cv = 0.0;  ///< The acceleration's SD over its mean length.
    double gyr_sd_radps = 0.0;
    /// The least that this SD can be about the axes at right angles to the mean acceleration.
    double tilting_sd_radps = 0.0;

    Glance(const ImuBlock& window, const Correction& known) {
        constexpr std::size_t kRows = 37;
        const ImuBlock rows = known.sorted(window);
        using Six = Eigen::Array<double, 6, 1>;
        Six sum = Six::Zero();
        Six squares = Six::Zero();
        double norms = 0.0;
        double count = 0.0;
        for (std::size_t row = 0; row < rows.size; row += rows.size / kRows + 1) {
            Six reading = Six::Zero();
            reading.head<3>() = row_of(rows.acc, row);
            if (rows.gyr != nullptr) reading.tail<3>() = row_of(rows.gyr, row);
            if (!reading.allFinite()) continue;
            sum += reading;
            squares += reading.square();
            norms += reading.head<3>().matrix().norm();
            ++count;
        }
        if (!(norms > 0.0)) return;
        const Six variance = (squares / count - (sum / count).square()).max(0.0);
        acc_g = known.acc_scale * norms / count / kGravity;
        acc_cv = std::sqrt(variance.head<3>().sum()) / (norms / count);
        gyr_sd_radps = known.gyr_scale * std::sqrt(variance.tail<3>().sum());
        const double about_vertical =
            known.gyr_scale * (known.gyr_axes * variance.tail<3>().sqrt().matrix())
                                  .cwiseAbs()
                                  .dot(sum.head<3>().matrix().normalized().cwiseAbs());
        tilting_sd_radps = std::sqrt(std::max(0.0, square(gyr_sd_radps) - square(about_vertical)));
    }
};

}  // namespace odograph
