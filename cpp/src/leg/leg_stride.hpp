#pragma once

#include <optional>

#include "leg/swing.hpp"

namespace odograph {

/// What the trajectory of one stride shows.
struct LegStride {
    double final_contact_s = 0.0;
    double initial_contact_s = 0.0;
    PivotFilter::Displacement displacement;
    Eigen::Quaterniond nav_from_sensor_before = Eigen::Quaterniond::Identity();
    Eigen::Quaterniond nav_from_sensor = Eigen::Quaterniond::Identity();
    /// The navigation restarted, so the nav frame's heading differs from the last stride's.
    bool heading_reset = false;
    double turn_rad = 0.0;  ///< The change of heading, anticlockwise.
    /// About 1 for a left leg that goes straight ahead, and -1 for a right one.
    double side_score = 0.0;
    double clipped_s = 0.0;
    double missing_s = 0.0;
    double moving_s = 0.0;  ///< The time from the old stance's last ZUPT to the new one's first.
    double innovation_share = 0.0;
    bool follows_loss = false;  ///< The stance was lost since the last stride.
    bool ends_loss = false;     ///< The stance was lost until this stride began.
    /// The magnetic field in the nav frame.
    Eigen::Vector3d field_ut = Eigen::Vector3d::Constant(kNan);
    /// The vertical in sensor axes at final contact.
    Eigen::Vector3d up_at_lift_off = Eigen::Vector3d::UnitZ();
    /// The vertical in sensor axes at initial contact.
    Eigen::Vector3d up_at_contact = Eigen::Vector3d::UnitZ();
    double max_lift_m = 0.0;  ///< The sensor's greatest height over its place in the old stance.

    /// The pitch against the old stance, toes up positive. `up` is the vertical, and `forward` is
    /// roughly along the foot; both are in sensor axes.
    double pitch_rad(const Eigen::Vector3d& up, const Eigen::Vector3d& forward) const;
};

/// The defaults suit a foot.
struct LegStrideParams {
    double min_length_m = 0.15;  ///< A shorter swing is a tap or a shift of weight.
    /// The least length of a closing step, which directly follows a stride.
    double min_closing_m = 0.07;
    /// In a sharper turn, the impact alone times the initial contact.
    double sharp_turn_rad = 60.0 * kDegree;
    /// A longer swing is no stride at all, unless it directly follows one.
    double max_length_m = 6.0;
    /// A swing with more rise per length is dropped; stairs have about 0.6.
    double max_slope = 1.5;
    /// A swing whose innovation is a larger share of its peak speed was only the filter's drift,
    /// unless it directly follows a stride and has clipped or lost samples.
    double max_innovation_share = 0.7;
    double min_rate_radps = 0.5;  ///< A leg with a lower peak angular rate is being carried.
    /// The least acceleration in stance must be below this share of the swing's RMS. A pedalling or
    /// dangling leg passes through zero speed too, but never stops accelerating.
    double max_stance_acc_share = 0.6;
    double stance_acc_s = 0.04;  ///< The acceleration in stance is averaged over this time.

    /// Initial contact is sought after the speed falls to this share of its peak.
    double landing_share = 0.5;
    /// Braking has ended once the speed falls to this share of its peak.
    double landed_share = 0.1;
    /// The impact begins where the jerk reaches this share of its peak.
    double impact_share = 0.5;
    /// Toe-off is where the pitch rate has fallen to this share of its peak.
    double toe_off_share = 0.7;
    /// Toe-off is at the latest where the speed has reached this share of its peak.
    double toe_off_speed_share = 0.5;

    // In swing a foot arcs outward and toes out, and a shank rolls. Each weight is half the inverse
    // of its cue's typical size, so that two cues give a side score of about ±1.
    double side_weight_per_lateral_m = 25.0;  ///< Side score per metre of mean lateral deviation.
    double side_weight_per_yaw_rad = 4.5;     ///< Side score per radian of mean yaw deviation.
    double side_weight_per_roll_rad = 0.0;    ///< Side score per radian of mean roll deviation.
};

/// Tests whether a swing is a stride, and finds its gait events. `after_stride` allows a short
/// closing step.
std::optional<LegStride> read_stride(const Swing& swing, bool after_stride,
                                     const LegStrideParams& params);

}  // namespace odograph
