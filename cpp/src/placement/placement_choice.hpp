#pragma once

#include <functional>
#include <optional>

#include "odograph/pipeline/walk.hpp"
#include "placement/placement_classifier.hpp"

namespace odograph {

/// What the default method of one placement makes of an excerpt of the recording.
struct PlacementTrial {
    double distance_m = kNan;  ///< It is NaN where the method refuses the signal.
    /// The half-width of the 95 % interval, over the distance.
    double relative_half_width = kInfinity;
    double covered_share = 0.0;  ///< The share of the walking time that has steps.
    bool lost_stance = false;    ///< On the leg: mostly, no stance was found.
};

/// All that the choice rests on.
struct PlacementEvidence {
    PerPlacement<double> probabilities{};
    bool walks = false;  ///< Whether any walking was seen.
    /// As the user gave them.
    std::optional<double> height_m, sensor_height_m;
    /// Why the analysis would refuse each placement; empty where it would not.
    PerPlacement<std::string> refusals;
    /// It is called only where the answer matters, and at most once for a placement.
    std::function<PlacementTrial(Placement)> trial;
};

struct PlacementChoiceParams {
    double min_probability = 0.02;  ///< A less probable placement is neither tried nor chosen.
    /// Two distances agree within this share of one, or within `same_m`.
    double same_share = 0.1;
    double same_m = 0.5;
    /// The cost of a wrong name with the right distance, where a wrong distance costs 1.
    double name_cost = 0.35;
    /// If the distance is wrong with this probability, the warning is `placement_unsure`.
    double unsure_probability = 0.25;
    /// So it is if the classifier gave foot and shank more than this, and neither is chosen.
    double clear_leg_probability = 0.5;
    /// The interval then holds the distances of all placements that are this probable.
    double rival_probability = 0.05;
    /// A stated placement gets `placement_mismatch` if, with this probability, the sensor was
    /// somewhere that gives another distance, or needs the other family's method.
    double mismatch_probability = 0.8;

    /// A given sensor height is usually a placement's share of the walker's, within this relative
    /// SD.
    double sensor_height_sigma = 0.08;
    double typical_height_m = 1.7;   ///< The walker's height, where none is given.
    double min_height_odds = 0.003;  ///< The least factor on the odds that it can give.
    double no_height_odds = 0.01;    ///< The factor for a placement that has no usual height.

    /// A leg's navigation fails if its steps cover less of the walking, or it loses the stance.
    double min_covered_share = 0.5;
    /// The shank's method measures a foot too, but the foot's misses what a shank moves in stance.
    /// So the foot's fails if it gives less than this share of the shank's distance.
    double min_foot_share = 0.93;
    double failed_leg_odds = 0.02;  ///< The factor on the odds of a leg whose navigation fails.
    /// Navigation is sound if the shank's method gives a narrower interval than this. On a thigh it
    /// can work, but is seldom sound.
    double sound_half_width = 0.11;
    double sound_leg_odds = 10.0;  ///< The factor on the odds of a leg whose navigation is sound.
};

struct PlacementChoice {
    Placement placement = Placement::waist;
    std::vector<Warning> warnings;
    /// Where it is unsure: its distance over the excerpt, and the least and most of its rivals'.
    double excerpt_m = 0.0;
    std::array<double, 2> rivals_m = {0.0, 0.0};
    double excerpt_s = 0.0;

    /// The interval of the whole recording's distance, widened to hold the rivals' distances.
    std::array<double, 2> widened(const std::array<double, 2>& interval_m, double distance_m,
                                  double duration_s) const;
};

/// The placement whose distance is most likely right.
PlacementChoice choose_placement(const PlacementEvidence& evidence,
                                 const PlacementChoiceParams& params = {});
/// The stated placement, with a warning if the evidence is against its distance.
PlacementChoice check_placement(Placement stated, const PlacementEvidence& evidence,
                                const PlacementChoiceParams& params = {});

}  // namespace odograph
