#pragma once

#include <optional>
#include <vector>

#include "navigation/fusion_params.hpp"
#include "odograph/gait/track.hpp"
#include "odograph/pipeline/walk.hpp"

// What the live and the smoothed position share.
namespace odograph {

/// The filter's result at the end of a step.
struct Position {
    std::complex<double> place_m;
    double sigma_m = 0.0;
    double turn_rad = 0.0;  ///< From the step's heading to the map's; NaN where that is unknown.
};

/// How many fixes in a local frame there were, and how many of them did not count.
struct FixCounts {
    std::int64_t given = 0;
    std::int64_t ignored = 0;

    void add_ignored(std::int64_t count) {
        given += count;
        ignored += count;
    }
    /// Empty unless a fair share was ignored.
    std::vector<Warning> warnings() const;
};

/// Throws InputError if a fix is impossible. Those without a position are left out.
std::vector<MappedFix> mapped_fixes(const std::vector<LocalFix>& fixes, const FusionParams& params);

/// Begins the filter at the user's start, or without one at the origin.
void begin_filter(GpsFilter& filter, const std::optional<Start>& start, const FusionParams& params);
/// The angle that turns the first step's heading into the start's, or without one into zero.
double frame_of(const std::optional<Start>& start, const Step& first);

/// Fills in a step's `x_m`, `y_m`, `heading_deg` and `position_sigma_m`.
void set_position(Step& step, const Position& position);
/// Adds a step's rise to the height so far, and fills in its `z_m` if it has measured one.
void set_height(Step& step, double& z_m);

/// The direction of the first straight walk, from course zero. There must be steps.
double first_straight_course(const std::vector<Step>& steps, const TrackParams& params);

}  // namespace odograph
