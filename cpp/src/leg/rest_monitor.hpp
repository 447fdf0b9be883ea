#pragma once

#include <optional>

#include "simd/quad.hpp"

namespace odograph {

/// Measures the gyroscope's bias as its mean reading, in each window in which the leg rests.
///
/// Rest is judged by how much the means of short blocks vary. These hold the leg's movement, but
/// little of the sensor's noise, which the window's mean averages out.
class RestMonitor {
public:
    struct Params {
        double window_s = 0.5;        ///< The gyroscope is averaged over this time.
        double max_sd_radps = 0.025;  ///< At rest, the SD of the blocks' mean rates is below this.
        double max_bias_radps = 0.4;  ///< At rest, the mean rate is below this.
        double min_sigma_radps = 0.0003;  ///< Least SD of a measurement: a resting leg still turns.
        /// The SD of a measurement grows by this share of the blocks' SD.
        double sigma_per_sd = 0.3;
        /// A mean rate this far from the estimated bias contradicts it.
        double jump_radps = 0.02;
        /// A contradiction counts if its mean rate is this near the last, as slow sway is not.
        double repeat_radps = 0.005;
        int jump_rests = 4;  ///< So many contradictions in a row mean that the bias has changed.
    };
    struct Rest {
        Eigen::Vector3d mean_radps = Eigen::Vector3d::Zero();
        double variance = 0.0;  ///< Of the mean on each axis, in (rad/s)².
        bool bias_changed = false;
    };

    RestMonitor(const Params& params, double rate_hz);

    /// Takes the sum of a block of `count` readings. Returns whether the window is full.
    bool push(Quad sum, int count) {
        if (count == 0) return false;
        count_ += count;
        sum_ += vector_of(sum);
        squares_ += lane_sum(sum * sum) / count;
        return count_ >= window_;
    }
    /// Ends the window. Gives nothing if the leg has moved.
    std::optional<Rest> close(const Eigen::Vector3d& estimated_bias);
    void restart() {
        count_ = 0;
        sum_.setZero();
        squares_ = 0.0;
    }

private:
    Params params_;
    int window_;
    int count_ = 0;
    Eigen::Vector3d sum_ = Eigen::Vector3d::Zero();
    double squares_ = 0.0;  ///< The sum over the readings of their block's squared mean.
    Eigen::Vector3d last_mean_radps_ = Eigen::Vector3d::Zero();
    int contradictions_ = 0;
};

}  // namespace odograph
