#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// The rows of a block from `first` up to `end`.
struct RowSpan {
    std::size_t first = 0;
    std::size_t end = 0;
};

/// The first row of a block with stamps that is more than `duration_s` after the row `first`.
std::size_t row_after(const ImuBlock& block, std::size_t first, double duration_s);

/// How many features the accelerometer gives, and how many both sensors give. The former come
/// first.
inline constexpr int kAccelerometerFeatures = 57;
inline constexpr int kPlacementFeatures = 103;

/// The model in cpp/models/placement.json holds only for these values.
struct PlacementWindowParams {
    double window_s = 4.0;      ///< Length of a window, which should hold more than a slow stride.
    double hop_s = 1.0;         ///< The time from one window's start to the next one's.
    double min_window_s = 1.4;  ///< A shorter recording gives no window.
    /// The signal is averaged over this time, so that the rate hardly matters.
    double frame_s = 0.04;
    double max_hole_s = 0.3;     ///< A window with a longer hole between samples is left out.
    double min_sd_mps2 = 0.35;   ///< A window with a lower SD of the acceleration is not walking.
    double min_stride_s = 0.6;   ///< The shortest stride period that is searched.
    double max_stride_s = 2.6;   ///< The longest stride period that is searched.
    double step_weight = 0.3;    ///< How much a period gains by a step at half of it.
    double low_quantile = 0.15;  ///< The quantile that stands for stance, or for the least load.
    /// These are added to each SD, so that a sensor's noise does not show in the features.
    double acc_floor_mps2 = 0.05;
    double gyr_floor_radps = 0.02;
    /// Ridge on the lever arm's fit, as an RMS angular acceleration.
    double lever_ridge_radps2 = 1.0;
};

/// The windows of a block of stamped samples in which the sensor moves, in order of time.
std::vector<RowSpan> moving_windows(const ImuBlock& block,
                                    const PlacementWindowParams& params = {});

/// Features that tell placements apart, and walking from other movement. No rotation of the sensor
/// changes them. There are none for a window that is too short or has a hole.
std::optional<Eigen::VectorXf> placement_features(const ImuBlock& block, RowSpan window,
                                                  const PlacementWindowParams& params = {});

}  // namespace odograph
