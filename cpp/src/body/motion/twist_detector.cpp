#include "body/motion/twist_detector.hpp"

#include <algorithm>
#include <cmath>

namespace odograph {

TwistDetector::Outcome TwistDetector::push(const Eigen::Vector3d& vote, double trust,
                                           double heading_rad, const Eigen::Vector3d& mean,
                                           double variance) {
    recent_ = params_.vote_memory * recent_ + vote;
    const double turn_rad = heading_rad - heading_rad_;
    heading_rad_ = heading_rad - params_.heading_memory * turn_rad;
    double log_odds = 0.0;
    if (std::abs(turn_rad) > params_.min_turn_rad && variance > 0.0) {
        // Both hypotheses expect a vote of the same size. No step decides alone.
        log_odds = std::min(vote.dot(mean.norm() * recent_.normalized() - mean) / variance,
                            params_.log_odds);
    }
    const double gained = trust * log_odds - params_.allowance;
    evidence_ = std::max(evidence_ + gained, 0.0);
    if (evidence_ > params_.log_odds) return Outcome::twisted;
    return gained > params_.allowance ? Outcome::doubted : Outcome::steady;
}

}  // namespace odograph
