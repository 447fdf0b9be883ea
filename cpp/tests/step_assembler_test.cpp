#include "body/step_assembler.hpp"

#include "body_inputs.hpp"
#include "check.hpp"

namespace step_assembler_test {

using namespace body_inputs;

/// The final speed is 1 m/s in the first interval and grows by 1 m/s in each. The model's is 2 m/s.
Findings assemble(std::vector<ModelledInterval> intervals, Motion motion = Motion::walk,
                  double rate_hz = 100.0) {
    StepAssembler::Params params;
    params.limits.max_walk_step_m = params.limits.max_run_step_m = params.limits.max_walk_mps =
        kInfinity;
    StepAssembler assembler(params, rate_hz, true, 0.9);
    Findings found;
    double speed_mps = 0.0;
    for (ModelledInterval& interval : intervals) {
        interval.motion = motion;
        interval.prior = {2.0, 2.0, 0.1, 0.6, 1.0};
        assembler.push(interval, {speed_mps += 1.0, 0.06}, found);
    }
    return found;
}

std::vector<ModelledInterval> bout() { return spelled<ModelledInterval>("<ss>."); }

/// Steps at one speed and step time, within the default limits.
Findings steady(std::size_t count, double speed_mps, double period_s, Motion motion = Motion::walk,
                bool has_gyroscope = true) {
    StepAssembler assembler({}, 100.0, true, 0.9);
    Findings found;
    for (ModelledInterval& interval : spelled<ModelledInterval>(std::string(count + 1, 's'))) {
        interval.start_s *= period_s / kStep_s;
        interval.end_s *= period_s / kStep_s;
        interval.motion = motion;
        interval.has_gyroscope = has_gyroscope;
        interval.prior = {speed_mps, speed_mps, 0.06, period_s, 1.0};
        assembler.push(interval, {speed_mps, 0.06}, found);
        assembler.report(found);
    }
    return found;
}

TEST(step_assembler_caps_a_step_that_no_human_makes) {
    CHECK(steady(20, 1.4, 0.5).warnings.empty());
    CHECK(steady(20, 6.0, 0.3, Motion::run).warnings.empty());
    const Findings found = steady(3, 4.0, 0.5);
    CHECK(found.steps[1].length_m == 1.5 && found.steps[1].scale_sigma > 0.25);
    CHECK(found.warnings.size() == 1 && found.warnings[0].code == "implausible_gait");
    CHECK_NEAR(steady(3, 20.0, 0.2, Motion::run).steps[1].length_m, 12.0 * 0.2, 1e-12);
}

TEST(step_assembler_doubts_a_length_that_does_not_go_with_the_cadence) {
    CHECK(steady(20, 0.3, 1.1).warnings.empty());
    CHECK(steady(5, 0.85, 1.1).warnings.empty());
    for (const Findings& found : {steady(20, 0.85, 1.1), steady(20, 2.0, 0.27)})
        CHECK(found.warnings.at(0).code == "implausible_gait" &&
              found.steps.back().scale_sigma > 0.25);
}

TEST(step_assembler_gives_the_span_of_the_steps_without_the_gyroscope) {
    const Findings found = steady(7, 1.4, 0.5, Motion::walk, false);
    CHECK(found.warnings.size() == 1 && found.warnings[0].code == "gyroscope_mismatch");
    CHECK(found.warnings[0].message.find("from 0 s to 3.5 s") != std::string::npos);
}

TEST(step_assembler_shares_each_interval_between_two_steps) {
    const Findings found = assemble(bout());
    CHECK(found.steps.size() == 3 && found.warnings.empty());
    CHECK_NEAR(found.steps[0].length_m, kStep_s * (1.0 + 0.45 * 2.0), 1e-12);
    CHECK_NEAR(found.steps[1].length_m, kStep_s * (0.55 * 2.0 + 0.45 * 3.0), 1e-12);
    CHECK_NEAR(found.steps[2].length_m, kStep_s * (0.55 * 3.0 + 4.0), 1e-12);
    CHECK_NEAR(found.steps[1].model_length_m, kStep_s * 2.0, 1e-12);
    CHECK(found.steps[0].length_sigma_m > found.steps[1].length_sigma_m);
    CHECK(found.initial_contacts_s == std::vector<double>{0.5, 1.0, 1.5});
}

TEST(step_assembler_adds_a_closing_step_without_adding_distance) {
    auto intervals = bout();
    intervals[3].closes = true;
    const Findings found = assemble(intervals);
    CHECK(found.steps.size() == 4 && found.final_contacts_s.size() == 3);
    CHECK_NEAR(found.steps[2].length_m + found.steps[3].length_m,
               assemble(bout()).steps[2].length_m, 1e-12);
}

TEST(step_assembler_completes_a_step_that_the_signal_cuts_off) {
    auto intervals = bout();
    intervals[0].flying = intervals[3].flying = true;
    const Findings found = assemble(intervals);
    CHECK_NEAR(found.steps[0].length_m, 0.55 * 0.6 * 1.0 + 0.45 * kStep_s * 2.0, 1e-12);
    CHECK_NEAR(found.steps[2].length_m, 0.55 * kStep_s * 3.0 + 0.45 * 0.6 * 4.0, 1e-12);
}

TEST(step_assembler_places_final_contacts_by_the_motion) {
    CHECK_NEAR(assemble(bout()).final_contacts_s.at(0), 1.23 * kStep_s, 1e-12);
    CHECK_NEAR(assemble(bout(), Motion::run).final_contacts_s.at(0), 1.65 * kStep_s, 1e-12);
}

TEST(step_assembler_turns_course_and_field_with_the_body) {
    auto intervals = bout();
    intervals[1].orientation.forward = kLeftward;
    intervals[1].orientation.side = Side::right;
    intervals[1].heading_rad = intervals[1].orientation.heading_rad = 0.3;
    intervals[1].field_ut = {0.0, 20.0, -40.0};
    const Step step = assemble(intervals, Motion::left).steps.at(1);
    CHECK(step.side == Side::right && step.motion == Motion::left);
    CHECK_NEAR(step.course_rad, 0.3 + 0.5 * kPi, 1e-12);
    CHECK((Eigen::Vector3d(step.field_ut.data()) - Eigen::Vector3d(20, 0, -40)).norm() < 1e-12);
}

TEST(step_assembler_widens_the_error_at_a_low_rate) {
    const Findings found = assemble(bout(), Motion::walk, 20.0);
    CHECK(found.warnings.size() == 1 && found.warnings[0].code == "low_rate");
    CHECK_NEAR(found.steps.at(0).scale_sigma, std::hypot(0.06, 0.08), 1e-12);
}

}  // namespace step_assembler_test
