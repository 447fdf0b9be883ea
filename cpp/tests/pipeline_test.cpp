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

TEST(published_waist_methods_count_a_bobbing_walk) {
    const BobbingWalk walk(10.0);
    Options options = BobbingWalk::options();
    for (const char* method : {"logic", "hmm", "drorsen-1"}) {
        options.method = method;
        CHECK_NEAR(static_cast<double>(walk.analyze(options, true).steps.size()), 18.0, 4.0);
    }
    CHECK_THROWS(InputError, Tracker{options});
}
