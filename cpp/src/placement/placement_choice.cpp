#include "placement/placement_choice.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "placement/traits.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

std::size_t index_of(Placement placement) { return static_cast<std::size_t>(placement); }

/// Such as "in the pocket".
std::string place_text(Placement placement) {
    return std::string(traits_of(placement).preposition) + " the " +
           std::string(name_of(placement));
}

void normalize(PerPlacement<double>& probabilities) {
    const double sum = std::accumulate(probabilities.begin(), probabilities.end(), 0.0);
    for (double& each : probabilities) each /= sum;
}

/// The classifier's probabilities, weighed by how well a given sensor height suits each placement.
PerPlacement<double> before_trials(const PlacementEvidence& evidence,
                                   const PlacementChoiceParams& params) {
    PerPlacement<double> probabilities = evidence.probabilities;
    if (!evidence.sensor_height_m) return probabilities;
    const double share =
        *evidence.sensor_height_m / evidence.height_m.value_or(params.typical_height_m);
    for (std::size_t i = 0; i < probabilities.size(); ++i) {
        const double usual = traits_of(static_cast<Placement>(i)).sensor_height_share;
        const double odds =
            std::exp(-0.5 * square(std::log(share / usual) / params.sensor_height_sigma));
        probabilities[i] *=
            std::isnan(usual) ? params.no_height_odds : std::fmax(odds, params.min_height_odds);
    }
    normalize(probabilities);
    return probabilities;
}

/// The placements with their probabilities, once the legs' navigation has had its say.
class PlacementCandidates {
public:
    PlacementCandidates(const PlacementEvidence& evidence, const PlacementChoiceParams& params)
        : evidence_(evidence), params_(params), probabilities_(before_trials(evidence, params)) {
        // Of equals, the waist comes first.
        for (std::size_t i = 0; i < ranked_.size(); ++i)
            ranked_[i] = static_cast<Placement>((i + index_of(Placement::waist)) % ranked_.size());
        for (const Placement each : ranked_) {
            if (is_on_leg(each) &&
                probability(each) * params.sound_leg_odds >= params.min_probability)
                probabilities_[index_of(each)] *= navigation_odds(each);
        }
        normalize(probabilities_);
        std::stable_sort(ranked_.begin(), ranked_.end(),
                         [&](Placement a, Placement b) { return probability(a) > probability(b); });
    }

    /// All placements, the most probable first.
    const PerPlacement<Placement>& ranked() const { return ranked_; }
    double probability(Placement placement) const { return probabilities_[index_of(placement)]; }

    const PlacementTrial& trial(Placement placement) {
        std::optional<PlacementTrial>& known = trials_[index_of(placement)];
        if (!known) known = evidence_.trial(placement);
        return *known;
    }

    /// The other placements at which the sensor may be and that pass a test, the most probable
    /// first.
    template <typename Test>
    std::vector<Placement> others(Placement used, Test&& passes) const {
        std::vector<Placement> found;
        for (const Placement other : ranked_) {
            if (other != used && probability(other) >= params_.min_probability && passes(other))
                found.push_back(other);
        }
        return found;
    }

    /// False if either distance is unknown.
    bool differs(Placement used, Placement actual) {
        const double actual_m = trial(actual).distance_m;
        return std::abs(trial(used).distance_m - actual_m) >
               std::max(params_.same_share * actual_m, params_.same_m);
    }

    /// Where the sensor may be, if the distance of `used` is wrong or cannot be compared.
    std::vector<Placement> rivals_of(Placement used) {
        return others(used, [&](Placement other) {
            return differs(used, other) || (evidence_.walks && std::isnan(trial(other).distance_m));
        });
    }

    /// The probability of these, among the placements that are not negligible.
    double probability(const std::vector<Placement>& placements) const {
        double sum = 0.0;
        double total = 0.0;
        for (const Placement each : placements) sum += probability(each);
        for (const double each : probabilities_)
            total += each >= params_.min_probability ? each : 0.0;
        return sum / total;
    }

private:
    double navigation_odds(Placement placement) {
        if (!evidence_.walks) return 1.0;
        const PlacementTrial& leg = trial(placement);
        if (std::isnan(leg.distance_m)) return 1.0;
        const PlacementTrial& shank = trial(Placement::shank);
        if (leg.lost_stance || leg.covered_share < params_.min_covered_share ||
            leg.distance_m < params_.min_foot_share * shank.distance_m)
            return params_.failed_leg_odds;
        return shank.relative_half_width < params_.sound_half_width ? params_.sound_leg_odds : 1.0;
    }

    const PlacementEvidence& evidence_;
    const PlacementChoiceParams& params_;
    PerPlacement<double> probabilities_;
    PerPlacement<Placement> ranked_{};
    PerPlacement<std::optional<PlacementTrial>> trials_;
};

/// Such as ", which gives 25 % more distance".
std::string difference_text(double used_m, double other_m) {
    constexpr double kPercent = 100.0;
    constexpr double kMostRatio = 3.0;
    if (std::isnan(used_m) || std::isnan(other_m)) return "";
    if (other_m == used_m) return "";
    if (other_m >= kMostRatio * used_m) return ", which gives far more distance";
    return ", which gives " +
           std::to_string(std::lround(kPercent * std::abs(other_m / used_m - 1.0))) +
           (other_m > used_m ? " % more distance" : " % less distance");
}

}  // namespace

std::array<double, 2> PlacementChoice::widened(const std::array<double, 2>& interval_m,
                                               double distance_m, double duration_s) const {
    if (!(rivals_m[0] < rivals_m[1])) return interval_m;
    // The whole differs as the excerpt does, in proportion to distance, and at most to time.
    const double most = duration_s / excerpt_s;
    const double scale =
        std::max(1.0, distance_m < most * excerpt_m ? distance_m / excerpt_m : most);
    const auto whole_m = [&](double rival_m) { return distance_m + scale * (rival_m - excerpt_m); };
    return {std::clamp(whole_m(rivals_m[0]), 0.0, interval_m[0]),
            std::max(whole_m(rivals_m[1]), interval_m[1])};
}

PlacementChoice choose_placement(const PlacementEvidence& evidence,
                                 const PlacementChoiceParams& params) {
    PlacementCandidates candidates(evidence, params);
    PlacementChoice choice;
    choice.placement = candidates.ranked()[0];
    // What clearly moves like a leg, and does not navigate, may be a leg with a faulty sensor.
    const double foot = evidence.probabilities[index_of(Placement::foot)];
    const double shank = evidence.probabilities[index_of(Placement::shank)];
    const bool looks_like_leg = evidence.walks && foot + shank > params.clear_leg_probability;
    if (1.0 - candidates.probability(choice.placement) < params.unsure_probability &&
        (!looks_like_leg || is_on_leg(choice.placement)) &&
        evidence.refusals[index_of(choice.placement)].empty())
        return choice;
    double least_cost = kInfinity;
    for (const Placement each : candidates.ranked()) {
        if (!evidence.refusals[index_of(each)].empty()) continue;
        const double name_cost = params.name_cost * (1.0 - candidates.probability(each));
        if (name_cost >= least_cost ||
            (std::isfinite(least_cost) && candidates.probability(each) < params.min_probability))
            break;
        const double cost = name_cost + candidates.probability(candidates.rivals_of(each));
        if (cost >= least_cost) continue;
        least_cost = cost;
        choice.placement = each;
    }

    std::vector<Placement> rivals = candidates.rivals_of(choice.placement);
    if (looks_like_leg && !is_on_leg(choice.placement)) {
        rivals.insert(rivals.begin(), foot > shank ? Placement::foot : Placement::shank);
    } else if (candidates.probability(rivals) < params.unsure_probability) {
        return choice;
    }
    choice.excerpt_m = candidates.trial(choice.placement).distance_m;
    choice.rivals_m = {choice.excerpt_m, choice.excerpt_m};
    for (const Placement rival : rivals) {
        const double rival_m = candidates.trial(rival).distance_m;
        if (rival != rivals[0] && candidates.probability(rival) < params.rival_probability)
            continue;
        choice.rivals_m = {std::fmin(choice.rivals_m[0], rival_m),
                           std::fmax(choice.rivals_m[1], rival_m)};
    }
    const std::string& refusal = evidence.refusals[index_of(rivals[0])];
    choice.warnings.push_back(
        {"placement_unsure",
         "The sensor was taken to be " + place_text(choice.placement) + ", but may have been " +
             place_text(rivals[0]) +
             difference_text(choice.excerpt_m, candidates.trial(rivals[0]).distance_m) +
             (evidence.walks ? "" : ": there is too little steady walking to tell") +
             (refusal.empty() ? ". State the placement to be sure."
                              : ". If so, the result is wrong, because " + refusal + ".")});
    return choice;
}

PlacementChoice check_placement(Placement stated, const PlacementEvidence& evidence,
                                const PlacementChoiceParams& params) {
    PlacementChoice choice;
    choice.placement = stated;
    // A sensor height can speak for a stated placement, but not against it: it may be a child's.
    const double probability = std::max(evidence.probabilities[index_of(stated)],
                                        before_trials(evidence, params)[index_of(stated)]);
    if (!evidence.walks || 1.0 - probability < params.mismatch_probability) return choice;
    PlacementCandidates candidates(evidence, params);
    const std::vector<Placement> rivals = candidates.others(stated, [&](Placement other) {
        return is_on_leg(other) != is_on_leg(stated) || candidates.differs(stated, other);
    });
    if (candidates.probability(rivals) < params.mismatch_probability) return choice;
    choice.warnings.push_back(
        {"placement_mismatch",
         "The placement is given as " + std::string(name_of(stated)) +
             ", but the signal looks like that of a sensor " + place_text(rivals[0]) +
             difference_text(candidates.trial(stated).distance_m,
                             candidates.trial(rivals[0]).distance_m) +
             ". If that is where it was, the result is wrong: say so, or use 'auto'."});
    return choice;
}

}  // namespace odograph
