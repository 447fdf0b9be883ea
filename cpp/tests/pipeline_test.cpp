#include <algorithm>

#include "bobbing_walk.hpp"
#include "check.hpp"
#include "odograph/error.hpp"
#include "odograph/pipeline/analyzer.hpp"
#include "odograph/pipeline/tracker.hpp"

namespace {

using namespace odograph;

}  // namespace

TEST(a_tracker_gives_the_steps_of_an_analyzer_on_the_trunk) {
    const BobbingWalk walk(10.0);
    for (const Placement placement : {Placement::waist, Placement::pocket, Placement::chest}) {
        const Walk wanted = walk.analyze(BobbingWalk::options(placement), false);
        CHECK_NEAR(static_cast<double>(wanted.steps.size()), 18.0, 2.0);

        Tracker tracker(BobbingWalk::options(placement));
        std::vector<Step> steps;
        const auto keep = [&](const std::vector<Step>& more) {
            steps.insert(steps.end(), more.begin(), more.end());
        };
        for (std::size_t first = 0, count = 1; first < walk.size(); first += count++) {
            keep(tracker.push(walk.part(first, count)));
            CHECK_THROWS(InputError, tracker.push({1, walk.acc.data(), nullptr}));
        }
        keep(tracker.flush());
        CHECK(steps.size() == wanted.steps.size());
        for (std::size_t i = 0; i < steps.size(); ++i) {
            CHECK_NEAR(steps[i].end_s, wanted.steps[i].end_s, 1e-9);
            CHECK_NEAR(steps[i].length_m, wanted.steps[i].length_m, 1e-9);
        }
        CHECK_NEAR(tracker.distance_m(), wanted.distance_m, 1e-9);
    }
}

TEST(gps_calibrates_a_profile_that_survives_json) {
    const BobbingWalk outdoors(90.0);
    Options options = BobbingWalk::options();
    const Walk aided = outdoors.analyze(options, true, true);
    const double path_m = 90.0 * BobbingWalk::kCadence_hz * BobbingWalk::kStep_m;
    CHECK_NEAR(aided.distance_m, path_m, 0.04 * path_m);
    CHECK_NEAR(aided.track.back().y_m, path_m, 0.04 * path_m);
    CHECK(aided.learned.has_value());

    const BobbingWalk indoors(10.0);
    const auto miss_m = [&] {
        const Walk walk = indoors.analyze(options, true);
        double sum_m = 0.0;
        for (std::size_t i = 4; i < 14; ++i) sum_m += walk.steps.at(i).length_m;
        return std::abs(sum_m / 10.0 - BobbingWalk::kStep_m);
    };
    CHECK(miss_m() > 0.06);
    const std::string text = aided.learned->to_json();
    options.profile = Profile::from_json(text);
    CHECK(options.profile->to_json() == text);
    CHECK(miss_m() < 0.03);
    CHECK_THROWS(InputError, Profile::from_json(text.substr(0, text.size() / 2)));
}

TEST(fixes_turn_a_live_and_a_smoothed_track_into_their_frame) {
    const BobbingWalk walk(30.0);
    const double speed_mps = BobbingWalk::kCadence_hz * BobbingWalk::kStep_m;
    Tracker tracker(BobbingWalk::options());
    Analyzer analyzer(BobbingWalk::options());
    for (const double walked_s : {0.0, 8.0, 16.0, 24.0}) {
        const LocalFix fix{BobbingWalk::kStand_s + walked_s, 5.0, 7.0 - speed_mps * walked_s, 0.3};
        tracker.push_fix(fix);
        analyzer.push_fix(fix);
    }
    CHECK_THROWS(InputError, tracker.push_fix({1.0, 0.0, 0.0, -1.0}));
    analyzer.push(walk.part(0, walk.size()));
    const Step live = tracker.push(walk.part(0, walk.size())).back();
    for (const Step& step : {live, analyzer.finish().steps.at(10)}) {
        CHECK_NEAR(step.x_m, 5.0, 1.0);
        CHECK_NEAR(step.y_m, 7.0 - speed_mps * (step.end_s - BobbingWalk::kStand_s), 1.5);
        CHECK_NEAR(step.heading_deg, -90.0, 10.0);
    }
}

TEST(a_restored_tracker_goes_on_as_the_saved_one_does) {
    const BobbingWalk walk(40.0);
    Options options = BobbingWalk::options();
    options.start = Start{1.0, 2.0, 90.0};
    Tracker tracker(options);
    tracker.push_gps(walk.fixes);
    const std::size_t cut = walk.size() / 2;
    tracker.push(walk.part(0, cut));
    const std::string state = tracker.save_state();
    Tracker restored = Tracker::from_state(state);
    CHECK(restored.save_state() == state);
    CHECK(restored.distance_interval_m() == tracker.distance_interval_m());
    CHECK(restored.options().start->heading_deg == 90.0);

    const Step wanted = tracker.push(walk.part(cut, walk.size())).back();
    const Step got = restored.push(walk.part(cut, walk.size())).back();
    CHECK(restored.step_count() == tracker.step_count());
    CHECK_NEAR(got.y_m, wanted.y_m, 0.1 * wanted.y_m);
    CHECK_NEAR(got.lat, wanted.lat, 1e-5);
    CHECK_THROWS(InputError, Tracker::from_state(state.substr(0, state.size() / 2)));
}

TEST(published_waist_methods_count_a_bobbing_walk) {
    const BobbingWalk walk(10.0);
    Options options = BobbingWalk::options();
    for (const char* method : {"logic", "hmm", "drorsen-1"}) {
        options.method = method;
        CHECK_NEAR(static_cast<double>(walk.analyze(options, true).steps.size()), 18.0, 4.0);
    }
    CHECK_THROWS(InputError, Tracker{options});
}
