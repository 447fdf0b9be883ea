#pragma once

#include <optional>
#include <vector>

#include "odograph/inertial/shoe_detector.hpp"
#include "odograph/inertial/zupt_filter.hpp"

namespace odograph {

// The building blocks, run over evenly spaced samples. Each returns one value per sample.

/// Dead reckoning from `start`, which is the state at the first sample.
std::vector<NavState> mechanize(const std::vector<ImuSample>& samples, double rate_hz,
                                const NavState& start, double gravity_mps2 = kGravity);

/// The SHOE statistic of the window around each sample; at the ends, of the nearest whole window.
std::vector<double> shoe_statistic(const std::vector<ImuSample>& samples, double rate_hz,
                                   const ShoeDetector::Params& params = {});

/// The ZUPT filter, from rest at the origin. `still` has one flag per sample.
std::vector<NavState> zupt_filter(const std::vector<ImuSample>& samples, double rate_hz,
                                  const std::vector<bool>& still,
                                  const Eigen::Quaterniond& nav_from_sensor,
                                  const ZuptFilter::Params& params = {});

/// When the step-wise reset comes (Drorsén & Strandberg 2018, 4.1.3).
struct StepResetParams {
    double min_swing_s = 0.2;  ///< A shorter movement calls for no reset.
    double settle_s = 0.15;    ///< The reset comes after this much stance, or at its end.
};

/// What the filter hands over at a step-wise reset.
struct StepReset {
    std::size_t sample = 0;  ///< The last sample before the reset.
    Eigen::Vector3d displacement_m = Eigen::Vector3d::Zero();  ///< Since the reset before.
    Eigen::Matrix3d covariance_m2 = Eigen::Matrix3d::Zero();   ///< Of that displacement.
    double heading_variance_rad2 = 0.0;                        ///< Of the turn in that time.
};

struct ZuptRun {
    std::vector<NavState> states;  ///< Positions count from the start, across all resets.
    std::vector<ZuptFilter::Covariance> covariances;  ///< They count from the last reset.
    std::vector<StepReset> resets;
};

/// `zupt_filter` with the step-wise reset if its parameters are given, and with the covariance of
/// each state if that is asked for.
ZuptRun run_zupt_filter(const std::vector<ImuSample>& samples, double rate_hz,
                        const std::vector<bool>& still, const Eigen::Quaterniond& nav_from_sensor,
                        const ZuptFilter::Params& params,
                        const std::optional<StepResetParams>& reset, bool with_covariances);

}  // namespace odograph
