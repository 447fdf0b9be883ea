#pragma once

#include <limits>
#include <vector>

#include "odograph/pipeline/options.hpp"
#include "odograph/pipeline/walk.hpp"
#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// A stretch of a recording whose length is known. Without its times, it is the whole recording.
struct KnownDistance {
    double distance_m = 0.0;
    double start_s = -std::numeric_limits<double>::infinity();  ///< On the clock of the samples.
    double end_s = std::numeric_limits<double>::infinity();
};

struct KnownWalk {
    ImuBlock samples;  ///< The whole recording.
    std::vector<KnownDistance> spans;
};

struct Calibrated {
    Profile profile;
    std::vector<Warning> warnings;  ///< Those of the recordings, and of the fit.
};

/// Learns one person's step length, for the default method, from walks of known length. One span
/// fits the scale; spans at several speeds also fit how length follows speed. What the options'
/// profile holds besides step length is kept. Throws InputError if a span has too few steps, or
/// cannot be as long as it is said to be.
Calibrated calibrate(const Options& options, const std::vector<KnownWalk>& walks);

}  // namespace odograph
