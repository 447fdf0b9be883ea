#pragma once

#include <cmath>

#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// What brings a sensor's readings to SI units and one set of axes.
struct Correction {
    bool swap = false;      ///< The two sensors are in each other's columns.
    bool drop_gyr = false;  ///< The gyroscope reads nothing.
    double acc_scale = 1.0;
    double gyr_scale = 1.0;
    /// A signed permutation that takes the gyroscope's axes to the accelerometer's.
    Eigen::Matrix3d gyr_axes = Eigen::Matrix3d::Identity();

    /// The same rows, with the sensors in their right places. The values are not changed.
    ImuBlock sorted(ImuBlock rows) const {
        if (swap && rows.gyr != nullptr) std::swap(rows.acc, rows.gyr);
        return rows;
    }

    /// Accelerometer scales that differ by no more than the share `tolerance` count as one.
    bool differs(const Correction& other, double tolerance = 0.0) const {
        return swap != other.swap || drop_gyr != other.drop_gyr || gyr_scale != other.gyr_scale ||
               gyr_axes != other.gyr_axes ||
               (acc_scale != other.acc_scale &&
                std::abs(std::log(acc_scale / other.acc_scale)) > tolerance);
    }
};

}  // namespace odograph
