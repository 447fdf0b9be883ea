#include "input/health.hpp"

#include <algorithm>
#include <random>

#include "check.hpp"

using namespace odograph;

namespace {

/// Ten seconds of noisy swinging at 100 Hz, as `change` leaves it. Returns the warnings' codes and
/// the number of samples held back.
template <typename Change>
std::pair<std::string, int> health_of(Change&& change, bool has_gyroscope = true) {
    std::mt19937 random(1);
    const auto noise = [&] { return static_cast<double>(random() % 1000) * 5e-5; };
    HealthMonitor monitor({}, has_gyroscope);
    ImuSample before;
    int held_back = 0;
    for (int i = 0; i < 1000; ++i) {
        ImuSample sample;
        sample.t_s = 0.01 * i;
        const double wave = std::sin(2.0 * kPi * sample.t_s);
        sample.acc = {25.0 * wave + noise(), noise(), kGravity + 0.1 + noise()};
        if (has_gyroscope) sample.gyr = {noise(), 6.0 * wave + noise(), noise()};
        change(sample, before, i);
        held_back += monitor.push(sample) ? 0 : 1;
        before = sample;
    }
    std::string codes;
    for (const auto& warning : monitor.warnings()) codes += warning.code;
    return {codes, held_back};
}

const std::pair<std::string, int> kHealthy = {"", 0};

}  // namespace

TEST(clipping_is_seen_on_either_sensor) {
    CHECK(health_of([](ImuSample&, const ImuSample&, int) {}) == kHealthy);
    CHECK(health_of([](ImuSample& s, const ImuSample&, int) {
              s.acc = s.acc.cwiseMax(-2.0 * kGravity);
          }).first == "clipping");
    CHECK(health_of([](ImuSample& s, const ImuSample&, int) {
              s.gyr = s.gyr.cwiseMin(250.0 * kDegree);
          }).first == "clipping");
}

TEST(a_frozen_sensor_is_held_back) {
    const auto freeze_from = [](int first) {
        return [first](ImuSample& sample, const ImuSample& before, int i) {
            if (i <= first || i > first + 300) return;
            sample.acc = before.acc;
            sample.gyr = before.gyr;
        };
    };
    const auto in_swing = health_of(freeze_from(310));
    CHECK(in_swing.first == "frozen");
    CHECK_NEAR(in_swing.second, 300, 0);
    const auto looking_still = health_of(freeze_from(300), false);
    CHECK(looking_still.first == "frozen");
    CHECK_NEAR(looking_still.second, 200, 1);
    CHECK(health_of([](ImuSample& sample, const ImuSample& before, int i) {
              if (i > 310) sample.gyr = before.gyr;
          }).first == "frozen");
}

TEST(an_accelerometer_that_sleeps_after_a_rest_is_healthy) {
    const auto doze = [](ImuSample& sample, const ImuSample& before, int i) {
        if (i >= 300) sample.acc.x() -= 25.0 * std::sin(2.0 * kPi * sample.t_s);
        if (i <= 500) return;
        sample.acc = before.acc;
        sample.gyr = before.gyr;
    };
    CHECK(health_of(doze, false) == kHealthy);
    CHECK(health_of(doze, true).first == "frozen");
}

TEST(ideal_rest_coarse_steps_and_held_rows_are_healthy) {
    CHECK(health_of([](ImuSample& sample, const ImuSample&, int i) {
              if (i < 300) return;
              sample.acc = {0.0, 0.0, kGravity};
              sample.gyr.setZero();
          }) == kHealthy);
    CHECK(health_of(
              [](ImuSample& sample, const ImuSample&, int i) {
                  sample.acc.x() *= std::clamp(1.0 - i / 300.0, 0.0, 1.0);
                  sample.acc = (sample.acc / 0.15).array().round() * 0.15;
              },
              false)
              .first.empty());
    CHECK(health_of([](ImuSample& sample, const ImuSample& before, int i) {
              if (i % 5 != 0) sample.acc = before.acc;
              if (i % 7 != 0) sample.gyr = before.gyr;
          }).first.empty());
}
