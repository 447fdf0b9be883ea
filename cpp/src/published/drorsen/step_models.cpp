#include "odograph/gait/step_models.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "odograph/error.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// The range of height over the whole signal, its first half and its second half, integrated
/// from rest.
std::array<double, 3> height_ranges(const Eigen::Map<const Eigen::ArrayXd>& acc, double dt_s) {
    std::array<double, 2> lowest = {0.0, kInfinity};
    std::array<double, 2> highest = {0.0, -kInfinity};
    double height_m = 0.0;
    double speed_mps = 0.0;
    for (Eigen::Index k = 0; k < acc.size(); ++k) {
        height_m += (speed_mps + 0.5 * acc[k] * dt_s) * dt_s;
        speed_mps += acc[k] * dt_s;
        const std::size_t half = 2 * k + 1 < acc.size() ? 0 : 1;
        lowest[half] = std::min(lowest[half], height_m);
        highest[half] = std::max(highest[half], height_m);
    }
    return {std::max(highest[0], highest[1]) - std::min(lowest[0], lowest[1]),
            highest[0] - lowest[0], highest[1] - lowest[1]};
}

/// How far an inverted pendulum leans out for a given drop.
double pendulum_reach(double length_m, double drop_m) {
    return std::sqrt(square(length_m) - square(length_m - std::min(drop_m, length_m)));
}

}  // namespace

double drorsen_step_length(int model, const std::vector<double>& vertical, const ContactPair& pair,
                           std::size_t next_initial, double rate_hz, double leg_length_m,
                           double foot_length_m) {
    constexpr int kLastSwingModel = 5;
    constexpr double kFootShare = 0.75;
    // The paper does not define its four leg lengths. These follow from its table 4.
    constexpr double kModel4Leg = 0.95;
    constexpr double kModel6Leg = 0.84;
    if (model < 1 || model > static_cast<int>(kDrorsenScales.size())) {
        throw InputError("the step-length models are numbered from 1 to 8");
    }
    if (pair.initial > pair.final || pair.final >= next_initial ||
        next_initial >= vertical.size()) {
        throw InputError("contacts must alternate, initial then final, and lie within the signal");
    }
    const std::size_t first = model <= kLastSwingModel ? pair.final : pair.initial;
    const Eigen::Map<const Eigen::ArrayXd> acc(&vertical[first],
                                               static_cast<Eigen::Index>(next_initial - first + 1));
    const double range = acc.maxCoeff() - acc.minCoeff();
    const auto [drop_m, early_m, late_m] = height_ranges(acc, 1.0 / rate_hz);
    const double foot_m = kFootShare * foot_length_m;
    const std::array<double, kDrorsenScales.size()> strides_m = {
        std::sqrt(std::sqrt(range)),
        std::cbrt(acc.abs().mean()),
        range > 0.0 ? (acc.abs().mean() - acc.minCoeff()) / range : 0.0,
        2.0 * pendulum_reach(kModel4Leg * leg_length_m, drop_m) + foot_m,
        2.0 * pendulum_reach(leg_length_m, drop_m) + foot_m,
        2.0 * pendulum_reach(kModel6Leg * leg_length_m, drop_m),
        2.0 * pendulum_reach(leg_length_m, drop_m),
        pendulum_reach(leg_length_m, early_m) + pendulum_reach(leg_length_m, late_m)};
    return 0.5 * strides_m[static_cast<std::size_t>(model - 1)];
}

std::vector<double> replace_outliers(std::vector<double> values) {
    return replace_outliers(std::move(values), kNormal95);
}

std::vector<double> replace_outliers(std::vector<double> values, double limit_sd) {
    if (values.size() < 2) return values;
    Eigen::Map<Eigen::ArrayXd> all(values.data(), static_cast<Eigen::Index>(values.size()));
    const double mean = all.mean();
    const double sd = std::sqrt((all - mean).square().sum() / static_cast<double>(all.size() - 1));
    for (double& value : values) {
        if (std::abs(value - mean) > limit_sd * sd) value = mean;
    }
    return values;
}

}  // namespace odograph
