#include "placement/traits.hpp"

#include <algorithm>
#include <optional>

#include "odograph/constants.hpp"
#include "odograph/error.hpp"

namespace odograph {
namespace {

using Overrides = decltype(PlacementTraits::parameters);

/// A value in `special` takes the place of one in `general`.
Overrides joined(const Overrides& general, Overrides special) {
    for (const auto& entry : general) {
        const auto same_name = [&](const auto& own) { return own.first == entry.first; };
        if (std::none_of(special.begin(), special.end(), same_name)) special.push_back(entry);
    }
    return special;
}

/// One row for each placement, in the order of `kPlacementNames`. The defaults of the leg's
/// parameters suit the foot, and those of the body's suit the waist.
std::array<PlacementTraits, kPlacementNames.size()> placement_table() {
    // clang-format off
    const Overrides limb = {
        // A thigh feels its own leg's impact far more than the other's, and an arm hardly any. The
        // swing hides the onset of a contact.
        {"body.cutter.contacts.impact_weight", 0.2},
        {"body.cutter.contacts.onset_weight", 0.3},
        // Beside the peak of the swing, the other leg's step may leave only a shoulder.
        {"body.cutter.contacts.smooth_s", 0.05},
        // Its contacts are less plain, and to miss one in a slow walk can end the bout.
        {"body.cutter.contacts.min_log_odds", -0.5},
        {"body.cutter.max_step_periods", 2.6},
        // Its swing hides the forward acceleration by which the trunk tells a brisk walk from a run.
        {"body.model.runs.vault_share", kInfinity},
        // It moves about the centre of mass, so its velocity is less sure, and its left and right
        // steps always differ.
        {"body.calibration.filter.lever_arm_sigma_m", 0.25},
        {"body.calibration.shortfall", 0.0},
        {"body.calibration.floor_per_swing_s2", 0.025},
        {"body.model.axes.vote.on_limb", 1.0},
    };
    const Overrides on_thigh = joined(limb, {
        // It swings like a pendulum, whose acceleration varies less in its own axes.
        {"body.gyroscope.max_variance_ratio", 3.0},
        // A pocket or a strap is below the hips.
        {"body.cutter.above_hips_legs", -0.18},
        {"body.cutter.on_thigh", 1.0},
        // Only a gyroscope tells the pelvis acceleration from the swing of the thigh.
        {"body.model.direction.needs_gyroscope", 1.0},
        {"body.model.direction.min_forward_share", 0.15},
        {"body.calibration.floor_sigma", 0.055},
    });
    const Overrides pocket = joined(on_thigh, {{"body.calibration.steady_mps", 0.04}});
    const Overrides thigh = joined(on_thigh, {
        // Strapped on lower down, it swings further, and its velocity follows the body's less well.
        {"body.calibration.steady_mps", 0.2},
        {"body.calibration.per_speed_change", 1.5},
        // It is never calm, and its few calmest readings fit wrong axes of the gyroscope as well.
        {"input.corrector.finder.axes.unrest_floor_mps", 1.0},
    });
    const Overrides carried = joined(limb, {
        // It swings freely and fast, so its acceleration hardly varies in its own axes.
        {"body.gyroscope.max_variance_ratio", 8.0},
        {"body.gyroscope.max_velocity_mps", 3.0},
        // A hand or a bag can move as it likes, so its change of velocity says little of the body's.
        {"body.calibration.steady_mps", 0.15},
        {"body.calibration.floor_sigma", 0.35},
        {"body.calibration.episode_sigma", 0.15},
        {"body.model.prior.turn_sigma", 0.6},
        // It turns against the body, and shows no backward or sideways steps.
        {"body.model.axes.loose", 1.0},
        {"body.model.direction.forward_only", 1.0},
    });
    const Overrides hand = joined(carried, {
        // Strangers and their phones differ most here, so more doubtful steps are let through.
        {"body.cutter.contacts.min_log_odds", -1.0},
        {"body.gate.opening_log_odds", 5.0},
        {"body.gate.bout_log_odds", 2.5},
    });
    return {{
        // family      published site        in/on  trunk  height  ratio Hz
        {Family::leg,  PublishedSite::foot,  "on",  false, kNan,   1.35, 20, {}},

        {Family::leg,  PublishedSite::shank, "on",  false, kNan,   1.5,  20, {
            // A shank never stops turning, and its sensor wobbles on the skin.
            {"leg.navigator.shoe_window_s", 0.15},
            {"leg.navigator.shoe_speed_per_rate_m", 0.03},
            {"leg.navigator.shoe_speed_per_acc_s", 0.03},
            {"leg.navigator.min_zupt_sigma_mps", 0.05},
            {"leg.navigator.smoothing_s", 0.24},
            {"leg.navigator.neighbourhood_s", 0.25},
            {"leg.navigator.candidate_ratio", 2.5},
            {"leg.navigator.rest.window_s", 1.0},
            {"leg.navigator.rest.jump_rests", 2.0},
            {"leg.navigator.run_acc_gate_sigmas", 4.0},
            {"leg.navigator.gate_mps", 0.08},
            {"leg.navigator.filter.acc_bias_sigma_mps2", 0.1},
            {"leg.navigator.filter.acc_scale_sigma", 0.005},
            {"leg.navigator.filter.velocity_per_second_difference", 0.1},
            {"leg.stepper.correlated_share", 0.25},
            {"leg.stepper.scale_sigma", 0.01},
            {"leg.stepper.on_foot", 0.0},
            // It pivots about the ankle, which is no perfect hinge.
            {"leg.pivots_at_ankle", 1.0},
            {"leg.navigator.filter.lever_arm_m", 0.2},
            {"leg.navigator.filter.lever_arm_sigma_m", 0.1},
            {"leg.navigator.filter.lever_arm_horizontal_sigma_m", 0.005},
            {"leg.min_lever_arm_sigma_m", 0.03},
            // That also looks like a delay or a scale of the gyroscope, and like a slope.
            {"leg.navigator.filter.delay.model_sigma", 0.008},
            {"leg.navigator.filter.delay.wide_share", 0.2},
            {"leg.stepper.refiner.heading_bias.model_sigma", 0.04},
            {"leg.navigator.filter.gyr_scale.model_sigma", 0.03},
            {"leg.stepper.refiner.slope_sigma", 0.03},
            {"leg.stepper.refiner.ramp_slope", 0.05},
            {"leg.stepper.refiner.stair_slope", 0.2},
            // It pitches less while it moves, so a fault of the gyroscope shows less in the closure.
            {"leg.check.sound_mismatch", 0.03},
            {"leg.check.warning_mismatch", 0.045},
            {"leg.check.innovation_weight", 0.3},
            {"leg.check.sigma_per_mismatch", 3.0},
            // It is fast before the toes leave, and its roll in the swing tells the side.
            {"leg.stepper.stride.toe_off_speed_share", 1.0},
            {"leg.stepper.stride.side_weight_per_lateral_m", 0.0},
            {"leg.stepper.stride.side_weight_per_roll_rad", 5.5},
        }},

        {Family::body, PublishedSite::trunk, "on",  true,  0.59,   2.0,  15, {}},

        {Family::body, PublishedSite::trunk, "in",  false, kNan,   2.0,  15, pocket},

        {Family::body, PublishedSite::trunk, "on",  true,  0.74,   2.0,  15, {
            // The chest is above the hips, and moves about the centre of mass.
            {"body.cutter.above_hips_legs", 0.38},
            {"body.calibration.measured_share", 0.5},
            {"body.calibration.filter.lever_arm_sigma_m", 0.25},
        }},

        {Family::body, PublishedSite::trunk, "on",  false, kNan,   2.0,  15, thigh},
        {Family::body, PublishedSite::none,  "in",  false, kNan,   2.0,  15, hand},
        {Family::body, PublishedSite::none,  "on",  false, kNan,   2.0,  12, carried},
        {Family::body, PublishedSite::none,  "on",  false, kNan,   2.0,  15, carried},
        {Family::body, PublishedSite::none,  "in",  false, kNan,   2.0,  15, carried},
    }};
    // clang-format on
}

std::string choices_in(const std::optional<Family>& family) {
    std::string text;
    for (std::size_t i = 0; i < kPlacementNames.size(); ++i) {
        if (family && traits_of(static_cast<Placement>(i)).family != *family) continue;
        text += (text.empty() ? "" : ", ") + std::string(kPlacementNames[i]);
    }
    return text.replace(text.rfind(", "), 2, " or ");
}

}  // namespace

const PlacementTraits& traits_of(Placement placement) {
    static const auto table = placement_table();
    return table.at(static_cast<std::size_t>(placement));
}

std::string placement_choices(Family family) { return choices_in(family); }
std::string placement_choices() { return choices_in(std::nullopt); }

bool is_on_leg(Placement placement) { return traits_of(placement).family == Family::leg; }

Placement placement_named(std::string_view name) {
    for (std::size_t i = 0; i < kPlacementNames.size(); ++i) {
        if (kPlacementNames[i] == name) return static_cast<Placement>(i);
    }
    throw InputError("unknown placement '" + std::string(name) + "': use " + placement_choices());
}

}  // namespace odograph
