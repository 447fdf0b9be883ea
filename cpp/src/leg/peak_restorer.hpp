#pragma once

#include <array>
#include <vector>

#include "leg/leg_reading.hpp"
#include "leg/pivot_filter.hpp"
#include "signal/ring.hpp"

namespace odograph {

/// Whether an axis is clipped: it repeats a large value three times, while another changes.
inline bool is_plateau(Quad from, Quad to, Quad after, int axis, double min_level) {
    const float level = to.lanes[axis];
    return from.lanes[axis] == level && after.lanes[axis] == level && std::abs(level) > min_level &&
           length_of(from - after) > 0.0;
}

/// Restores the peaks that the end of a sensor's range has cut off a swing. Each becomes an arch,
/// whose height is first guessed from the slopes at its ends. The heights are then fitted, so that
/// the swing ends as a stance does: with the pivot at rest, and the specific force vertical.
/// Equations: docs/methods/leg.md.
class PeakRestorer {
public:
    struct Params {
        /// A plateau of the angular rate below this is not clipping.
        double min_range_radps = 3.4;
        /// A plateau of the acceleration below this is not clipping.
        double min_range_mps2 = 14.0;
        /// A reading within this share of a plateau's level is at the end of the range too.
        double range_tolerance = 0.005;
        /// The guessed height is this share of that of a parabola with the same slopes.
        double height_share = 0.7;
        double max_height_ranges = 1.0;  ///< The guessed height is at most this many ranges.
        double height_sigma = 0.5;       ///< Relative SD of the guessed height.
        /// Added SD of the height, in ranges per second of the peak. A sensor that filters after
        /// clipping rounds the ends, and then their slopes say little.
        double height_sigma_per_s = 2.0;
        /// A leg that turns faster than this share of the gyroscope's least range is in no stance.
        double max_stance_rate_share = 1.0;
        double velocity_sigma_mps = 0.1;  ///< SD of the pivot's velocity at the end of a swing.
        double acc_sigma_mps2 = 0.3;      ///< SD of its horizontal acceleration there.
        /// A fit whose squared residuals sum to more variances than this has not ended in a stance.
        double max_cost = 100.0;
        int iterations = 3;  ///< The number of Gauss-Newton steps.
    };
    /// A swing, from the sample of the filter's latest update to one that may be a stance.
    struct Span {
        std::int64_t first = 0;
        std::int64_t last = 0;
        PivotFilter::StanceMeans stance;  ///< At the last sample.
    };

    PeakRestorer(const Params& params, double rate_hz);

    /// Changes the readings of the span, and marks them. It may be called again with a later end.
    /// Returns whether it changed any.
    bool restore(Ring<LegReading>& readings, const Span& span, const PivotFilter& filter);
    /// The readings begin anew. The ranges are kept.
    void reset() {
        peaks_.clear();
        searched_ = 0;
    }

private:
    static constexpr int kMaxPeaks = 16;
    static constexpr int kChannels = 6;  ///< The gyroscope's axes, and then the accelerometer's.
    using Heights = Eigen::Matrix<double, kMaxPeaks, 1>;
    /// The pivot's velocity and horizontal acceleration, in SDs.
    using Residual = Eigen::Matrix<double, 5, 1>;

    /// A run of clipped readings on one axis.
    struct Peak {
        int channel = 0;
        std::int64_t first = 0;
        std::int64_t end = 0;
        double level = 0.0;
        double guess = 0.0;  ///< The guessed height above the level, with the level's sign.
        double sigma = 0.0;  ///< The SD of that guess.
    };

    void find_peaks(const Ring<LegReading>& readings, int channel, std::int64_t last);
    /// Gives the peak its guessed height and this many SDs more.
    static void draw(Ring<LegReading>& readings, const Peak& peak, double sigmas);
    Residual residual(const Ring<LegReading>& readings, const Span& span,
                      const PivotFilter& filter) const;

    Params params_;
    double dt_s_;
    /// The size of each channel's lower and upper end; infinite until a plateau is seen.
    std::array<std::array<double, 2>, kChannels> ranges_{};
    std::vector<Peak> peaks_;
    std::int64_t searched_ = 0;  ///< The peaks that end before this sample have been found.
};

}  // namespace odograph
