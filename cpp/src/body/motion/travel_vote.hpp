#pragma once

#include "body/motion/gait_interval.hpp"

namespace odograph {

struct TravelVoteParams {
    /// The sensor is on a limb or in a bag, and not on the trunk.
    bool on_limb = false;
    /// The acceleration that a pitch rate of 1 rad/s counts as.
    double pitch_weight_mps = 5.0;
    /// The share with which the pitch also votes on the sign, in walking. It holds on stairs.
    double pitch_share = 0.3;
    double swing_weight = 5.0;  ///< The weight of a full swing of the arm.
    double swing_mps2 = 1.5;    ///< A swing of this amplitude counts half. Less is the body's sway.
};

/// Where one step shows the walker to go, as an acceleration in the level frame. The equations are
/// in docs/methods/trunk.md.
std::complex<double> travel_vote(const GaitInterval& step, bool runs,
                                 const TravelVoteParams& params);

}  // namespace odograph
