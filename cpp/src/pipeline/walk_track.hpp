#pragma once

#include "pipeline/engine.hpp"

namespace odograph {

/// All that a recording's track is laid from, besides its steps.
struct TrackEvidence {
    std::vector<GpsFix> gps_fixes;
    std::vector<MappedFix> local_fixes;
    bool knows_north = false;  ///< Whether the compass has steered the steps.
};

/// Lays a walk's track and, with look-ahead, fills in its steps' positions. Without it they keep
/// those that they got live. Its warnings go to the engine's.
void lay_walk_track(Walk& walk, TrackEvidence evidence, Engine& engine);

}  // namespace odograph
