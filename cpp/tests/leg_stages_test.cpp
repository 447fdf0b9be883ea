#include "analytic_motion.hpp"
#include "check.hpp"
#include "leg/leg_parameters.hpp"

namespace leg_stages_test {
namespace {

using namespace odograph;
using analytic::Leg;
using Eigen::Vector3d;

Setup setup_for(Placement placement, bool refine = false) {
    Options options;
    options.placement = placement;
    return {options, refine, {}};
}

Vector3d in_sensor(const Vector3d& in_leg) {
    return analytic::body_from_sensor().conjugate() * in_leg;
}

/// The swings that a navigator reports. Their trajectories are not to be read.
std::vector<Swing> navigate(LegNavigator& navigator, const std::vector<ImuSample>& samples,
                            std::size_t block) {
    std::vector<Swing> swings;
    const auto keep = [&](const Swing& swing) {
        swings.push_back(swing);
        return true;
    };
    for (std::size_t i = 0; i < samples.size(); i += block)
        navigator.push(&samples[i], std::min(block, samples.size() - i), keep);
    navigator.flush(keep);
    return swings;
}

/// The exact swings of a leg, as a perfect navigator would report them.
class ExactSwings {
public:
    explicit ExactSwings(const Leg& leg) : leg_(leg), trajectory_(100 * (leg.strides + 1)) {
        for (int i = 0; i < 100 * (leg.strides + 1); ++i) {
            const double t_s = i / analytic::kRate_hz;
            trajectory_.push({t_s, quad_of(analytic::sample_of(leg, t_s).gyr),
                              quad_of(analytic::acceleration_of(leg, t_s)),
                              quad_of(analytic::velocity_of(leg, t_s))});
        }
    }
    Swing operator[](int stride) const {
        Swing swing;
        swing.trajectory = &trajectory_;
        swing.first = 100 * std::int64_t{stride} + 100;
        swing.last = swing.first + 50;
        swing.displacement.vector_m = leg_.stride_m;
        swing.nav_from_sensor_before = leg_.attitude(stride + 1.0);
        swing.nav_from_sensor = leg_.attitude(stride + 1.5);
        return swing;
    }

private:
    Leg leg_;
    Ring<TrajectoryPoint> trajectory_;
};

std::optional<LegStride> first_stride(Leg leg, bool after_stride = false) {
    leg.strides = 1;
    return read_stride(ExactSwings(leg)[0], after_stride, {});
}

Leg leg_going(const Vector3d& stride_m) {
    Leg leg;
    leg.stride_m = stride_m;
    return leg;
}

Findings steps_of(const Leg& leg, const Setup& setup) {
    const ExactSwings swings(leg);
    LegStepper stepper({}, setup);
    Findings found;
    stepper.resume(0.0);
    for (int i = 0; i < leg.strides; ++i) CHECK(stepper.push(swings[i], {}, i + 1.7, found));
    CHECK(found.steps.empty() == setup.refine);
    stepper.finish(found);
    CHECK(static_cast<int>(found.steps.size()) == 2 * leg.strides);
    return found;
}

}  // namespace

TEST(leg_navigator_measures_each_swing_of_a_biased_sensor) {
    Leg leg = leg_going({1.2, 0.0, 0.2});
    leg.turn_rad = 0.3;
    auto samples = analytic::samples_of(leg, 5.5);
    for (ImuSample& sample : samples) sample.gyr += Vector3d(0.01, -0.01, 0.005);
    LegNavigator whole({}, analytic::kRate_hz);
    LegNavigator single({}, analytic::kRate_hz);
    const auto swings = navigate(whole, samples, samples.size());
    const auto again = navigate(single, samples, 1);
    CHECK(swings.size() == 4 && again.size() == 4);
    for (std::size_t i = 0; i < swings.size(); ++i) {
        const Swing& swing = swings[i];
        // The nav frame's heading is arbitrary, so compare in the sensor's axes.
        const Vector3d wanted =
            leg.attitude(static_cast<double>(i) + 1.5).conjugate() * leg.stride_m;
        CHECK_NEAR(
            (swing.nav_from_sensor.conjugate() * swing.displacement.vector_m - wanted).norm(), 0.0,
            0.02);
        CHECK_NEAR(swing.nav_from_sensor.angularDistance(swing.nav_from_sensor_before), 0.3, 0.02);
        CHECK(swing.landed && swing.heading_reset == (i == 0) && swing.clipped_s == 0.0);
        CHECK(swing.displacement.vector_m == again[i].displacement.vector_m);
    }
}

TEST(leg_navigator_learns_the_lever_arm_of_a_shank) {
    Leg leg;
    leg.strides = 8;
    leg.rock_rad = 0.15;
    leg.lever_arm_m.z() = 0.3;
    LegNavigator::Params params = leg_params(setup_for(Placement::shank)).navigator;
    // This leg has no soft tissue, and the shank's long window would reach into its abrupt swing.
    params.smoothing_s = 0.06;
    LegNavigator navigator(params, analytic::kRate_hz);
    const auto swings = navigate(navigator, analytic::samples_of(leg, 9.5), 64);
    CHECK(swings.size() == 8);
    CHECK_NEAR((navigator.filter().lever_arm_m() - in_sensor(leg.lever_arm_m)).norm(), 0.0, 0.04);
    CHECK_NEAR(swings.back().displacement.vector_m.norm(), 1.2, 0.03);
}

TEST(leg_navigator_reports_clipping) {
    Leg leg;
    leg.strides = 1;
    auto samples = analytic::samples_of(leg, 2.5);
    for (ImuSample& sample : samples) sample.acc = sample.acc.cwiseMin(16.0).cwiseMax(-16.0);
    LegNavigator navigator({}, analytic::kRate_hz);
    const auto swings = navigate(navigator, samples, 64);
    CHECK(swings.size() == 1 && swings[0].clipped_s > 0.05 && swings[0].clipped_s < 0.5);
}

TEST(leg_navigator_closes_a_stride_only_with_the_right_gyroscope) {
    for (const double scale : {1.0, 0.9}) {
        auto samples = analytic::samples_of(Leg{}, 5.5);
        for (ImuSample& sample : samples) sample.gyr *= scale;
        LegNavigator navigator({}, analytic::kRate_hz);
        const auto swings = navigate(navigator, samples, 64);
        CHECK((std::abs(swings.front().closure_mps) < 0.02) == (scale == 1.0));
        CHECK_NEAR(swings.back().gyr_scale.expected, 1.0 / scale, 0.02);
    }
}

TEST(hole_filler_repeats_an_earlier_stride) {
    const auto samples = analytic::samples_of(Leg{}, 5.5);
    constexpr int kBefore = 410, kAfter = 430;
    Ring<LegReading> readings(1000);
    HoleFiller filler({}, analytic::kRate_hz);
    std::int64_t final_end = 0;
    for (int i = 0; i < 500; ++i) {
        // A ripple keeps the stances from being straight lines.
        ImuSample sample = samples[i];
        if (i > kBefore && i < kAfter) {
            const double share = (i - kBefore) / double{kAfter - kBefore};
            sample.acc =
                samples[kBefore].acc + share * (samples[kAfter].acc - samples[kBefore].acc);
            sample.gyr =
                samples[kBefore].gyr + share * (samples[kAfter].gyr - samples[kBefore].gyr);
        } else if (i % 2 == 1) {
            sample.acc.x() += 0.01;
        }
        readings.push({sample.t_s, false, quad_of(sample.acc), quad_of(sample.gyr)});
        final_end = filler.push(readings);
        if (i == kAfter) CHECK(final_end == kBefore + 1);
    }
    CHECK(final_end == 499);
    for (int i = 0; i < final_end; ++i) {
        CHECK(readings[i].missing == (i > kBefore && i < kAfter));
        CHECK_NEAR((vector_of(readings[i].gyr) - samples[i].gyr).norm(), 0.0, 1e-3);
    }
}

TEST(leg_mounting_is_changed_by_strides_and_not_by_rest) {
    const Vector3d upright = Vector3d::UnitZ();
    const Vector3d lying = Vector3d::UnitX();
    LegMounting mounting({});
    CHECK(mounting.push(lying, false) && mounting.push(upright, false));
    CHECK(!mounting.push(upright, true));
    for (int i = 0; i < 5; ++i) CHECK(!mounting.push(lying, false));
    CHECK(!mounting.push(lying, true) && mounting.holds(upright));
    CHECK(mounting.push(lying, true) && mounting.holds(lying));
}

TEST(gyroscope_check_follows_the_median_of_the_latest_strides) {
    Leg leg;
    leg.strides = 30;
    const ExactSwings swings(leg);
    GyroscopeCheck check({});
    Findings found;
    for (int i = 0; i < leg.strides; ++i) {
        Swing swing = swings[i];
        swing.peak_speed_mps = 4.0;
        swing.closure_mps = i == 2 ? 3.0 : i >= 12 && i < 20 ? 0.5 : 0.05;
        CHECK(check.push(swing, found) == (i == 16 || i == 24));
        CHECK((check.scale_sigma() > 0.1) == (i >= 16 && i < 24));
    }
    CHECK(found.warnings.size() == 1 && found.warnings[0].code == "gyroscope_mismatch");
    CHECK(found.warnings[0].message.find("from 13 s to 20.5 s") != std::string::npos);
}

TEST(read_stride_finds_contacts_turn_and_side) {
    Leg leg;
    leg.lever_arm_m.setZero();
    const LegStride straight = first_stride(leg).value();
    CHECK_NEAR(straight.final_contact_s, 1.08, 0.08);
    CHECK_NEAR(straight.initial_contact_s, 1.43, 0.07);
    CHECK_NEAR(straight.turn_rad, 0.0, 1e-9);
    CHECK_NEAR(straight.side_score, 0.0, 1e-3);
    for (const double sign : {1.0, -1.0}) {
        // Weighted by the speed, sin², the arc's sin⁴ has a mean of 5/8.
        leg.arc_m = sign * 0.03;
        CHECK_NEAR(first_stride(leg).value().side_score,
                   LegStrideParams{}.side_weight_per_lateral_m * leg.arc_m * 5 / 8, 0.01);
    }
    leg.turn_rad = -0.4;
    CHECK_NEAR(first_stride(leg).value().turn_rad, -0.4, 1e-9);
}

TEST(read_stride_rejects_what_is_no_stride) {
    CHECK(!first_stride(leg_going({0.1, 0.0, 0.0})));
    CHECK(first_stride(leg_going({0.1, 0.0, 0.0}), true).has_value());
    CHECK(!first_stride(leg_going({7.0, 0.0, 0.0})));
    CHECK(!first_stride(leg_going({0.3, 0.0, 0.5})));
    Leg carried;
    carried.pitch_rad = 0.0;
    CHECK(!first_stride(carried));
}

TEST(leg_facing_follows_most_strides_until_remounted) {
    const Vector3d up = in_sensor(Vector3d::UnitZ());
    LegFacing facing({}, std::nullopt);
    const auto is_towards = [&](const Vector3d& in_leg) {
        return (facing.forward().normalized() - in_sensor(in_leg)).norm() < 1e-3;
    };
    facing.push(in_sensor({0.0, 0.6, 0.0}), up);
    CHECK(is_towards(Vector3d::UnitY()));
    for (const double left_m : {0.1, -0.1}) facing.push(in_sensor({1.2, left_m, 0.0}), up);
    facing.push(in_sensor({-1.0, 0.0, 0.0}), up);
    CHECK(is_towards(Vector3d::UnitX()));

    CHECK(facing.is_same_mounting(up) && !facing.is_same_mounting(-up));
    facing.push(in_sensor({0.0, -0.5, 0.0}), -up);
    CHECK(is_towards(-Vector3d::UnitY()));

    LegFacing stated({}, Vector3d(0.0, 1.0, 0.0));
    stated.push(in_sensor({1.2, 0.0, 0.0}), up);
    CHECK(stated.forward() == Vector3d::UnitY());
}

TEST(leg_stepper_splits_each_stride_into_two_steps) {
    for (const bool refine : {false, true}) {
        Leg leg = leg_going({1.2, 0.0, 0.2});
        leg.arc_m = refine ? 0.06 : -0.06;
        const Findings found = steps_of(leg, setup_for(Placement::foot, refine));
        for (std::size_t i = 2; i < found.steps.size(); ++i) {
            const Step& step = found.steps[i];
            CHECK_NEAR(step.length_m, 0.6, 1e-9);
            CHECK_NEAR(step.rise_m, 0.1, 1e-9);
            CHECK_NEAR(step.duration_s(), 0.5, 0.011);
            CHECK_NEAR(step.course_rad, 0.0, 1e-6);
            CHECK(step.start_s == found.steps[i - 1].end_s && step.motion == Motion::walk);
            CHECK(step.side == (refine == (i % 2 == 1) ? Side::left : Side::right));
        }
        CHECK(found.strides.size() == 4 &&
              found.initial_contacts_s.back() == found.steps.back().end_s);
    }
}

TEST(leg_stepper_names_motions_and_sums_turns) {
    Setup setup = setup_for(Placement::foot);
    setup.options.forward = in_sensor(Vector3d::UnitX());
    const auto last_step = [&](Leg leg) {
        leg.strides = 2;
        return steps_of(leg, setup).steps.back();
    };
    CHECK(last_step(leg_going({3.0, 0.0, 0.0})).motion == Motion::run);
    CHECK(last_step(leg_going({-0.8, 0.0, 0.0})).motion == Motion::backward);
    CHECK(last_step(leg_going({0.0, -0.5, 0.0})).motion == Motion::right);
    const Step left = last_step(leg_going({0.0, 0.5, 0.0}));
    CHECK(left.motion == Motion::left);
    CHECK_NEAR(left.course_rad - left.heading_rad, 0.5 * kPi, 1e-6);
    Leg turning;
    turning.turn_rad = 0.2;
    CHECK_NEAR(last_step(turning).heading_rad, 0.4, 1e-6);
}

TEST(leg_stepper_replaces_or_drops_an_impossible_stride) {
    const ExactSwings swings{Leg{}};
    LegStepper stepper({}, setup_for(Placement::foot));
    Findings found;
    for (int i = 0; i < 4; ++i) {
        Swing swing = swings[i];
        if (i % 2 == 0) swing.displacement.vector_m.x() = 5.5;
        stepper.push(swing, {}, i + 1.7, found);
    }
    CHECK(found.steps.size() == 6);
    for (const Step& step : found.steps) CHECK_NEAR(step.length_m, 0.6, 1e-9);
    CHECK(found.steps[0].length_sigma_m > 1.0);
    CHECK(found.steps[2].scale_sigma > 0.3 && found.steps[4].scale_sigma < 0.01);
    CHECK(found.warnings.size() == 1 && found.warnings[0].code == "implausible_gait");
}

TEST(leg_stepper_applies_a_later_lever_arm_to_buffered_strides) {
    const ExactSwings swings{Leg{}};
    LegStepper stepper({}, setup_for(Placement::shank, true));
    Findings found;
    for (int i = 0; i < 2; ++i) {
        Swing swing = swings[i];
        swing.displacement.per_calibration(0, 8) = 0.5;
        PivotFilter::Calibration later;
        later.values[8] = 0.1 * i;
        stepper.push(swing, {later}, i + 1.7, found);
    }
    stepper.finish(found);
    CHECK_NEAR(found.strides.at(0).length_m, 1.25, 1e-9);
}

}  // namespace leg_stages_test
