#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "odograph/gait/bouts.hpp"
#include "odograph/gait/gait_table.hpp"
#include "odograph/gait/motion_spans.hpp"
#include "odograph/gait/track.hpp"
#include "odograph/gait/turns.hpp"
#include "odograph/pipeline/profile.hpp"

namespace odograph {

/// A problem that still allows a result. The code is stable; the message says what to do.
struct Warning {
    std::string code;
    std::string message;
};

/// All that one recording shows. Times are on the clock of its samples.
struct Walk {
    std::string method;
    double duration_s = 0.0;
    double distance_m = 0.0;
    std::array<double, 2> distance_interval_m = {0.0, 0.0};  ///< The 95 % interval of the distance.
    std::vector<Step> steps;
    std::vector<Stride> strides;
    std::vector<Bout> bouts;
    std::vector<Turn> turns;
    std::vector<double> initial_contacts_s;
    std::vector<double> final_contacts_s;
    std::vector<MotionSpan> motion;
    std::vector<TrackPoint> track;
    std::vector<Warning> warnings;
    std::optional<Profile> learned;  ///< The profile with the GPS calibration, if there was any.
    std::vector<GaitRow> gait;
    /// Where the sensor lay still for an hour or more, and showed no breathing.
    std::vector<MotionSpan> non_wear;
};

}  // namespace odograph
