#pragma once

#include <deque>
#include <vector>

#include "navigation/position.hpp"
#include "odograph/inertial/gps_fix.hpp"

namespace odograph {

/// All the steps of a recording, of which there must be some, and the holes in its signal.
struct Walked {
    const std::vector<Step>& steps;
    const std::deque<Hole>& holes;
    bool has_heading = true;  ///< Whether a gyroscope or a compass has steered the steps.
};

/// The position before the first step, and then after each.
struct FusedTrack {
    std::vector<Position> positions;
    bool oriented = false;  ///< Whether the heading on the map is known.
    FixCounts fixes;
};

/// From a start, from fixes in a local frame, from both, or else by dead reckoning from the origin.
/// The steps' courses are first turned by `frame_rad`.
FusedTrack fuse_local(const Walked& walked, const std::optional<Start>& start,
                      const std::vector<MappedFix>& fixes, double frame_rad,
                      const FusionParams& params);

/// A track with x east and y north of its first point, and each point's latitude and longitude.
struct GpsTrack {
    std::vector<Position> positions;
    std::vector<GpsFix> places;
};

/// There must be fixes, in order of time. Without `smooth`, a point knows only of earlier fixes,
/// once the heading is found. Empty if the fixes never determine the heading.
GpsTrack fuse_gps(const Walked& walked, const std::vector<GpsFix>& fixes, bool smooth,
                  const FusionParams& params);

}  // namespace odograph
