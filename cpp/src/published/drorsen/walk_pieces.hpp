#pragma once

#include <vector>

#include "odograph/gait/segmentation.hpp"

namespace odograph {

/// How Cut and Segmentation divide a recording into the pieces in which contacts are sought.
struct WalkPieceParams {
    CutParams cut;
    /// Cut keeps any window whose vertical acceleration has an autocorrelation above this.
    double min_rhythm = 0.4;
    SegmentationParams segment;
    /// As version 0.1.0 did: Cut is relaxed by a lower threshold, and standstills are dropped.
    bool first_revision = false;
};

struct WalkPieces {
    std::vector<SampleRange> ranges;
    bool relaxed = false;  ///< More was kept than the paper's Cut would keep.
};

/// Trims the recording to the walk, and splits that in the middle of each standstill (Drorsén &
/// Strandberg 2018, sections 5.2 and 5.3.5).
WalkPieces walk_pieces(const std::vector<FacedSample>& samples, double rate_hz,
                       const WalkPieceParams& params);

}  // namespace odograph
