#include "pipeline/analysis.hpp"

namespace odograph {

void Analysis::push_gps(const std::vector<GpsFix>& fixes) {
    const std::vector<GpsFix> taken = engine_.push_gps(fixes);
    evidence_.gps_fixes.insert(evidence_.gps_fixes.end(), taken.begin(), taken.end());
}

void Analysis::push_fixes(const std::vector<LocalFix>& fixes) {
    const std::vector<MappedFix> mapped = mapped_fixes(fixes, engine_.position_params());
    engine_.push_fixes(mapped);
    evidence_.local_fixes.insert(evidence_.local_fixes.end(), mapped.begin(), mapped.end());
}

Walk Analysis::finish() {
    engine_.finish();
    const Options& options = engine_.setup().options;
    const EngineParams& params = engine_.params();
    const bool on_leg = engine_.setup().traits().family == Family::leg;
    Findings& found = engine_.found;

    Walk walk;
    walk.method = options.method;
    walk.duration_s = engine_.input().duration_s();
    engine_.take_steps(walk.steps);
    // Turns are found before the compass corrects the heading, as its corrections are no turns.
    if (options.has_gyroscope) walk.turns = find_turns(walk.steps, params.turns);
    const CompassUse compass = steer_by_compass(walk.steps, options.has_gyroscope, params.compass);
    if (compass == CompassUse::disturbed) {
        found.warn("compass_disturbed",
                   "The magnetic field is disturbed, or the magnetometer is uncalibrated or has "
                   "other axes than the gyroscope, so the "
                   "track does not use it. Distance is not affected.");
    } else if (compass == CompassUse::unchecked) {
        found.warn("compass_unchecked",
                   "The sensor turned too little to show the magnetometer's offset, so the track's "
                   "north is right only if it was calibrated. Distance is not affected.");
    }
    walk.strides = on_leg ? std::move(found.strides) : strides_from_steps(walk.steps);
    walk.initial_contacts_s = std::move(found.initial_contacts_s);
    walk.final_contacts_s = std::move(found.final_contacts_s);
    walk.bouts = find_bouts(walk.steps, walk.strides, !on_leg, params.bouts);
    if (!options.has_gyroscope) walk.turns = find_turns(walk.steps, params.turns);
    BoutCounter(params.bouts).number(walk.steps);
    mark_steady(walk.steps, walk.strides, walk.turns, params.steady);
    // A sensor on a limb is nearer to one foot, and would show an asymmetry that is its own.
    walk.gait = gait_table(walk.steps, walk.strides, engine_.setup().traits().on_trunk);
    walk.motion = label_time(walk.steps, engine_.input().background, params.motion_spans);
    engine_.input().wear.finish();
    walk.non_wear = std::move(engine_.input().wear.non_wear);
    evidence_.knows_north = compass == CompassUse::used || compass == CompassUse::unchecked;
    lay_walk_track(walk, std::move(evidence_), engine_);
    walk.learned = engine_.learned();
    walk.warnings = engine_.warnings();
    walk.distance_m = engine_.distance_m();
    walk.distance_interval_m = engine_.distance_interval_m();
    return walk;
}

}  // namespace odograph
