#pragma once

#include "navigation/gps_filter.hpp"

namespace odograph {

/// How one kind of fix is screened and the track is smoothed. The defaults suit GPS. Explained in
/// docs/methods/gps.md.
struct FusionParams {
    GpsFilter::Params filter;
    double usual_accuracy_m = 4.0;  ///< The accuracy assumed for a fix that states none.
    double min_accuracy_m = 0.3;    ///< A better stated accuracy is raised to this.
    /// The scatter of this many latest fixes is a floor for the accuracy that they state.
    std::size_t scatter_fixes = 15;
    bool standing_fixes = false;    ///< Whether a fix counts if it is taken between steps.
    double innovation_gate = 14.0;  ///< Squared Mahalanobis distance above which a fix is rejected.
    /// Fixes that have walked away from the track for this long reset it. At 1 Hz, the second
    /// one does.
    double regain_s = 0.8;
    /// Whether the fixes that reset the track must be within walking reach of each other.
    bool regain_needs_agreement = false;
    /// Fixes that have jumped away from the track are ignored for at most this long.
    double ride_out_s = 45.0;
    /// SD of the first step's heading, against the direction in which the wearer sets off.
    double first_heading_sigma_rad = 0.0;
    double start_heading_sigma_rad =
        0.06;                    ///< SD of the heading that the user gives for the start.
    double start_sigma_m = 0.1;  ///< SD of the start's x and y.

    /// Moves in one block of the Rauch-Tung-Striebel smoother. It bounds the memory.
    std::size_t smoothing_steps = 2048;
    /// The newest moves of a block, which are smoothed again with the next.
    std::size_t overlap_steps = 512;

    /// The accuracy that the filter is given for a stated one.
    double accuracy_of(double stated_m) const {
        return std::isnan(stated_m) ? usual_accuracy_m : std::max(stated_m, min_accuracy_m);
    }
};

/// For dead reckoning and fixes in a local frame, with a sensor on the leg.
FusionParams leg_position_params();
/// The same off the leg.
FusionParams body_position_params();
/// The same for steps that the compass has steered.
FusionParams compass_position_params();

}  // namespace odograph
