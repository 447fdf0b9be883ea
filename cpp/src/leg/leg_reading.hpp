#pragma once

#include "simd/quad.hpp"

namespace odograph {

/// One regular sample of a leg's sensor, in its own axes.
struct LegReading {
    double t_s = 0.0;
    bool missing = false;  ///< The sample was lost, and these values are an estimate.
    Quad acc{};
    Quad gyr{};
    Quad mag{};
    bool acc_restored = false;  ///< The accelerometer was clipped, and its value is an estimate.
    bool gyr_restored = false;  ///< The gyroscope was clipped, and its value is an estimate.
};

}  // namespace odograph
