#pragma once

#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// Adds the acceleration of `count` samples to the three values of `sum`, one after the other, so
/// that the rounding does not depend on how samples are grouped.
inline void add_acc(double* sum, const ImuSample* samples, std::ptrdiff_t count) {
    double x = sum[0];
    double y = sum[1];
    double z = sum[2];
    for (const ImuSample* const end = samples + count; samples != end; ++samples) {
        x += samples->acc.x();
        y += samples->acc.y();
        z += samples->acc.z();
    }
    sum[0] = x;
    sum[1] = y;
    sum[2] = z;
}

}  // namespace odograph
