#pragma once

#include "leg/pivot_filter.hpp"
#include "signal/ring.hpp"

namespace odograph {

/// One sample of a leg's trajectory.
struct TrajectoryPoint {
    double t_s = 0.0;
    Quad gyr{};       ///< Angular rate in sensor axes.
    Quad acc{};       ///< Acceleration in the nav frame, without gravity.
    Quad velocity{};  ///< Velocity in the nav frame, before the next ZUPT removes its drift.
    Quad nav_from_sensor = quad(0, 0, 0, 1);
};

/// A move of the leg from one stance to the next, which may or may not be a stride.
struct Swing {
    const Ring<TrajectoryPoint>* trajectory = nullptr;  ///< Valid until more samples are pushed.
    std::int64_t first = 0;  ///< Index in the trajectory of the old stance's last point.
    std::int64_t last = 0;   ///< Index in the trajectory of the new stance's first point.
    PivotFilter::Displacement displacement;
    Eigen::Quaterniond nav_from_sensor_before = Eigen::Quaterniond::Identity();
    /// The attitude in the new stance.
    Eigen::Quaterniond nav_from_sensor = Eigen::Quaterniond::Identity();
    /// The mean magnetic field in the new stance, in the nav frame; NaN if unknown.
    Eigen::Vector3d field_ut = Eigen::Vector3d::Constant(kNan);
    double clipped_s = 0.0;       ///< How long a reading was at the end of its range.
    double missing_s = 0.0;       ///< How long the samples were lost.
    double peak_speed_mps = 0.0;  ///< The pivot's peak speed.
    double innovation_mps = 0.0;  ///< The size of the innovation of the new stance's first ZUPT.
    /// The upward velocity that the uncorrected accelerometer gains from stance to stance, beyond
    /// what it reads at rest. It is zero if the gyroscope turns it rightly.
    double closure_mps = 0.0;
    double closure_by_delay_mps = 0.0;  ///< What the correction of the delay has added to that.
    PivotFilter::GyrScale gyr_scale;
    double cycle_s = 0.0;  ///< The time over which `closure_mps` was gained.
    /// False if no stance followed. Then only the trajectory and the faulty times are valid.
    bool landed = true;
    /// How often the stance was lost since the last stride, or found only after the filter had
    /// drifted away.
    int losses = 0;
    double lost_until_s = -kInfinity;  ///< The end of the latest swing that never landed.
    bool remounted = false;  ///< The sensor sits otherwise on the leg than in the last swing.
    /// The sensor's calibration began anew, so the new one says nothing about earlier swings.
    bool recalibrated = false;
    PivotFilter::GyrBias gyr_bias;  ///< The estimate with which the swing was integrated.
    /// The navigation restarted, so the nav frame's heading differs from the last swing's.
    bool heading_reset = false;

    /// The innovation as a share of the peak speed. Near 1, that speed was only the filter's drift.
    double innovation_share() const {
        return peak_speed_mps > 0.0 ? innovation_mps / peak_speed_mps : 0.0;
    }
};

}  // namespace odograph
