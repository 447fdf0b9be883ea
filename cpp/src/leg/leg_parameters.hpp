#pragma once

#include "leg/gyroscope_check.hpp"
#include "leg/leg_navigator.hpp"
#include "leg/leg_stepper.hpp"
#include "method/rest_skipping_pipeline.hpp"

namespace odograph {

/// All parameters of the leg's default method. The defaults suit a foot.
struct LegParams {
    /// A leg does not breathe, and its first stride needs the tilt more exactly than a trunk's.
    RestSkipParams skip = [] {
        RestSkipParams own;
        own.max_change_mps2 = 0.04;
        return own;
    }();
    LegNavigator::Params navigator;
    GyroscopeCheck::Params check;
    LegStepper::Params stepper;
    /// The pivot is the ankle, so a stated `sensor_height_m` gives the lever arm.
    bool pivots_at_ankle = false;
    double ankle_height_m = 0.08;  ///< The height of the ankle above the floor.
    /// The SD of a lever arm that follows from a stated height.
    double stated_lever_arm_sigma_m = 0.03;
    double max_shank_height_m = 0.7;     ///< A sensor above this height is on no shank.
    double min_lever_arm_sigma_m = 0.0;  ///< Floor of the lever arm's SD in the distance interval.
    /// The share of a relative error in the measured size of gravity that counts as length error.
    double gravity_share = 0.3;
    double min_good_rate_hz = 45.0;  ///< Below this rate, impacts fall between samples.
    /// A lower rate adds this relative SD, times the share by which it falls short.
    double low_rate_sigma = 0.1;
    /// Its errors also look like a delay. It adds this to their SD, times that share.
    double low_rate_delay_sigma_s = 0.03;
    /// Losing the stance this often, and more often than there are strides, gives a warning.
    std::int64_t min_lost_count = 3;
    /// A swing that was only the filter's drift counts as such a loss above this innovation.
    double min_drift_mps = 0.5;
};

/// The share by which a rate falls short of a good one.
inline double rate_deficit(const LegParams& params, double rate_hz) {
    return std::max(0.0, 1.0 - rate_hz / params.min_good_rate_hz);
}

/// The defaults, with the placement's values, the overrides, the rate and a stated sensor height.
LegParams leg_params(const Setup& setup);

}  // namespace odograph
