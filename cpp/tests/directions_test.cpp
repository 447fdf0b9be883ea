#include "body/motion/directions.hpp"

#include "body_inputs.hpp"
#include "check.hpp"

namespace directions_test {

using namespace body_inputs;

constexpr double kSpeed_mps = 1.2;

/// The leveller's loop is off, so a change of velocity stays as it was measured.
std::string labels(std::vector<GaitInterval> intervals, bool has_gyroscope, Complex facing = 1.0,
                   Motion motion = Motion::walk) {
    std::vector<DirectionFinder::Input> inputs;
    for (GaitInterval& interval : intervals) interval.has_gyroscope = has_gyroscope;
    for (const GaitInterval& interval : intervals)
        inputs.push_back(
            {&interval, interval.walks() ? motion : Motion::other, facing, kSpeed_mps});
    return letters_of(DirectionFinder({}, 0.0).classify(inputs));
}

TEST(direction_finder_follows_the_pelvis_acceleration) {
    const std::string letters = "wwwwwbbbbbbbLLLLLLLRRRRRRRwwwww";
    CHECK(labels(gait(letters), false) == letters);
    CHECK(labels(gait("<wwwww>"), false, kLeftward) == "RRRRRRR");
}

TEST(direction_finder_ignores_one_contrary_step) {
    CHECK(labels(gait("wwwwbwwww"), false) == "wwwwwwwww");
}

TEST(direction_finder_takes_a_brisk_step_to_go_forward) {
    auto steps = gait("wwwLLLLLLL");
    for (GaitInterval& step : steps) step.rhythm.anteroposterior_mps2 = 2.0;
    CHECK(labels(steps, false) == "wwwwwwwwww");
}

TEST(direction_finder_follows_the_velocity_of_a_start) {
    for (const Motion motion : {Motion::walk, Motion::backward, Motion::left, Motion::right}) {
        auto intervals = gait(".<www");
        for (GaitInterval& interval : intervals)
            interval.rhythm.pelvis_acc_mps2 = interval.rhythm.anteroposterior_mps2 = 0.0;
        intervals[1].increments.mean_change = intervals[2].increments.mean_change =
            as_vector(0.5 * travel_direction(motion));
        CHECK(labels(intervals, true) == "." + letters_of(std::vector<Motion>(4, motion)));
        CHECK(labels(intervals, false) == ".wwww");
    }
}

TEST(direction_finder_leaves_runs_and_the_users_labels) {
    auto steps = gait("bbbbbb");
    CHECK(labels(steps, false, 1.0, Motion::run) == "rrrrrr");
    steps[2].user_motion = Motion::walk;
    CHECK(labels(steps, false) == "bbwbbb");
}

}  // namespace directions_test
