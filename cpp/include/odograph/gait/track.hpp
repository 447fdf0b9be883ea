#pragma once

#include <vector>

#include "odograph/gait/step.hpp"

namespace odograph {

struct TrackPoint {
    double t_s = 0.0;
    double x_m = 0.0;
    double y_m = 0.0;
    double z_m = 0.0;
    double lat = kNan;  ///< Degrees, where there is GPS.
    double lon = kNan;
};

/// A position in a local frame, as from a beacon or a tap on a map, on the clock of the samples.
/// The frame's y is to the left of its x, seen from above.
struct LocalFix {
    double t_s = 0.0;
    double x_m = 0.0;
    double y_m = 0.0;
    double sigma_m = 1.0;  ///< The SD of x, and of y.
};

/// Where in that frame a walk begins.
struct Start {
    double x_m = 0.0;
    double y_m = 0.0;
    /// Where the body faces in the first step, anticlockwise from x; NaN if unknown.
    double heading_deg = kNan;
};

struct TrackParams {
    int straight_steps = 6;  ///< The first straight walk consists of this many consecutive steps.
    /// Steps are straight if their chord exceeds this share of their path length.
    double straightness = 0.99;
};

/// The origin and then a point per step, with x along the first straight walk, or with
/// `knows_north` along course zero.
std::vector<TrackPoint> lay_track(const std::vector<Step>& steps, bool knows_north = false,
                                  const TrackParams& params = {});

}  // namespace odograph
