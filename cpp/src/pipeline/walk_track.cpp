#include "pipeline/walk_track.hpp"

#include <algorithm>

#include "navigation/gps_fusion.hpp"

namespace odograph {
namespace {

/// Leaves out the fixes that lie outside the signal's time, and returns how many those are.
std::int64_t drop_fixes_outside(std::vector<MappedFix>& fixes, const InputStage& input) {
    constexpr double kMargin_s = 5.0;
    const auto end = std::remove_if(fixes.begin(), fixes.end(), [&](const MappedFix& fix) {
        const double t_s = fix.t_s - input.first_s();
        return t_s < -kMargin_s || t_s > input.duration_s() + kMargin_s;
    });
    const auto count = static_cast<std::int64_t>(fixes.end() - end);
    fixes.erase(end, fixes.end());
    return count;
}

std::vector<TrackPoint> track_points(const std::vector<Step>& steps,
                                     const std::vector<Position>& positions,
                                     const std::vector<GpsFix>& places) {
    std::vector<TrackPoint> track;
    track.reserve(positions.size());
    double z_m = 0.0;
    for (std::size_t i = 0; i < positions.size(); ++i) {
        z_m += i > 0 ? steps[i - 1].rise_m : 0.0;
        track.push_back({i > 0 ? steps[i - 1].end_s : steps.front().start_s,
                         positions[i].place_m.real(), positions[i].place_m.imag(), z_m,
                         places.empty() ? kNan : places[i].lat,
                         places.empty() ? kNan : places[i].lon});
    }
    return track;
}

/// The positions that the steps got live, after one for where the first of them began.
std::vector<Position> live_positions(const std::vector<Step>& steps) {
    const Step& first = steps.front();
    const double off_heading_rad = first.course_rad - first.heading_rad;
    const double course_rad =
        off_heading_rad + (std::isnan(first.heading_deg) ? 0.0 : first.heading_deg * kDegree);
    std::vector<Position> positions = {
        {std::complex(first.x_m, first.y_m) - first.length_m * std::polar(1.0, course_rad)}};
    for (const Step& step : steps) positions.push_back({{step.x_m, step.y_m}});
    return positions;
}

/// The positions in the local frame, smoothed over its fixes.
std::vector<Position> local_positions(const Walked& walked, TrackEvidence& evidence,
                                      Engine& engine) {
    const std::optional<Start>& start = engine.setup().options.start;
    const std::int64_t outside = drop_fixes_outside(evidence.local_fixes, engine.input());
    const double frame_rad = start ? frame_of(start, walked.steps.front())
                             : evidence.knows_north
                                 ? 0.0
                                 : -first_straight_course(walked.steps, engine.params().track);
    // The compass holds a heading that no fix checks. Between fixes it errs much as a gyroscope.
    const bool by_compass = evidence.knows_north && evidence.local_fixes.empty() &&
                            !(start && std::isnan(start->heading_deg));
    FusedTrack fused =
        fuse_local(walked, start, evidence.local_fixes, frame_rad,
                   by_compass ? engine.params().compass_position : engine.position_params());
    fused.fixes.add_ignored(outside);
    for (const Warning& warning : fused.fixes.warnings())
        engine.found.warn(warning.code, warning.message);
    if (!fused.oriented) {
        engine.found.warn("heading_unknown",
                          "Neither the start nor the fixes show which way the walk went, so the "
                          "track may be turned any way. Give the start a heading, or two fixes "
                          "some metres apart. Distance is not affected.");
    }
    return std::move(fused.positions);
}

}  // namespace

void lay_walk_track(Walk& walk, TrackEvidence evidence, Engine& engine) {
    const Setup& setup = engine.setup();
    const Walked walked{walk.steps, engine.input().holes,
                        setup.options.has_gyroscope || evidence.knows_north};
    const bool is_local = setup.options.start || !evidence.local_fixes.empty();
    GpsTrack gps;
    if (!evidence.gps_fixes.empty() && !walk.steps.empty()) {
        gps = fuse_gps(walked, evidence.gps_fixes, setup.refine, engine.params().gps_fusion);
        if (gps.places.empty()) {
            engine.found.warn(
                "gps_unplaced",
                "The GPS never showed which way the walk went, so the track has no "
                "latitude and longitude. It needs fixes along 20 m or more of walking.");
        }
    }
    if (gps.places.empty() && evidence.knows_north && !setup.options.has_gyroscope &&
        !setup.traits().on_trunk) {
        engine.found.warn("compass_alone",
                          "Without a gyroscope, a sensor off the trunk hardly shows which way is "
                          "ahead, so the track may be askew or even reversed. Log the gyroscope "
                          "too. Distance is not affected.");
    }
    if (walk.steps.empty()) return;

    const bool by_gps = !is_local && !gps.places.empty();
    const std::vector<Position> positions = by_gps ? std::move(gps.positions)
                                            : is_local && !setup.refine
                                                ? live_positions(walk.steps)
                                                : local_positions(walked, evidence, engine);
    walk.track = track_points(walk.steps, positions, gps.places);
    if (!setup.refine) return;
    double z_m = 0.0;
    for (std::size_t i = 0; i < walk.steps.size(); ++i) {
        Step& step = walk.steps[i];
        set_position(step, positions[i + 1]);
        set_height(step, z_m);
        step.lat = walk.track[i + 1].lat;
        step.lon = walk.track[i + 1].lon;
    }
}

}  // namespace odograph
