#pragma once

#include <Eigen/Core>
#include <vector>

namespace odograph {

/// The magnetometer's reading over one step, in the frame of the steps' headings.
struct FieldReading {
    Eigen::Vector3d field_ut;
    Eigen::Matrix3d per_offset;  ///< What an offset in sensor axes adds to `field_ut`.
    Eigen::Vector3d sensor_ut;   ///< The mean field in sensor axes; zero if unknown.
    double slip_rad = 0.0;       ///< How far the frame may have turned since the last reading.
};

struct HardIronParams {
    double usual_ut = 5.0;       ///< The SD of a calibrated magnetometer's offset.
    double largest_ut = 1000.0;  ///< The SD of the offset of one that may be uncalibrated.
    /// The error that a magnetometer's lag and filter leave in an offset found within the steps.
    double within_floor_ut = 2.0;
    double least_turn_rad = 0.1;  ///< A turn of this size from step to step counts half.
    /// Where the heading may have slipped by less than this, the gyroscope has seen the turn.
    double seen_slip_rad = 0.1;
    /// Without a gyroscope, the field must spread in every horizontal direction by this many times
    /// its disturbance.
    double min_spread = 2.0;
};

struct HardIron {
    Eigen::Vector3d offset_ut = Eigen::Vector3d::Zero();  ///< In sensor axes.
    /// The RMS error of the horizontal field that is left if nothing is assumed of the offset.
    double sigma_ut = 0.0;
};

/// The constant offset of a magnetometer. It turns with the sensor, and the Earth's field does not.
/// What the readings do not show of it is taken to be zero.
HardIron find_hard_iron(const std::vector<FieldReading>& readings, const HardIronParams& params);

}  // namespace odograph
