#pragma once

#include <algorithm>
#include <vector>

#include "odograph/inertial/standstill.hpp"

namespace odograph {

/// The gyroscope's bias, as its median rate over the rests of `rest_s` or longer; `otherwise` if
/// there is none. Stances alone do not show the bias about the vertical.
inline Eigen::Vector3d resting_rate(const std::vector<ImuSample>& samples, double rate_hz,
                                    double rest_s, const Eigen::Vector3d& otherwise) {
    StillByNormParams params;
    params.window_s = rest_s;
    const std::vector<bool> resting = still_by_norm(samples, rate_hz, params);
    std::vector<Eigen::Vector3d> rates;
    for (std::size_t k = 0; k < samples.size(); ++k) {
        if (resting[k]) rates.push_back(samples[k].gyr);
    }
    if (rates.empty()) return otherwise;
    // Weiszfeld's iteration for the geometric median, which is the same in any axes.
    constexpr int kRounds = 12;
    constexpr double kNearest_radps = 1e-3;
    Eigen::Vector3d median = Eigen::Vector3d::Zero();
    for (int round = 0; round < kRounds; ++round) {
        Eigen::Vector3d sum = Eigen::Vector3d::Zero();
        double weights = 0.0;
        for (const Eigen::Vector3d& rate : rates) {
            const double weight =
                round == 0 ? 1.0 : 1.0 / std::max((rate - median).norm(), kNearest_radps);
            sum += weight * rate;
            weights += weight;
        }
        median = sum / weights;
    }
    return median;
}

}  // namespace odograph
