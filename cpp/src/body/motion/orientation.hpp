#pragma once

#include "body/motion/gait_interval.hpp"

namespace odograph {

/// The body's orientation relative to the sensor in one interval.
struct BodyOrientation {
    /// Where the body faces, relative to the sensor's heading.
    std::complex<double> forward = 1.0;
    Side side = Side::unknown;  ///< The foot that lands at the end.
    bool remounted = false;     ///< The sensor has just shifted on the body.
    bool twisted = false;   ///< It has shifted about the vertical alone, and is carried as before.
    bool doubted = false;   ///< The sensor may be moving on the body.
    bool shifting = false;  ///< The sensor is moving on the body, so its turn is not the body's.
    bool settled = false;   ///< Enough steps agree on `forward`.
    /// Where the body faces: never wrapped, from an arbitrary start, and without a jump.
    double heading_rad = 0.0;
    /// How far `heading_rad` may have slipped against the world since the last walking interval.
    double slip_rad = 0.0;

    /// Where the body faces, in the level frame.
    std::complex<double> facing(const IntervalFeatures& interval) const {
        return forward * std::polar(1.0, interval.heading_rad);
    }
};

/// The direction of travel in a motion, relative to where the body faces.
inline std::complex<double> travel_direction(Motion motion) {
    if (motion == Motion::backward) return -1.0;
    if (motion == Motion::left) return {0.0, 1.0};
    if (motion == Motion::right) return {0.0, -1.0};
    return 1.0;
}

}  // namespace odograph
