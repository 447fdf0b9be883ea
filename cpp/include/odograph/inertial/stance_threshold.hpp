#pragma once

#include <vector>

#include "odograph/inertial/shoe_detector.hpp"

namespace odograph {

/// A threshold on the SHOE statistic that floats with the gait. A running foot is never as still as
/// a slow one is in its swing, so stance is where the statistic is near its local minimum.
class StanceThreshold {
public:
    struct Params {
        double fixed = 0.0;    ///< Above zero, it is the threshold, and the others are not used.
        double factor = 1.5;   ///< The threshold is this many times the least statistic nearby.
        double reach_s = 0.6;  ///< Nearby is this far on each side. It must span half a swing.
        double lowest = 1e4;   ///< A lower statistic is always stance.
        double highest = 1e7;  ///< A higher statistic is never stance.
    };

    /// Throws InputError unless the numbers are finite, and none is negative.
    StanceThreshold(const Params& params, double rate_hz);

    /// Takes a statistic, and returns the threshold for the one `delay()` samples before it.
    /// After the end of a signal, push infinity.
    double push(double statistic);
    int delay() const { return static_cast<int>(block_.size() / 2); }
    /// Forgets all statistics.
    void reset();

private:
    Params params_;
    /// The sliding minimum of van Herk (1992). Before `next_` are this block's statistics, and from
    /// there on the minima of the last block's tails.
    std::vector<double> block_;
    std::size_t next_ = 0;
    double least_ = kInfinity;  ///< The least statistic of this block.
};

/// Flags the stances among evenly spaced samples. The detector's own threshold is not used.
std::vector<bool> detect_stance(const std::vector<ImuSample>& samples, double rate_hz,
                                const ShoeDetector::Params& detector = {},
                                const StanceThreshold::Params& threshold = {});

}  // namespace odograph
