#pragma once

#include <Eigen/Core>

namespace odograph {

/// A CUSUM test for a sensor that has been turned about the vertical, which leaves its posture as
/// it was. The votes for the forward axis then fit the last few votes better than all of them.
class TwistDetector {
public:
    struct Params {
        double log_odds = 6.0;     ///< The evidence that shows a twist.
        double allowance = 0.2;    ///< A step adds to the evidence only what it shows beyond this.
        double vote_memory = 0.6;  ///< The share of the last few votes that carries on.
        double heading_memory =
            0.8;  ///< The share of the sensor's last few headings that carries on.
        /// A sensor that has not turned this far from its last few headings has not been twisted.
        double min_turn_rad = 0.4;
    };

    enum class Outcome { steady, doubted, twisted };

    explicit TwistDetector(const Params& params) : params_(params) {}

    /// Takes a step's vote in sensor axes, how far that may be trusted, from 0 to 1, and the
    /// sensor's heading. `mean` and `variance` are those of the votes before it.
    Outcome push(const Eigen::Vector3d& vote, double trust, double heading_rad,
                 const Eigen::Vector3d& mean, double variance);
    void restart() { evidence_ = 0.0; }

private:
    Params params_;
    double evidence_ = 0.0;
    Eigen::Vector3d recent_ = Eigen::Vector3d::Zero();
    double heading_rad_ = 0.0;
};

}  // namespace odograph
