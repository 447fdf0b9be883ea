#include "body/attitude/posture.hpp"

#include <algorithm>

#include "input/regularizer.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// The mean rate in the window where it varies least. Zero if that is too large for a bias.
Eigen::Vector3d steadiest_rate(const ImuBlock& block, std::size_t window, double max_radps) {
    Eigen::Vector3d steadiest = Eigen::Vector3d::Zero();
    double least = kInfinity;
    for (std::size_t first = 0; first + window <= block.size; first += 1 + window / 4) {
        const Eigen::Map<const Eigen::Matrix3Xd> rates(block.gyr + 3 * first, 3,
                                                       static_cast<Eigen::Index>(window));
        const Eigen::Vector3d mean = rates.rowwise().mean();
        const double scatter = (rates.colwise() - mean).squaredNorm();
        if (!(scatter < least && mean.norm() < max_radps)) continue;
        least = scatter;
        steadiest = mean;
    }
    return steadiest;
}

}  // namespace

std::vector<Posture> trace_posture(const ImuBlock& block, double rate_hz,
                                   const PostureParams& params) {
    Regularizer regularizer({}, rate_hz, params.max_rate_hz);
    Leveller leveller(params.leveller, regularizer.rate_hz(), true);
    const auto aligning =
        static_cast<std::size_t>(samples_in(params.align_s, regularizer.rate_hz()));
    const auto steady = static_cast<std::size_t>(samples_in(params.steady_s, rate_hz));
    leveller.set_gyroscope_bias(steadiest_rate(block, steady, params.leveller.max_bias_radps));
    std::vector<ImuSample> stretch;
    std::vector<Posture> postures;
    stretch.reserve(block.size);
    postures.reserve(block.size);
    const auto level_stretch = [&] {
        leveller.align(stretch.data(), std::min(stretch.size(), aligning));
        for (const ImuSample& sample : stretch) {
            const LevelSample level = leveller.push(sample);
            postures.push_back({level.t_s,
                                level.nav_from_sensor.conjugate() * Eigen::Vector3d::UnitZ(),
                                level.gyr.z(), level.gyr.head<2>().norm()});
        }
        stretch.clear();
        regularizer.restart();
    };
    for (std::size_t i = 0; i < block.size; ++i) {
        const ImuSample sample = block.at(i, static_cast<double>(i) / rate_hz);
        if (!sample.acc.allFinite() || !sample.gyr.allFinite()) continue;
        if (regularizer.is_gap(sample.t_s)) level_stretch();
        regularizer.push(sample, [&](const ImuSample& regular) { stretch.push_back(regular); });
    }
    level_stretch();
    return postures;
}

}  // namespace odograph
