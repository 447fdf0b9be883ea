#include "body/contacts/interval_cutter.hpp"

#include <functional>

#include "body_inputs.hpp"
#include "check.hpp"
#include "learn/model_store.hpp"

namespace interval_cutter_test {

using namespace body_inputs;

constexpr double kRate_hz = 50.0;
constexpr double kStepRate_radps = 2.0 * kPi / kStep_s;

/// Cuts a signal that `fill` writes into each sample.
std::vector<Candidate> cut(double duration_s, const std::function<void(LevelSample&)>& fill,
                           const IntervalCutter::Params& params = {}) {
    IntervalCutter cutter(params, default_model("trunk_contacts"), kRate_hz, 1.0);
    std::vector<Candidate> out;
    for (int k = 0; k <= duration_s * kRate_hz; ++k) {
        LevelSample sample;
        sample.t_s = k / kRate_hz;
        fill(sample);
        cutter.push(sample, out);
    }
    cutter.flush(out);
    CHECK(out.front().start_s == 0.0);
    for (std::size_t i = 1; i < out.size(); ++i) CHECK(out[i].start_s == out[i - 1].end_s);
    CHECK_NEAR(out.back().end_s, duration_s, 1.0 / kRate_hz);
    return out;
}

/// The forward acceleration leads the vertical one by a quarter cycle, as in an inverted pendulum.
void walk(LevelSample& sample) {
    const double phase = kStepRate_radps * sample.t_s;
    sample.acc = {std::sin(phase), 0.4 * std::cos(2.0 * phase), -2.0 * std::cos(phase)};
}

/// Six vertical peaks, from 2 s to 5 s.
void short_bout(LevelSample& sample) {
    if (sample.t_s > 2.0 && sample.t_s < 5.0)
        sample.acc.z() = 2.0 * std::sin(kStepRate_radps * sample.t_s);
}

const Candidate& lead_out_of(const std::vector<Candidate>& intervals) {
    return intervals.at(spelling_of(intervals).find('>'));
}

TEST(interval_cutter_puts_a_bout_between_rests) {
    const auto out = cut(8.0, short_bout);
    CHECK(spelling_of(out).find(".<sssss>.") != std::string::npos);
    for (const Candidate& interval : out) CHECK(!interval.flying && !interval.closes);
}

TEST(interval_cutter_closes_a_bout_that_still_brakes) {
    const auto out = cut(8.0, [](LevelSample& sample) {
        short_bout(sample);
        if (sample.t_s > 4.6 && sample.t_s < 5.1)
            sample.acc.x() = -1.5 * std::sin(2.0 * kPi * (sample.t_s - 4.6));
    });
    CHECK(lead_out_of(out).closes);
}

TEST(interval_cutter_marks_a_walk_that_goes_on_outside_the_signal) {
    const auto out = cut(4.0, walk);
    CHECK(out.front().kind == IntervalKind::lead_in && out.front().flying);
    CHECK(lead_out_of(out).flying);
}

TEST(interval_cutter_measures_the_harmonics_of_a_step) {
    const Candidate step = cut(4.0, walk).at(4);
    CHECK(step.is_step());
    CHECK_NEAR(step.duration_s(), kStep_s, 1e-3);
    const Complex start = std::polar(1.0, kStepRate_radps * step.start_s);
    CHECK(std::abs(step.first_harmonic[0] - Complex(0.0, -1.0) * start) < 0.01);
    CHECK(std::abs(step.first_harmonic[2] + 2.0 * start) < 0.01);
    CHECK(std::abs(step.second_harmonic[1] - 0.4 * start * start) < 0.01);
    CHECK(std::abs(step.first_harmonic[1]) + std::abs(step.second_harmonic[2]) < 0.01);
    CHECK_NEAR(step.vertical_sd_mps2, std::sqrt(2.0), 0.01);
    CHECK_NEAR(step.acc_sd_mps2, std::sqrt(2.58), 0.01);
    CHECK_NEAR(step.vertical_range_mps2, 4.0, 0.05);
}

TEST(interval_cutter_takes_the_acceleration_along_the_lever_arm_to_the_pelvis) {
    IntervalCutter::Params params;
    params.above_hips_legs = 0.4;
    const auto tipping = [](LevelSample& sample) {
        walk(sample);
        const Eigen::Vector3d axis(0.1, 0.15, 0.0);
        const double phase = kStepRate_radps * sample.t_s + 1.0;
        sample.gyr = std::sin(phase) * axis;
        sample.acc += kStepRate_radps * std::cos(phase) * axis.cross(Eigen::Vector3d(0, 0, 0.4));
    };
    const Candidate step = cut(4.0, tipping, params).at(4);
    const double wanted_mps2 = std::sin(kStepRate_radps * step.end_s - params.pelvis_lead_rad);
    CHECK(std::abs(step.pelvis_acc_mps2 - wanted_mps2) < 0.01);
}

TEST(interval_cutter_integrates_velocity_without_the_levellers_corrections) {
    const Eigen::Vector2d acc_mps2(0.3, -0.2);
    const Eigen::Vector2d ramp_mps3 = kGravity * Eigen::Vector2d(0.02, -0.01);
    const auto out = cut(3.0, [&](LevelSample& sample) {
        sample.levelling_radps = {0.01, 0.02};
        sample.acc.head<2>() = acc_mps2 + sample.t_s * ramp_mps3;
    });
    const auto& sums = out.at(1).increments;
    const Eigen::Vector2d first_mps = 0.5 * acc_mps2;
    const Eigen::Vector2d second_mps = 0.5 * (acc_mps2 + 0.5 * ramp_mps3);
    CHECK_NEAR(sums.duration_s, 0.5, 1e-9);
    CHECK((sums.levelling - 0.5 * ramp_mps3).norm() < 1e-5);
    CHECK((sums.velocity - second_mps).norm() < 1e-5);
    CHECK((sums.mean_velocity - 0.5 * second_mps).norm() < 1e-5);
    CHECK((sums.mean_change - 0.5 * (first_mps + second_mps)).norm() < 1e-5);
}

TEST(interval_cutter_follows_a_turn_past_a_full_circle) {
    constexpr double kTurn_radps = 2.0;
    const auto attitude = [](double t_s) {
        return turned(kTurn_radps * t_s, Eigen::Vector3d::UnitZ());
    };
    const auto out = cut(5.0, [&](LevelSample& sample) {
        const double half_rad = 0.5 * kTurn_radps * sample.t_s;
        sample.gyr.z() = kTurn_radps;
        sample.nav_from_sensor = {std::cos(half_rad), 0.0, 0.0, std::sin(half_rad)};
    });
    for (const Candidate& rest : out) {
        CHECK_NEAR(rest.heading_rad, 0.5 * kTurn_radps * (rest.start_s + rest.end_s), 0.03);
        CHECK_NEAR(rest.yaw_rate_mean_radps, kTurn_radps, 1e-5);
        const Eigen::Matrix3d rate = (attitude(rest.end_s) - attitude(rest.start_s)) / 0.5;
        CHECK((rest.increments.velocity_per_lever_arm - rate.topRows<2>()).norm() < 1e-4);
    }
}

}  // namespace interval_cutter_test
