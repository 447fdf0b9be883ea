#pragma once

#include <vector>

#include "navigation/hard_iron.hpp"
#include "odograph/gait/step.hpp"

namespace odograph {

/// A robust Kalman smoother, once per step, over the angle from the steps' frame to the map and its
/// drift. Equations: docs/methods/gps.md. A disturbance is a share of the horizontal field.
struct CompassParams {
    HardIronParams hard_iron;
    /// The offset is unknown if its SD is a larger share of the horizontal field.
    double max_offset_share = 0.3;
    /// A magnetometer whose offset is unknown must read a field of at least this size.
    double min_field_ut = 20.0;
    /// A magnetometer whose offset is unknown must read a field of at most this size.
    double max_field_ut = 70.0;
    /// A weaker horizontal field shows no north. A stuck magnetometer leaves none.
    double min_horizontal_ut = 5.0;
    double sharp_turn_rad = 0.25;  ///< A step that turns this far tests the magnetometer's axes.
    /// The magnetometer may disagree with the gyroscope by this share of such a turn, in the
    /// median.
    double max_turn_mismatch = 0.6;
    double floor_share = 0.1;  ///< The disturbance of a step that shows none.
    /// The SD of a bearing over its disturbance. It exceeds 1 as a disturbance lasts several steps.
    double disturbance_gain = 2.0;
    /// With a larger median disturbance, the magnetometer is not used at all.
    double max_disturbance = 0.8;
    double heading_walk = 0.004;      ///< Random walk of the gyroscope's heading, in rad/√s.
    double drift_sigma_radps = 0.01;  ///< Prior SD of the heading's drift rate.
    double drift_walk = 4e-4;         ///< Random walk of the drift rate, in rad/s/√s.
    int passes = 3;                   ///< How often the bearings are weighted anew and smoothed.
};

/// `unchecked` is used too, but is right only if the magnetometer was calibrated.
enum class CompassUse { none, disturbed, unchecked, used };

/// Turns the steps' headings and courses so that they count from magnetic east, and no longer
/// drift. Where the field is disturbed, the gyroscope carries the heading on.
CompassUse steer_by_compass(std::vector<Step>& steps, bool has_gyroscope,
                            const CompassParams& params = {});

}  // namespace odograph
