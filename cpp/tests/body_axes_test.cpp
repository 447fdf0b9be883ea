#include "body/motion/body_axes.hpp"

#include "body_inputs.hpp"
#include "check.hpp"
#include "odograph/error.hpp"

namespace body_axes_test {

using namespace body_inputs;

std::vector<BodyOrientation> orient(const std::vector<GaitInterval>& intervals,
                                    Motion motion = Motion::walk,
                                    const std::optional<Eigen::Vector3d>& given = std::nullopt) {
    return BodyAxes({}, given).find(intervals, std::vector<Motion>(intervals.size(), motion));
}

/// Turns the horizontal features of a step about the vertical.
void turn(GaitInterval& step, double angle_rad) {
    for (Complex* feature : {&step.rhythm.pelvis_acc_mps2, &step.rhythm.anteroposterior_mps2,
                             &step.rhythm.mediolateral_mps})
        *feature *= std::polar(1.0, angle_rad);
}

TEST(body_axes_find_forward_in_any_mounting_and_through_a_turn) {
    for (const Motion motion : {Motion::walk, Motion::run}) {
        auto steps = gait(motion == Motion::run ? "rrrrrr" : "wwwwww");
        for (GaitInterval& step : steps) {
            step.heading_rad = step.start_s;
            step.nav_from_sensor = turned(step.heading_rad, Eigen::Vector3d::UnitZ()) *
                                   turned(1.2, Eigen::Vector3d(0.6, 0.8, 0.0));
            turn(step, step.heading_rad + 2.0);
        }
        for (const BodyOrientation& found : orient(steps, motion))
            CHECK(std::abs(found.forward - std::polar(1.0, 2.0)) < 1e-9 && !found.remounted);
    }
}

TEST(body_axes_follow_most_steps_unless_forward_is_given) {
    const auto steps = gait("bbwwwwwwLw");
    for (const BodyOrientation& found : orient(steps)) CHECK(std::abs(found.forward - 1.0) < 0.03);
    for (const BodyOrientation& found : orient(steps, Motion::walk, Eigen::Vector3d(0, -2, 0)))
        CHECK(std::abs(found.forward + kLeftward) < 1e-9);
}

TEST(body_axes_refuse_a_vertical_forward_axis_unless_the_sensor_shifted_later) {
    auto steps = gait("wwwwwwwww");
    const std::vector<Motion> motions(steps.size(), Motion::walk);
    BodyAxes vertical({}, Eigen::Vector3d(0.2, 0.0, -1.0));
    CHECK(std::abs(vertical.find(steps, motions).back().forward - 1.0) < 0.03);
    CHECK_THROWS(InputError, vertical.check_given());

    for (std::size_t i = 2; i < steps.size(); ++i)
        steps[i].nav_from_sensor = turned(0.5 * kPi, Eigen::Vector3d::UnitY());
    BodyAxes shifted({}, Eigen::Vector3d::UnitX());
    CHECK(std::abs(shifted.find(steps, motions).back().forward - 1.0) < 0.03);
    shifted.check_given();
}

TEST(body_axes_start_afresh_when_the_sensor_shifts) {
    auto steps = gait("wwwwwwwww");
    for (std::size_t i = 6; i < steps.size(); ++i) {
        steps[i].nav_from_sensor = turned(1.0, Eigen::Vector3d::UnitX());
        steps[i].rhythm.up_sensor = steps[i].nav_from_sensor.row(2);
        turn(steps[i], 0.5 * kPi);
    }
    const auto found = orient(steps);
    for (std::size_t i = 0; i < steps.size(); ++i) {
        CHECK(found[i].remounted == (i == 6));
        CHECK(std::abs(found[i].forward - (i < 6 ? Complex(1.0) : kLeftward)) < 1e-9);
    }
}

/// A walk along x, but for a turn by `turn_rad` in step 20. In that step the sensor is also turned
/// about the vertical by 2 rad, and tilted by `tilt_rad`.
std::vector<GaitInterval> moved_sensor(double tilt_rad, double turn_rad) {
    auto steps = gait(std::string(40, 'w'));
    for (std::size_t i = 0; i < steps.size(); ++i) {
        GaitInterval& step = steps[i];
        turn(step, i % 2 == 0 ? 0.1 : -0.1);
        if (i < 20) continue;
        step.heading_rad = 2.0 + turn_rad;
        step.nav_from_sensor = turned(step.heading_rad, Eigen::Vector3d::UnitZ()) *
                               turned(tilt_rad, Eigen::Vector3d::UnitX());
        step.rhythm.up_sensor = step.nav_from_sensor.row(2);
        turn(step, turn_rad);
    }
    steps[20].rhythm.tilt_rad = tilt_rad;
    return steps;
}

TEST(body_heading_follows_the_walker_and_not_the_sensor) {
    BodyAxes::Params params;
    params.loose = params.vote.on_limb = true;
    for (const double tilt_rad : {0.0, 1.2}) {
        for (const double turn_rad : {0.0, -1.0, 3.0}) {
            const auto steps = moved_sensor(tilt_rad, turn_rad);
            const auto batch = BodyAxes(params, {}).find(steps, std::vector(40, Motion::walk));
            BodyAxes live(params, {});
            for (std::size_t i = 0; i < steps.size(); ++i) {
                const double live_rad = live.find({steps[i]}, {Motion::walk})[0].heading_rad;
                if (i >= 20 && i < 23) continue;
                const auto truth = std::polar(1.0, i < 20 ? 0.0 : turn_rad);
                CHECK(std::abs(std::polar(1.0, batch[i].heading_rad) - truth) < 0.05);
                CHECK(std::abs(std::polar(1.0, live_rad) - truth) < 0.1);
            }
        }
    }
}

TEST(a_swinging_arm_outvotes_the_anteroposterior_amplitude) {
    GaitInterval step = gait("w")[0];
    TravelVoteParams params;
    params.on_limb = true;
    step.rhythm.swing_vertical_mps2 = 1.5;
    step.rhythm.swing_mps2 = 0.3 * kLeftward;
    CHECK(std::abs(std::arg(travel_vote(step, false, params))) < 0.02);
    step.rhythm.swing_mps2 = 4.0 * kLeftward;
    CHECK(std::abs(std::arg(travel_vote(step, false, params) / kLeftward)) < 0.02);
}

TEST(body_axes_alternate_the_sides_over_one_contrary_step) {
    auto steps = gait(".<wwwwww");
    steps[4].rhythm.mediolateral_mps *= -1.0;
    const auto found = orient(steps);
    CHECK(found[0].side == Side::unknown);
    for (std::size_t i = 1; i < steps.size(); ++i)
        CHECK(found[i].side == (i % 2 == 0 ? Side::left : Side::right));
}

}  // namespace body_axes_test
