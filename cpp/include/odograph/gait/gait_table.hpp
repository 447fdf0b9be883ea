#pragma once

#include <vector>

#include "odograph/gait/step.hpp"
#include "odograph/gait/turns.hpp"

namespace odograph {

/// The means over the steady strides of level forward walking, of one leg or of both, and their
/// coefficients of variation (CV): 100 times the sample SD over the mean. What is not measured, or
/// has too few strides, is NaN.
struct GaitRow {
    Side side = Side::unknown;  ///< `unknown` stands for all strides, of whichever leg.
    int stride_count = 0;
    double speed_mps = kNan;        ///< The mean stride length over the mean stride time.
    double cadence_per_min = kNan;  ///< Steps of both feet, from the mean stride time.
    double stride_length_m = kNan;
    double stride_time_s = kNan;
    double step_time_s = kNan;  ///< From the other foot's initial contact to this one's.
    double stance_pct = kNan;   ///< The stance time as a share of the stride time.
    double speed_cv_pct = kNan;
    double cadence_cv_pct = kNan;
    double stride_length_cv_pct = kNan;
    double stride_time_cv_pct = kNan;
    double step_time_cv_pct = kNan;
    double stance_cv_pct = kNan;
    /// Asymmetries are 100 (left − right) / mean, and stand in the row of both legs.
    double step_time_asymmetry_pct = kNan;
    double stance_asymmetry_pct = kNan;
};

struct SteadyParams {
    /// So many steps at each end of a straight speed the body up or slow it down.
    int edge_steps = 2;
    /// A step that takes so many times as long as the same foot's last or next is a hesitation, or
    /// hides a missed contact. It ends a straight, as a turn does.
    double hesitation_ratio = 1.5;
};

/// Sets `steady` of steps that have their `bout`. A straight is a run of steps in one bout of which
/// none overlaps a turn or hesitates, and all but its edges are steady. The strides take `bout`,
/// `steady`, `motion` and `terrain` from their two steps. All come in order of time.
void mark_steady(std::vector<Step>& steps, std::vector<Stride>& strides,
                 const std::vector<Turn>& turns, const SteadyParams& params = {});

/// Three rows: both legs, the left and the right. `both_legs` says that the contacts of both
/// feet were timed alike.
std::vector<GaitRow> gait_table(const std::vector<Step>& steps, const std::vector<Stride>& strides,
                                bool both_legs);

}  // namespace odograph
