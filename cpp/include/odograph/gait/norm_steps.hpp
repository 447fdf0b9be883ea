#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "odograph/signal/imu_sample.hpp"
#include "odograph/signal/sliding.hpp"

// Steps from the norm of the acceleration alone, so for any mounting (Pham 2022).
namespace odograph {

/// Equation (3.34): the borders between which the smoother's trajectory is measured.
struct NormMinimaParams {
    double cutoff_hz = 10.0;  ///< Cut-off of the low-pass filter on the norm.
    /// Least depth of a minimum below the mean norm. Larger ignores shuffling.
    double depth_mps2 = 0.16;
    double reach_s = 0.3;  ///< A minimum must be the lowest point within this time on each side.
};
/// The indices of the minima, among evenly spaced samples.
std::vector<std::size_t> norm_minima(const std::vector<ImuSample>& samples, double rate_hz,
                                     const NormMinimaParams& params = {});

/// One step, as the learned models see it. Its amplitude is the acceleration's norm less gravity.
struct NormStep {
    static constexpr int kWindowSize = 150;
    enum Feature { frequency, variance, range, range_root, maximum, minimum, mean_size, duration };
    static constexpr int kFeatureCount = duration + 1;

    double start_s = 0.0;  ///< Counted from the first sample.
    double end_s = 0.0;
    /// The amplitude at 100 Hz, over 15 m/s², padded with zeros.
    std::array<double, kWindowSize> window{};
    /// Statistics of the amplitude, in SI units; `range_root` is the range's fourth root.
    std::array<double, kFeatureCount> features{};
};

/// The inputs of the feature network (section 5.2.1), from a step's window, in SI units. The first
/// eight are the amplitude's mean, median, SD, skewness, kurtosis, energy, zero-crossing rate and
/// highest spectral peak. Then come step frequency, maximum, minimum, range, variance, the range's
/// fourth root (Weinberg) and the cube root of the mean size (Kim).
using StepStatistics = std::array<double, 15>;
StepStatistics step_statistics(const NormStep& step);

/// Algorithm 2: a step begins at the upward zero crossing before each peak of the amplitude.
class NormStepDetector {
public:
    struct Params {
        double mean_s = 0.15;  ///< Length of the moving mean that smooths the amplitude.
        /// Least height of a peak. Lower finds slower steps, and more fidgeting.
        double peak_mps2 = 0.5;
        /// A peak must be the highest point within this time on each side.
        double peak_reach_s = 0.25;
        double longest_step_s = 1.5;  ///< After this long without a peak, the walk has ended.
        double gravity_time_s = 5.0;  ///< Gravity is estimated as the mean norm over this time.
    };

    NormStepDetector(const Params& params, double rate_hz);
    /// Returns the step that this sample completes, valid until the next call, or null.
    const NormStep* push(const Eigen::Vector3d& acc);
    /// Ends the signal. Returns its last step, valid until the next call, or null.
    const NormStep* flush();

private:
    struct Value {
        double amplitude;
        double smooth;  ///< Lags by half the moving mean.
    };
    const Value& at(std::int64_t k) const;
    std::optional<std::int64_t> crossing_before(std::int64_t peak);
    const NormStep* close_walk();
    const NormStep* describe(std::int64_t first, std::int64_t end);

    Params params_;
    double rate_hz_;
    int mean_reach_;
    int peak_reach_;
    int longest_;
    SlidingVariance mean_;
    std::vector<Value> history_;

    double gravity_mps2_ = kGravity;
    double gravity_count_;
    std::int64_t count_ = 0;
    std::int64_t last_peak_ = 0;
    std::optional<std::int64_t> open_;  ///< Where the step under way began.
    std::int64_t last_length_ = 0;
    NormStep step_;
};

}  // namespace odograph
