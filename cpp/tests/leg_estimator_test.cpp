#include "analytic_motion.hpp"
#include "check.hpp"
#include "leg/delayed_rate.hpp"
#include "leg/leg_navigator.hpp"
#include "leg/stride_refiner.hpp"

namespace leg_estimator_test {
namespace {

using namespace odograph;
using Eigen::Vector3d;

std::vector<Swing> swings_of(LegNavigator& navigator, const std::vector<ImuSample>& samples) {
    std::vector<Swing> swings;
    const auto keep = [&](const Swing& swing) {
        swings.push_back(swing);
        return true;
    };
    navigator.push(samples.data(), samples.size(), keep);
    navigator.flush(keep);
    return swings;
}

/// The first letter of the terrain of strides of 1.4 m with these rises, in batch or live.
std::string terrains_of(const std::vector<double>& rises_m, bool look_ahead) {
    StrideRefiner refiner({}, {}, rises_m.size());
    std::string letters;
    const auto add = [&](std::size_t waiting) {
        refiner.solve(waiting);
        while (waiting-- > 0) {
            const StrideRefiner::Refined stride = refiner.refined(waiting);
            CHECK((stride.displacement_m.z() == 0.0) == (stride.terrain == Terrain::level));
            letters += kTerrainNames[static_cast<std::size_t>(stride.terrain)][0];
        }
    };
    for (const double rise_m : rises_m) {
        Swing swing;
        swing.displacement.vector_m = {1.4, 0.0, rise_m};
        refiner.push(swing, PivotFilter::Calibration{}, 0.0);
        if (!look_ahead) add(1);
    }
    if (look_ahead) add(rises_m.size());
    return letters;
}

}  // namespace

TEST(delayed_rate_is_exact_for_a_cubic) {
    const auto cubic = [](double x) { return 0.01 * x * x * x - 0.2 * x * x + x; };
    Ring<LegReading> readings(32);
    for (int i = 0; i < 20; ++i) readings.push({0.0, false, Quad{}, all_lanes(cubic(i))});
    for (const double delay : {-3.75, -1.0, 0.0, 0.4, 5.2})
        CHECK_NEAR(DelayedRate(readings, delay)[9].lanes[0], cubic(9 + delay), 1e-5);
    CHECK_NEAR(DelayedRate(readings, 7.5)[19].lanes[0], cubic(19), 1e-5);
    CHECK_NEAR(DelayedRate(readings, -7.5)[0].lanes[0], 0.0, 1e-5);
}

TEST(mixture_prior_matches_numerical_integration) {
    const MixturePrior prior{0.5, 5.0, 0.3, 0.4};
    constexpr double kNoise = 0.8;
    const auto density = [](double x, double variance) {
        return std::exp(-0.5 * x * x / variance) / std::sqrt(variance);
    };
    for (const double measured : {0.3, -2.5, 8.0}) {
        Eigen::Vector3d moments = Eigen::Vector3d::Zero();
        for (int i = -3000; i <= 3000; ++i) {
            const double x = 0.01 * i;
            moments += (0.7 * density(x, 0.25) + 0.3 * density(x, 25.0)) *
                       density(measured - x, kNoise + 0.16) * Vector3d(1.0, x, x * x);
        }
        moments /= moments[0];
        for (const double filter_sigma : {0.01, 5.0}) {
            const double gain = square(filter_sigma) / (square(filter_sigma) + kNoise);
            const auto found = prior.posterior(gain * measured, gain * kNoise, filter_sigma);
            CHECK_NEAR(found.mean, moments[1], 1e-6);
            CHECK_NEAR(found.variance, moments[2] - square(moments[1]), 1e-6);
        }
    }
}

TEST(leg_navigator_finds_the_delay_and_a_later_estimate_corrects_the_first_stride) {
    analytic::Leg leg;
    leg.strides = 10;
    for (const double delay_s : {-0.023, 0.0, 0.017}) {
        auto samples = analytic::samples_of(leg, 11.5);
        for (ImuSample& sample : samples)
            sample.gyr = analytic::sample_of(leg, sample.t_s - delay_s).gyr;
        LegNavigator navigator({}, analytic::kRate_hz);
        const auto swings = swings_of(navigator, samples);
        CHECK(swings.size() == 10);
        CHECK_NEAR(navigator.filter().delay_s(), delay_s, 0.002);
        const Vector3d first_m = swings[0].displacement.given(navigator.calibration().values);
        CHECK_NEAR(first_m.head<2>().norm(), 1.2, 0.015);
        CHECK_NEAR(first_m.z(), 0.0, 0.015);
    }
}

TEST(leg_navigator_restores_clipped_peaks) {
    const analytic::Leg leg;
    auto samples = analytic::samples_of(leg, 5.5);
    double peak_radps = 0.0;
    for (const ImuSample& sample : samples)
        peak_radps = std::max(peak_radps, sample.gyr.cwiseAbs().maxCoeff());
    const double range_radps = 0.6 * peak_radps;
    for (ImuSample& sample : samples)
        sample.gyr = sample.gyr.cwiseMin(range_radps).cwiseMax(-range_radps);
    LegNavigator::Params params;
    params.peaks.min_range_radps = 0.9 * range_radps;
    LegNavigator navigator(params, analytic::kRate_hz);
    const auto swings = swings_of(navigator, samples);
    CHECK(swings.size() == 4);
    for (const Swing& swing : swings) {
        CHECK(swing.clipped_s > 0.03 && swing.innovation_mps < 0.2);
        CHECK_NEAR(swing.displacement.vector_m.head<2>().norm(), 1.2, 0.03);
    }
}

TEST(rest_monitor_tells_noise_from_movement) {
    const auto window = [](double noise_radps, double sway_radps) {
        RestMonitor monitor({}, 100.0);
        for (int i = 0;; ++i) {
            Quad sum{};
            for (int k = 0; k < 4; ++k)
                sum += quad(0.1 + (k % 2 == 0 ? noise_radps : -noise_radps),
                            sway_radps * std::sin(0.5 * i), 0.0);
            if (monitor.push(sum, 4)) return monitor.close(Vector3d::Zero());
        }
    };
    const auto noisy = window(0.1, 0.0);
    CHECK(noisy && std::abs(noisy->mean_radps.x() - 0.1) < 1e-6 && noisy->variance < 1e-6);
    CHECK(!window(0.0, 0.1));
}

TEST(stride_refiner_tells_floors_kerbs_stairs_and_ramps) {
    const std::vector<double> rises_m = {0.01,  -0.06, 0.0, 0.15, 0.02, -0.01, -0.33, -0.33, -0.05,
                                         -0.33, 0.0,   0.0, 0.07, 0.07, 0.07,  0.07,  0.01,  0.0};
    CHECK(terrains_of(rises_m, true) == "lllullddldlluuuull");
    CHECK(terrains_of(rises_m, false) == "lllullddldllluuull");
}

}  // namespace leg_estimator_test
