#include "placement/placement_choice.hpp"

#include <map>

#include "check.hpp"

namespace placement_choice_test {

using namespace odograph;

struct Known {
    double probability;
    double distance_m;
};

/// A trial of any other placement throws.
PlacementEvidence evidence_of(const std::map<Placement, Known>& known) {
    PlacementEvidence evidence;
    evidence.walks = true;
    for (const auto& [placement, each] : known)
        evidence.probabilities[static_cast<std::size_t>(placement)] = each.probability;
    evidence.trial = [known](Placement placement) {
        return PlacementTrial{known.at(placement).distance_m};
    };
    return evidence;
}

TEST(placement_choice_takes_the_distance_that_most_agree_with) {
    const PlacementChoice choice =
        choose_placement(evidence_of({{Placement::waist, {0.45, 92.0}},
                                      {Placement::hand, {0.4, 108.0}},
                                      {Placement::chest, {0.15, 100.0}}}));
    CHECK(choice.placement == Placement::chest);
    CHECK(choice.warnings.empty());
}

TEST(placement_choice_scales_a_rival_from_the_excerpt_to_the_whole) {
    PlacementChoice choice = choose_placement(
        evidence_of({{Placement::waist, {0.6, 100.0}}, {Placement::wrist, {0.4, 130.0}}}));
    CHECK(choice.placement == Placement::waist);
    CHECK(choice.warnings.at(0).message.find("on the wrist, which gives 30 % more") !=
          std::string::npos);
    choice.excerpt_s = 100.0;
    const auto [low_m, high_m] = choice.widened({450.0, 550.0}, 500.0, 1000.0);
    CHECK_NEAR(low_m, 450.0, 1e-9);
    CHECK_NEAR(high_m, 650.0, 1e-9);
}

TEST(placement_choice_scales_a_rival_by_time_where_the_choice_found_nothing) {
    PlacementChoice choice = choose_placement(
        evidence_of({{Placement::waist, {0.6, 0.0}}, {Placement::wrist, {0.4, 130.0}}}));
    choice.excerpt_s = 100.0;
    CHECK_NEAR(choice.widened({0.0, 0.0}, 0.0, 300.0)[1], 390.0, 1e-9);
}

TEST(placement_check_warns_only_where_the_distance_differs) {
    for (const double waist_m : {95.0, 70.0}) {
        const auto evidence =
            evidence_of({{Placement::waist, {0.01, waist_m}}, {Placement::hand, {0.99, 100.0}}});
        CHECK(check_placement(Placement::waist, evidence).warnings.empty() == (waist_m == 95.0));
    }
}

}  // namespace placement_choice_test
