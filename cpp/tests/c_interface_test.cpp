#include <cstddef>
#include <cstring>

#include "bobbing_walk.hpp"
#include "check.hpp"
#include "odograph/odograph.h"
#include "odograph/pipeline/analyzer.hpp"
#include "odograph/pipeline/tracker.hpp"

namespace {

using namespace odograph;

template <typename Struct>
Struct sized() {
    Struct made{};
    made.size = sizeof made;
    return made;
}

odograph_options c_waist_options() {
    auto options = sized<odograph_options>();
    options.placement = "waist";
    options.rate_hz = BobbingWalk::kRate_hz;
    return options;
}

odograph_samples c_samples(const ImuBlock& block) {
    return {sizeof(odograph_samples), block.size, block.acc, block.gyr, nullptr, nullptr};
}

odograph_totals c_totals(const odograph_options& options, const odograph_samples& samples) {
    odograph_walk* walk = nullptr;
    auto totals = sized<odograph_totals>();
    CHECK(odograph_analyze(&options, &samples, &walk, nullptr) == ODOGRAPH_OK);
    CHECK(odograph_walk_totals(walk, &totals, nullptr) == ODOGRAPH_OK);
    odograph_walk_free(walk);
    return totals;
}

bool says(const odograph_error& error, const char* words) {
    return std::strstr(error.message, words) != nullptr;
}

}  // namespace

TEST(c_analyzer_gives_the_tables_of_the_cpp_one) {
    const BobbingWalk given(20.0);
    Options options;
    options.rate_hz = BobbingWalk::kRate_hz;
    options.height_m = 1.9;
    Analyzer direct(options);
    direct.push(given.part(0, given.size()));
    const Walk wanted = direct.finish();

    odograph_options own = c_waist_options();
    own.height_m = 1.9;
    odograph_analyzer* analyzer = nullptr;
    odograph_walk* walk = nullptr;
    odograph_error error;
    CHECK(odograph_analyzer_new(&own, &analyzer, &error) == ODOGRAPH_OK);
    for (std::size_t first = 0; first < given.size(); first += 77) {
        const odograph_samples samples = c_samples(given.part(first, 77));
        CHECK(odograph_analyzer_push(analyzer, &samples, &error) == ODOGRAPH_OK);
    }
    CHECK(odograph_analyzer_finish(analyzer, nullptr, &walk, &error) == ODOGRAPH_OK);

    auto counts = sized<odograph_counts>();
    auto step = sized<odograph_step>();
    auto stride = sized<odograph_stride>();
    auto bout = sized<odograph_bout>();
    auto gait = sized<odograph_gait>();
    CHECK(odograph_walk_counts(walk, &counts, &error) == ODOGRAPH_OK);
    CHECK(counts.steps == wanted.steps.size() && counts.steps > 30 && counts.bouts == 1);
    CHECK(odograph_walk_step(walk, 9, &step, &error) == ODOGRAPH_OK);
    CHECK(step.length_m == wanted.steps[9].length_m && step.x_m == wanted.steps[9].x_m);
    CHECK(std::string(step.motion) == "walk" && std::isnan(step.rise_m));
    CHECK(odograph_walk_stride(walk, 3, &stride, &error) == ODOGRAPH_OK);
    CHECK(stride.speed_mps == wanted.strides[3].speed_mps());
    CHECK(odograph_walk_bout(walk, 0, &bout, &error) == ODOGRAPH_OK);
    CHECK_NEAR(bout.distance_m, wanted.distance_m, 1e-9);
    CHECK(odograph_walk_gait(walk, 0, &gait, &error) == ODOGRAPH_OK);
    CHECK_NEAR(gait.cadence_per_min, 60.0 * BobbingWalk::kCadence_hz, 1.0);
    CHECK(odograph_walk_step(walk, counts.steps, &step, &error) == ODOGRAPH_BAD_CALL);
    odograph_walk_free(walk);

    CHECK(odograph_analyzer_finish(analyzer, nullptr, &walk, &error) == ODOGRAPH_BAD_CALL);
    CHECK(walk == nullptr && says(error, "has finished"));
    odograph_analyzer_free(analyzer);
}

TEST(c_tracker_goes_on_from_its_state_and_follows_fixes) {
    const BobbingWalk given(30.0);
    const double start[] = {100.0, 200.0, 90.0};
    odograph_options options = c_waist_options();
    options.start = start;
    odograph_tracker* tracker = nullptr;
    odograph_error error;
    CHECK(odograph_tracker_new(&options, &tracker, &error) == ODOGRAPH_OK);
    auto step = sized<odograph_step>();
    constexpr std::size_t kSecond = 25;
    for (std::size_t second = 0; second * kSecond < given.size(); ++second) {
        if (second == 15) {
            char* state = nullptr;
            CHECK(odograph_tracker_save_state(tracker, &state, &error) == ODOGRAPH_OK);
            odograph_tracker_free(tracker);
            CHECK(odograph_tracker_from_state(state, &tracker, &error) == ODOGRAPH_OK);
            odograph_text_free(state);
        }
        const auto t_s = static_cast<double>(second);
        const double walked_m = std::clamp(t_s - BobbingWalk::kStand_s, 0.0, 30.0) *
                                BobbingWalk::kCadence_hz * BobbingWalk::kStep_m;
        CHECK(odograph_tracker_push_fix(tracker, t_s, 100.0, 200.0 + walked_m, 0.5, &error) == 0);
        const odograph_samples samples = c_samples(given.part(second * kSecond, kSecond));
        std::size_t count = 0;
        CHECK(odograph_tracker_push(tracker, &samples, &count, &error) == ODOGRAPH_OK);
        if (count > 0) CHECK(odograph_tracker_step(tracker, count - 1, &step, &error) == 0);
    }
    auto totals = sized<odograph_totals>();
    CHECK(odograph_tracker_flush(tracker, nullptr, &error) == ODOGRAPH_OK);
    CHECK(odograph_tracker_totals(tracker, &totals, &error) == ODOGRAPH_OK);
    odograph_tracker_free(tracker);
    CHECK_NEAR(static_cast<double>(totals.step_count), 30.0 * BobbingWalk::kCadence_hz, 3.0);
    CHECK(std::string(totals.placement) == "waist");
    CHECK_NEAR(step.x_m, 100.0, 1.0);
    CHECK_NEAR(step.y_m,
               200.0 + (step.end_s - BobbingWalk::kStand_s) * BobbingWalk::kCadence_hz *
                           BobbingWalk::kStep_m,
               1.5);
}

TEST(c_calibration_makes_a_walk_as_long_as_it_is_known_to_be) {
    const BobbingWalk given(15.0);
    const odograph_samples samples = c_samples(given.part(0, given.size()));
    odograph_options options = c_waist_options();
    options.treadmill = 1;
    auto known = sized<odograph_known_walk>();
    known.samples = &samples;
    known.distance_m = 1.2 * c_totals(options, samples).distance_m;
    const odograph_known_walk* walks[] = {&known};
    odograph_profile* profile = nullptr;
    odograph_error error;
    CHECK(odograph_calibrate(&options, walks, 1, &profile, &error) == ODOGRAPH_OK);
    char* text = nullptr;
    CHECK(odograph_profile_to_json(profile, &text, &error) == ODOGRAPH_OK);
    odograph_profile_free(profile);
    CHECK(odograph_profile_from_json(text, &profile, &error) == ODOGRAPH_OK);
    odograph_text_free(text);

    odograph_options calibrated = options;
    calibrated.placement = nullptr;
    calibrated.profile = profile;
    CHECK_NEAR(c_totals(calibrated, samples).distance_m / known.distance_m, 1.0, 0.015);
    odograph_profile_free(profile);

    known.distance_m *= 10.0;
    CHECK(odograph_calibrate(&options, walks, 1, &profile, &error) == ODOGRAPH_BAD_INPUT);
    CHECK(profile == nullptr && says(error, "cannot be"));

    const double span[] = {8.0, 25.0, 18.0};
    known = {sizeof known, &samples, span, 1, 0.0};
    CHECK(odograph_calibrate(&options, walks, 1, &profile, &error) == ODOGRAPH_BAD_INPUT);
    CHECK(says(error, "does not lie in it"));
}

TEST(c_finder_is_not_sure_without_walking) {
    const BobbingWalk given(0.0);
    const odograph_samples samples = c_samples(given.part(0, given.size()));
    odograph_options options = c_waist_options();
    options.placement = nullptr;
    odograph_finder* finder = nullptr;
    const char* placement = nullptr;
    std::int32_t is_sure = 1;
    CHECK(odograph_finder_new(&options, &finder, nullptr) == ODOGRAPH_OK);
    CHECK(odograph_finder_push(finder, &samples, nullptr, nullptr) == ODOGRAPH_OK);
    CHECK(odograph_finder_finish(finder, &placement, &is_sure, nullptr) == ODOGRAPH_OK);
    CHECK(placement != nullptr && is_sure == 0);
    odograph_finder_free(finder);
}

TEST(c_params_reach_a_published_method) {
    const char* names[] = {"shoe.threshold"};
    double value = 3e4;
    odograph_options options = c_waist_options();
    options.placement = "foot";
    options.method = "openshoe";
    options.rate_hz = 100.0;
    options.param_names = names;
    options.param_values = &value;
    options.param_count = 1;
    odograph_tracker* tracker = nullptr;
    odograph_error error;
    CHECK(odograph_tracker_new(&options, &tracker, &error) == ODOGRAPH_OK);
    odograph_tracker_free(tracker);
    value = -1.0;
    CHECK(odograph_tracker_new(&options, &tracker, &error) == ODOGRAPH_BAD_INPUT);
    CHECK(says(error, "shoe.threshold"));
}

TEST(c_structs_of_other_versions_are_read_and_filled_as_far_as_they_go) {
    odograph_options older = c_waist_options();
    older.size = offsetof(odograph_options, height_m);
    older.height_m = 180.0;
    odograph_tracker* tracker = nullptr;
    odograph_error error;
    CHECK(odograph_tracker_new(&older, &tracker, &error) == ODOGRAPH_OK);
    odograph_totals totals{offsetof(odograph_totals, distance_m), nullptr, 7, 7, 7.0, 7.0, 7.0};
    CHECK(odograph_tracker_totals(tracker, &totals, &error) == ODOGRAPH_OK);
    CHECK(totals.step_count == 0 && totals.distance_m == 7.0);
    odograph_tracker_free(tracker);

    struct {
        odograph_options known;
        double added;
    } newer{c_waist_options(), 0.0};
    newer.known.size = sizeof newer;
    CHECK(odograph_tracker_new(&newer.known, &tracker, &error) == ODOGRAPH_OK);
    odograph_tracker_free(tracker);
    newer.added = 1.0;
    CHECK(odograph_tracker_new(&newer.known, &tracker, &error) == ODOGRAPH_BAD_CALL);
}

TEST(c_calls_that_fail_say_why_and_throw_nothing) {
    odograph_tracker* tracker = nullptr;
    odograph_error error;
    const auto fails = [&](const odograph_options& options, odograph_status status,
                           const char* words) {
        return odograph_tracker_new(&options, &tracker, &error) == status && tracker == nullptr &&
               says(error, words);
    };
    odograph_options options = c_waist_options();
    options.size = 0;
    CHECK(fails(options, ODOGRAPH_BAD_CALL, "sizeof"));
    options = c_waist_options();
    options.placement = nullptr;
    CHECK(fails(options, ODOGRAPH_BAD_INPUT, "placement is needed"));
    options = c_waist_options();
    options.param_count = 1;
    CHECK(fails(options, ODOGRAPH_BAD_CALL, "param_names"));
    std::string long_name;
    while (long_name.size() < 3000) long_name += "é";
    options = c_waist_options();
    options.placement = long_name.c_str();
    CHECK(fails(options, ODOGRAPH_BAD_INPUT, "é"));
    CHECK(std::string(error.message).back() != long_name.front());

    CHECK(odograph_tracker_new(nullptr, &tracker, nullptr) == ODOGRAPH_BAD_CALL);
    CHECK(odograph_tracker_push(nullptr, nullptr, nullptr, &error) == ODOGRAPH_BAD_CALL);
    CHECK(odograph_tracker_from_state("{", &tracker, &error) == ODOGRAPH_BAD_INPUT);
    options = c_waist_options();
    CHECK(odograph_tracker_new(&options, &tracker, &error) == ODOGRAPH_OK && !error.message[0]);
    const double row[] = {0.0, 0.0, 9.8};
    const odograph_samples without_gyroscope = c_samples({1, row});
    CHECK(odograph_tracker_push(tracker, &without_gyroscope, nullptr, &error) ==
          ODOGRAPH_BAD_INPUT);
    odograph_tracker_free(tracker);
}
