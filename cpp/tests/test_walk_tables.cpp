#include "check.hpp"
#include "learn/binned_line.hpp"
#include "odograph/gait/bouts.hpp"
#include "odograph/gait/gait_table.hpp"
#include "odograph/gait/motion_spans.hpp"
#include "odograph/gait/track.hpp"
#include "odograph/gait/turns.hpp"

using namespace odograph;

namespace {

/// 20 steps of 0.7 m that take 0.4 and 0.6 s in turn, with a left turn of 90° in steps 10 to 12.
std::vector<Step> limping_corner(double start_s) {
    std::vector<Step> steps;
    for (int i = 0; i < 20; ++i) {
        Step step{start_s, start_s + (i % 2 == 0 ? 0.4 : 0.6), 0.7};
        step.heading_rad = step.course_rad = 1.0 + std::min(std::max(i - 9, 0), 3) * kPi / 6;
        start_s = step.end_s;
        steps.push_back(step);
    }
    return steps;
}

}  // namespace

TEST(bouts_have_their_speed_cadence_and_asymmetry) {
    std::vector<Step> steps = limping_corner(0.0);
    for (const Step& step : limping_corner(20.0)) steps.push_back(step);
    const auto strides = strides_from_steps(steps);
    const auto bouts = find_bouts(steps, strides, true);
    CHECK(strides.size() == 38 && bouts.size() == 2);
    CHECK_NEAR(bouts[1].speed_mps, 1.4, 1e-9);
    CHECK_NEAR(bouts[1].cadence_per_min, 120.0, 1e-9);
    CHECK_NEAR(bouts[1].stride_time_s, 1.0, 1e-9);
    CHECK_NEAR(bouts[1].stride_length_sd_m, 0.0, 1e-9);
    CHECK_NEAR(bouts[1].asymmetry, 0.4, 1e-9);
    CHECK(std::isnan(find_bouts(steps, strides, false)[0].asymmetry));
}

TEST(a_corner_is_one_turn_and_the_track_starts_along_x) {
    const auto turns = find_turns(limping_corner(0.0));
    CHECK(turns.size() == 1);
    CHECK_NEAR(turns[0].angle_deg, 90.0, 1e-9);
    // The rate is 60°/s over three steps. Undoing a blur that these headings lack overshoots.
    CHECK(turns[0].peak_rate_degps >= 60.0 && turns[0].peak_rate_degps < 76.0);
    CHECK(turns[0].step_count == 4);
    const TrackPoint end = lay_track(limping_corner(0.0)).back();
    const double in_turn = 0.5 + std::sqrt(0.75);
    CHECK_NEAR(end.x_m, 0.7 * (10 + in_turn), 1e-9);
    CHECK_NEAR(end.y_m, 0.7 * (8 + in_turn), 1e-9);
}

TEST(steps_label_their_time_and_the_other_motion_beside_them) {
    const auto spans =
        label_time(limping_corner(2.5), {{0.0, 2.0, Motion::still}, {2.0, 20.0, Motion::other}});
    CHECK(spans.size() == 3 && spans[1].label == Motion::walk && spans[2].label == Motion::other);
    CHECK_NEAR(spans[1].start_s, 2.0, 1e-9);
    CHECK_NEAR(spans[1].end_s, 12.5, 1e-9);
}

TEST(a_binned_line_caps_weights_forgets_and_never_falls) {
    BinnedLine capped({0.0, 3.0});
    CHECK(!capped.line());
    for (int i = 0; i < 1000; ++i) capped.add(1.0, 1.0);
    for (int i = 0; i < 10; ++i) capped.add(2.0, 0.5);
    CHECK_NEAR(capped.line().value()[0], 0.75, 1e-9);
    CHECK_NEAR(capped.line().value()[1], 0.0, 1e-9);

    BinnedLine::Params params{0.0, 3.0};
    params.through_origin = true;
    BinnedLine fading(params);
    for (const double y : {1.0, 2.0, 3.0, 4.0, 5.0, 13.0}) fading.add(2.0, y);
    CHECK_NEAR(fading.line().value()[1], (3.0 + 0.07 * 10.0) / 2.0, 1e-9);
}

TEST(steady_steps_keep_away_from_turns_and_from_the_ends_of_bouts) {
    std::vector<Step> steps = limping_corner(0.0);
    for (const Step& step : limping_corner(20.0)) steps.push_back(step);
    BoutCounter().number(steps);
    auto strides = strides_from_steps(steps);
    mark_steady(steps, strides, {{5.2, 6.2, 90.0}});
    std::string marks;
    for (const Step& step : steps) marks += step.steady ? 'x' : '.';
    CHECK(marks == "..xxxxxx.......xxx....xxxxxxxxxxxxxxxx..");
    CHECK(steps[19].bout == 0 && steps[20].bout == 1);
    CHECK(strides[18].bout == 0 && strides[19].bout == 1);
    CHECK(!strides[1].steady && strides[2].steady && strides[6].steady && !strides[7].steady);
}

TEST(the_gait_table_has_each_legs_step_time_only_where_both_are_seen) {
    std::vector<Step> steps = limping_corner(0.0);
    for (std::size_t i = 0; i < steps.size(); ++i) steps[i].side = i % 2 ? Side::right : Side::left;
    auto strides = strides_from_steps(steps);
    mark_steady(steps, strides, {});
    const auto rows = gait_table(steps, strides, true);
    CHECK(rows[0].stride_count == 15 && rows[1].stride_count == 7 && rows[2].stride_count == 8);
    CHECK_NEAR(rows[0].speed_mps, 1.4, 1e-9);
    CHECK_NEAR(rows[0].cadence_per_min, 120.0, 1e-9);
    CHECK_NEAR(rows[0].step_time_cv_pct, 20.0 * std::sqrt(16.0 / 15.0), 1e-9);
    CHECK_NEAR(rows[1].step_time_s, 0.4, 1e-9);
    CHECK_NEAR(rows[2].step_time_s, 0.6, 1e-9);
    CHECK_NEAR(rows[0].step_time_asymmetry_pct, -40.0, 1e-9);
    CHECK(std::isnan(rows[0].stance_pct));
    for (Stride& stride : strides) stride.length_m = 0.3;
    CHECK(std::isnan(gait_table(steps, strides, true)[0].step_time_asymmetry_pct));
    const auto one_leg = gait_table(steps, strides, false);
    CHECK_NEAR(one_leg[0].step_time_s, 0.5, 1e-9);
    CHECK(std::isnan(one_leg[0].step_time_cv_pct) && std::isnan(one_leg[1].step_time_s));
}

TEST(a_hesitation_ends_a_straight) {
    std::vector<Step> steps = limping_corner(0.0);
    steps[10].end_s += 0.3;
    for (std::size_t i = 11; i < steps.size(); ++i) {
        steps[i].start_s += 0.3;
        steps[i].end_s += 0.3;
    }
    auto strides = strides_from_steps(steps);
    mark_steady(steps, strides, {});
    std::string marks;
    for (const Step& step : steps) marks += step.steady ? 'x' : '.';
    CHECK(marks == "..xxxxxx.....xxxxx..");
}

TEST(the_gait_table_leaves_out_running_and_stairs) {
    std::vector<Step> steps = limping_corner(0.0);
    for (std::size_t i = 10; i < steps.size(); ++i) {
        steps[i].length_m = 1.0;
        if (i < 14) steps[i].motion = Motion::run;
        if (i >= 14) steps[i].terrain = Terrain::up;
    }
    auto strides = strides_from_steps(steps);
    mark_steady(steps, strides, {});
    CHECK(strides[9].steady && strides[9].motion == Motion::run);
    const GaitRow both = gait_table(steps, strides, true)[0];
    CHECK(both.stride_count == 7);
    CHECK_NEAR(both.speed_mps, 1.4, 1e-9);
}
