#pragma once

#include <array>
#include <vector>

#include "odograph/gait/motion_spans.hpp"
#include "odograph/signal/imu_sample.hpp"
#include "signal/ring.hpp"

namespace odograph {

/// Finds the time in which the sensor was not worn, by the rule of van Hees et al. (2013) with the
/// limits of GGIR: a whole window is non-wear if the SD and the range of the acceleration are small
/// on two axes. A window that shows breathing is sleep, and so wear. Method: docs/daily.md.
class WearMonitor {
public:
    struct Params {
        double window_s = 3600.0;  ///< The shortest non-wear that is found.
        double epoch_s = 60.0;     ///< The window moves on by this much, which is the spans' grain.
        double rate_hz = 5.0;      ///< SD and range are those of samples picked at this rate.
        double max_sd_mps2 = 0.013 * kGravity;    ///< An axis is still if its SD is less than this.
        double max_range_mps2 = 0.15 * kGravity;  ///< A still axis also spans less than this.
        int min_still_axes = 2;                   ///< So many still axes make a window non-wear.
        double max_gap_s = 300.0;                 ///< No window spans a longer gap in the signal.
        /// Breathing is sought in the means over this time, which is about a quarter of a breath.
        double quarter_breath_s = 1.0;
        /// In breathing, the changes of those means that lie half a breath apart have a correlation
        /// below this. White noise and drift give zero, and Gauss-Markov noise -0.2 at the least.
        double max_breath_correlation = -0.25;
        /// Breathing gives those changes at least this RMS. Less may be a sensor's flicker noise.
        double min_breath_mps2 = 0.001 * kGravity;
    };

    WearMonitor(const Params& params, double rate_hz);

    /// Takes regular samples. Those that are given again are passed over.
    void push(const ImuSample* samples, std::size_t count);
    /// Ends the recording, so that its last part of an epoch counts too.
    void finish() { close_epoch(); }

    std::vector<MotionSpan> non_wear;  ///< In order of time. The last span may still grow.

private:
    struct Epoch {
        double start_s = kInfinity;
        double count = 0.0;
        Eigen::Array3d sum = Eigen::Array3d::Zero();
        Eigen::Array3d squares = Eigen::Array3d::Zero();
        Eigen::Array3d low = Eigen::Array3d::Constant(kInfinity);
        Eigen::Array3d high = Eigen::Array3d::Constant(-kInfinity);
        double change_count = 0.0;
        double change_squares = 0.0;
        double change_products = 0.0;  ///< Of changes that lie half a breath apart.

        void add(const Epoch& other);
    };

    void pick(const Eigen::Array3d& acc);
    void close_mean();
    void close_epoch();
    bool is_still(const Epoch& part) const;
    bool is_breathing(const Epoch& window) const;

    Params params_;
    int pick_every_;
    int mean_size_;
    int window_epochs_;

    double last_s_ = -kInfinity;
    int until_pick_ = 1;
    int summed_ = 0;
    Eigen::Vector3d sum_ = Eigen::Vector3d::Zero();
    Eigen::Vector3d last_mean_ = Eigen::Vector3d::Constant(kNan);
    /// The last two changes of the mean, the newer first.
    std::array<Eigen::Vector3d, 2> changes_ = {last_mean_, last_mean_};
    Epoch epoch_;
    Ring<Epoch> epochs_;
};

}  // namespace odograph
