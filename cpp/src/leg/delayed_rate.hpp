#pragma once

#include <array>
#include <cmath>

#include "leg/leg_reading.hpp"
#include "signal/ring.hpp"

namespace odograph {

/// Reads a gyroscope that lags the accelerometer at the accelerometer's times. It interpolates by a
/// cubic through four samples, because a straight line would flatten the swing at a low rate.
class DelayedRate {
public:
    /// `delay` is in samples, and negative if the gyroscope leads.
    ODOGRAPH_KERNEL DelayedRate(const Ring<LegReading>& readings, double delay)
        : readings_(readings), oldest_(readings.first()), newest_(readings.end() - 1) {
        const double whole = std::floor(delay);
        offset_ = static_cast<std::int64_t>(whole);
        const Quad x = all_lanes(delay - whole);
        // Lagrange's weights of the samples at -1, 0, 1 and 2.
        weights_ = (x - quad(0, -1, -1, -1)) * (x - quad(1, 1, 0, 0)) * (x - quad(2, 2, 2, 1)) *
                   quad(-1.0 / 6, 0.5, -0.5, 1.0 / 6);
    }

    /// Beyond the ends of the readings, the nearest is repeated.
    ODOGRAPH_KERNEL Quad operator[](std::int64_t sample) const {
        const std::int64_t i = sample + offset_;
        if (i > oldest_ && i + 2 <= newest_)
            return weighted([&](int k) ODOGRAPH_KERNEL { return readings_[i + k].gyr; });
        return weighted([&](int k) ODOGRAPH_KERNEL {
            return readings_[std::clamp(i + k, oldest_, newest_)].gyr;
        });
    }

private:
    template <typename At>
    ODOGRAPH_KERNEL Quad weighted(At at) const {
        return (pick<0>(weights_) * at(-1) + pick<1>(weights_) * at(0)) +
               (pick<2>(weights_) * at(1) + pick<3>(weights_) * at(2));
    }

    const Ring<LegReading>& readings_;
    std::int64_t oldest_;
    std::int64_t newest_;
    std::int64_t offset_ = 0;
    Quad weights_{};
};

}  // namespace odograph
