#pragma once

#include <vector>

#include "odograph/inertial/leveller.hpp"

namespace odograph {

/// How a body segment is tilted and turns, also while the wearer does not walk.
struct Posture {
    double t_s = 0.0;
    Eigen::Vector3d up = Eigen::Vector3d::UnitZ();  ///< The vertical, in sensor axes.
    double yaw_rate_radps = 0.0;                    ///< About the vertical, positive to the left.
    double tilt_rate_radps = 0.0;  ///< The size of the angular rate about the horizontal axes.
};

struct PostureParams {
    Leveller::Params leveller;
    double max_rate_hz = 65.0;  ///< Faster input is averaged down.
    double align_s = 0.5;       ///< The first vertical is the mean over so long a time.
    /// The gyroscope's bias is first taken from its steadiest window of this length, as a test on a
    /// chair may have no rest that is long and quiet enough for the leveller.
    double steady_s = 0.4;
};

/// Levels a block that has stamps and a gyroscope. The result is evenly spaced between gaps, and
/// rows that are not finite count as missing.
std::vector<Posture> trace_posture(const ImuBlock& block, double rate_hz,
                                   const PostureParams& params = {});

}  // namespace odograph
