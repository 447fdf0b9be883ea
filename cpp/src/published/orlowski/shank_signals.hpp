#pragma once

#include <vector>

#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// The two signals that Orlowski & Loose take from a shank, band-passed, and the swings in them.
struct ShankSignals {
    struct Params {
        /// Half-power point of the high-pass, a zero-phase Butterworth filter of order 4. It passes
        /// 0.5 Hz and stops 0.2 Hz.
        double high_pass_hz = 0.32;
        /// Half-power point of the low-pass, a zero-phase Butterworth filter of order 4. It passes
        /// 10 Hz and stops 20 Hz.
        double low_pass_hz = 14.0;
        double highest_share = 0.45;  ///< No cut-off lies above this share of the rate.
        double padding_s = 6.0;       ///< The filters settle on this much rest at each end.
        /// Samples below this angular rate weigh most in the estimate of the shank's long axis.
        double resting_radps = 0.1;
        /// In finding the long axis, 1 m/s² beyond gravity counts as this many rad/s of rate.
        double rate_per_acc = 0.5;
        double min_swing_radps = 0.8;  ///< Least peak angular rate of a swing.
        /// A swing's peak must also reach this share of the typical peak.
        double swing_share = 0.3;
        double min_stride_s = 0.5;  ///< Closer peaks belong to one swing.
        double contact_s = 0.4;     ///< Contacts lie within this time of a swing's peak.
    };
    /// The events of one swing, as sample indices.
    struct Swing {
        std::size_t terminal_contact = 0;
        std::size_t peak = 0;
        std::size_t braking = 0;  ///< The hardest braking after the peak.
        std::size_t initial_contact = 0;
    };

    /// Their sensors were aligned by hand; here the axes are found from the signal.
    ShankSignals(const std::vector<ImuSample>& samples, double rate_hz, const Params& params);

    Eigen::Vector3d up = Eigen::Vector3d::Zero();  ///< The shank's long axis, in sensor axes.
    std::vector<double> forward_mps2;  ///< Along the sensor's own forward axis, never levelled.
    std::vector<double> swing_radps;   ///< Positive as the foot swings forward.
    std::vector<Swing> swings;
};

}  // namespace odograph
