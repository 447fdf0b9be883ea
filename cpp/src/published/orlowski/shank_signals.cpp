#include "published/orlowski/shank_signals.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <numeric>

#include "signal/principal_axis.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// A Butterworth filter of order 4, forward and backward.
void butterworth_both_ways(std::vector<double>& values, double cutoff_share, bool high_pass) {
    const double k = std::tan(kPi * cutoff_share);
    for (int pass = 0; pass < 2; ++pass) {
        for (const double pole_rad : {kPi / 8, 3 * kPi / 8}) {
            const double damping = 2.0 * std::cos(pole_rad) * k;
            const double a0 = 1.0 + damping + k * k;
            const double a1 = 2.0 * (k * k - 1.0) / a0;
            const double a2 = (1.0 - damping + k * k) / a0;
            const double b0 = (high_pass ? 1.0 : k * k) / a0;
            const double b1 = (high_pass ? -2.0 : 2.0) * b0;
            double first = 0.0;
            double second = 0.0;
            for (double& value : values) {
                const double in = value;
                value = b0 * in + first;
                first = b1 * in - a1 * value + second;
                second = b0 * in - a2 * value;
            }
        }
        std::reverse(values.begin(), values.end());
    }
}

std::vector<double> shank_band(std::vector<double> values, double rate_hz,
                               const ShankSignals::Params& params) {
    const double mean =
        std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
    for (double& value : values) value -= mean;
    const int padding = samples_in(params.padding_s, rate_hz);
    values.insert(values.begin(), padding, 0.0);
    values.insert(values.end(), padding, 0.0);
    butterworth_both_ways(values, std::min(params.high_pass_hz / rate_hz, params.highest_share),
                          true);
    butterworth_both_ways(values, std::min(params.low_pass_hz / rate_hz, params.highest_share),
                          false);
    return {values.begin() + padding, values.end() - padding};
}

/// The level axis that the shank turns about most, pointing so that a swing is positive.
Eigen::Vector3d shank_swing_axis(const std::vector<ImuSample>& samples, const Eigen::Vector3d& up) {
    const Eigen::Vector3d axis =
        principal_horizontal_axis(samples, up, [](const ImuSample& sample) { return sample.gyr; });
    // The swing is shorter and faster than the stance.
    double skew = 0.0;
    for (const ImuSample& sample : samples)
        skew += sample.gyr.dot(axis) * square(sample.gyr.dot(axis));
    return std::copysign(1.0, skew) * axis;
}

std::vector<std::size_t> shank_swing_peaks(const std::vector<double>& rate, double rate_hz,
                                           const ShankSignals::Params& params) {
    const auto apart = static_cast<std::size_t>(samples_in(params.min_stride_s, rate_hz));
    std::vector<std::size_t> peaks;
    for (std::size_t i = 1; i + 1 < rate.size(); ++i) {
        if (rate[i] < params.min_swing_radps || rate[i] <= rate[i - 1] || rate[i] < rate[i + 1])
            continue;
        if (peaks.empty() || i - peaks.back() >= apart) {
            peaks.push_back(i);
        } else if (rate[i] > rate[peaks.back()]) {
            peaks.back() = i;
        }
    }
    double squares = 0.0;
    double sum = 0.0;
    for (const std::size_t peak : peaks) {
        squares += square(rate[peak]);
        sum += rate[peak];
    }
    const auto is_slight = [&](std::size_t peak) {
        return rate[peak] * sum < params.swing_share * squares;
    };
    peaks.erase(std::remove_if(peaks.begin(), peaks.end(), is_slight), peaks.end());
    return peaks;
}

}  // namespace

ShankSignals::ShankSignals(const std::vector<ImuSample>& samples, double rate_hz,
                           const Params& params) {
    // The shank is upright in standing, and else at the stillest instants of its stance.
    for (const ImuSample& sample : samples) {
        const double activity =
            sample.gyr.squaredNorm() + square(params.rate_per_acc * (sample.acc.norm() - kGravity));
        up += sample.acc / (activity + square(params.resting_radps));
    }
    if (up.isZero()) return;
    up.normalize();
    const Eigen::Vector3d right = shank_swing_axis(samples, up);
    const Eigen::Vector3d forward = up.cross(right);
    for (const ImuSample& sample : samples) {
        forward_mps2.push_back(sample.acc.dot(forward));
        swing_radps.push_back(sample.gyr.dot(right));
    }
    forward_mps2 = shank_band(std::move(forward_mps2), rate_hz, params);
    swing_radps = shank_band(std::move(swing_radps), rate_hz, params);

    const auto lowest = [](const std::vector<double>& values, std::size_t from, std::size_t to) {
        return static_cast<std::size_t>(std::min_element(&values[from], &values[to] + 1) -
                                        values.data());
    };
    const auto reach = static_cast<std::size_t>(samples_in(params.contact_s, rate_hz));
    const std::vector<std::size_t> peaks = shank_swing_peaks(swing_radps, rate_hz, params);
    for (std::size_t i = 0; i < peaks.size(); ++i) {
        const std::size_t peak = peaks[i];
        const std::size_t earliest = i > 0 ? (peaks[i - 1] + peak) / 2 + 1 : 0;
        const std::size_t latest =
            i + 1 < peaks.size() ? (peak + peaks[i + 1]) / 2 : samples.size() - 1;
        const std::size_t from = std::max(earliest, peak - std::min(peak, reach));
        const std::size_t to = std::min(latest, peak + reach);
        swings.push_back({lowest(swing_radps, from, peak - 1), peak, lowest(forward_mps2, peak, to),
                          lowest(swing_radps, peak + 1, to)});
    }
}

}  // namespace odograph
