#include "body/attitude/posture.hpp"

#include <algorithm>

#include "input/regularizer.hpp"
#include "signal/scalar.hpp"

namespace odograph {

std::vector<Posture> trace_posture(const ImuBlock& block, double rate_hz,
                                   const PostureParams& params) {
    Regularizer regularizer({}, rate_hz, params.max_rate_hz);
    Leveller leveller(params.leveller, regularizer.rate_hz(), true);
    const auto aligning =
        static_cast<std::size_t>(samples_in(params.align_s, regularizer.rate_hz()));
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
                                level.gyr.z(), level.gyr.head<2>().norm(), level.acc.z()});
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
