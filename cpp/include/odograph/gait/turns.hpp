#pragma once

#include <vector>

#include "odograph/gait/step.hpp"

namespace odograph {

struct Turn {
    double start_s = 0.0;
    double end_s = 0.0;
    double angle_deg = 0.0;  ///< Positive to the left.
    /// The greatest rate of turn, without its sign and without the swing of the hips.
    double peak_rate_degps = kNan;
    int step_count = 0;  ///< The steps of both feet that overlap the turn.
};

struct TurnParams {
    double min_rate_degps = 12.0;  ///< Slower change of heading is a curve in the path, or drift.
    double min_angle_deg = 40.0;   ///< Smaller turns are not listed.
    double max_pause_s = 5.0;      ///< Heading is not compared across a longer rest.
};

/// Finds turns in the steps' headings.
std::vector<Turn> find_turns(const std::vector<Step>& steps, const TurnParams& params = {});

}  // namespace odograph
