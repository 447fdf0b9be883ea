#include "odograph/gait/norm_steps.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "odograph/signal/smoothing.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

constexpr double kWindowRate_hz = 100.0;
constexpr double kFullScale_mps2 = 15.0;

/// The largest amplitude of any harmonic, by Goertzel's recursion.
double highest_harmonic(const Eigen::Ref<const Eigen::ArrayXd>& values) {
    const auto count = static_cast<double>(values.size());
    double highest = 0.0;
    for (Eigen::Index bin = 1; 2 * bin <= values.size(); ++bin) {
        const double gain = 2.0 * std::cos(2.0 * kPi * static_cast<double>(bin) / count);
        double last = 0.0;
        double before = 0.0;
        for (const double value : values)
            before = std::exchange(last, value + gain * last - before);
        highest = std::max(highest, square(last) + square(before) - gain * last * before);
    }
    return 2.0 * std::sqrt(highest) / count;
}

}  // namespace

StepStatistics step_statistics(const NormStep& step) {
    constexpr double kLeastVariance = 1e-12;
    const auto& features = step.features;
    const int size =
        std::min(samples_in(features[NormStep::duration], kWindowRate_hz), NormStep::kWindowSize);
    std::array<double, NormStep::kWindowSize> copy = step.window;
    Eigen::Map<Eigen::ArrayXd> values(copy.data(), size);
    values *= kFullScale_mps2;
    const double mean = values.mean();
    const double variance = std::max((values - mean).square().mean(), kLeastVariance);
    const double skewness = (values - mean).cube().mean() / (variance * std::sqrt(variance));
    const double kurtosis = (values - mean).square().square().mean() / square(variance);
    const double energy = values.square().sum() / kWindowRate_hz;
    const auto crossings = (values.head(size - 1) * values.tail(size - 1) < 0.0).count();
    const double peak = highest_harmonic(values);
    std::sort(values.begin(), values.end());
    return {mean,
            0.5 * (values[(size - 1) / 2] + values[size / 2]),
            std::sqrt(variance),
            skewness,
            kurtosis,
            energy,
            static_cast<double>(crossings) * kWindowRate_hz / size,
            peak,
            features[NormStep::frequency],
            features[NormStep::maximum],
            features[NormStep::minimum],
            features[NormStep::range],
            features[NormStep::variance],
            features[NormStep::range_root],
            std::cbrt(features[NormStep::mean_size])};
}

std::vector<std::size_t> norm_minima(const std::vector<ImuSample>& samples, double rate_hz,
                                     const NormMinimaParams& params) {
    std::vector<double> depths;
    depths.reserve(samples.size());
    double mean = 0.0;
    for (const ImuSample& sample : samples) {
        depths.push_back(-sample.acc.norm());
        mean += depths.back() / static_cast<double>(samples.size());
    }
    depths = hamming_low_pass(depths, std::min(params.cutoff_hz / rate_hz, 0.5),
                              samples_in(1.0 / params.cutoff_hz, rate_hz));
    return dominant_peaks(depths, samples_in(params.reach_s, rate_hz), mean + params.depth_mps2);
}

NormStepDetector::NormStepDetector(const Params& params, double rate_hz)
    : params_(params),
      rate_hz_(rate_hz),
      mean_reach_(std::max(1, static_cast<int>(0.5 * params.mean_s * rate_hz))),
      peak_reach_(samples_in(params.peak_reach_s, rate_hz)),
      longest_(samples_in(params.longest_step_s, rate_hz)),
      mean_(2 * mean_reach_ + 1),
      history_(2 * static_cast<std::size_t>(longest_ + 2 * peak_reach_ + mean_reach_ + 2)),
      gravity_count_(rate_hz) {}

const NormStepDetector::Value& NormStepDetector::at(std::int64_t k) const {
    const auto size = static_cast<std::int64_t>(history_.size());
    return history_[static_cast<std::size_t>(std::max<std::int64_t>(k, 0) % size)];
}

const NormStep* NormStepDetector::push(const Eigen::Vector3d& acc) {
    const double size = acc.norm();
    gravity_count_ = std::min(gravity_count_ + 1.0, params_.gravity_time_s * rate_hz_);
    gravity_mps2_ += (size - gravity_mps2_) / gravity_count_;
    mean_.push(size - gravity_mps2_);
    const std::int64_t now = count_++;
    history_[static_cast<std::size_t>(now % static_cast<std::int64_t>(history_.size()))] = {
        size - gravity_mps2_, mean_.mean()};

    const std::optional<std::int64_t> crossing = crossing_before(now - peak_reach_);
    if (!crossing) {
        const bool overdue = open_ && now - *open_ > longest_ + 2 * peak_reach_ + mean_reach_;
        return overdue ? close_walk() : nullptr;
    }
    const NormStep* step = nullptr;
    if (open_) step = *crossing - *open_ <= longest_ ? describe(*open_, *crossing) : close_walk();
    open_ = crossing;
    return step;
}

std::optional<std::int64_t> NormStepDetector::crossing_before(std::int64_t peak) {
    if (peak <= 0 || at(peak).smooth <= params_.peak_mps2) return std::nullopt;
    for (int k = 1; k <= peak_reach_; ++k) {
        if (at(peak - k).smooth >= at(peak).smooth || at(peak + k).smooth > at(peak).smooth) {
            return std::nullopt;
        }
    }
    const std::int64_t earliest = std::max(std::exchange(last_peak_, peak), peak - longest_);
    for (std::int64_t k = peak; k > std::max<std::int64_t>(earliest, mean_reach_); --k) {
        if (at(k - 1).smooth < 0.0) return k - mean_reach_;
    }
    return std::nullopt;
}

/// The last step of a walk is as long as the one before. A lone peak is no walk.
const NormStep* NormStepDetector::close_walk() {
    const std::int64_t first = open_.value_or(count_);
    const std::int64_t end = std::min(first + last_length_, count_ - 1);
    const NormStep* step =
        end > first && 2 * (end - first) > last_length_ ? describe(first, end) : nullptr;
    // No later step may begin inside this one.
    if (step != nullptr) last_peak_ = std::max(last_peak_, end + mean_reach_);
    open_.reset();
    last_length_ = 0;
    return step;
}

const NormStep* NormStepDetector::flush() {
    const NormStep* step = close_walk();
    mean_.reset();
    count_ = last_peak_ = 0;
    return step;
}

const NormStep* NormStepDetector::describe(std::int64_t first, std::int64_t end) {
    last_length_ = end - first;
    const auto count = static_cast<double>(last_length_);
    step_.start_s = static_cast<double>(first) / rate_hz_;
    step_.end_s = static_cast<double>(end) / rate_hz_;
    for (std::size_t i = 0; i < step_.window.size(); ++i) {
        const double place = static_cast<double>(i) * rate_hz_ / kWindowRate_hz;
        const std::int64_t left = first + static_cast<std::int64_t>(place);
        const double between = place - std::floor(place);
        step_.window[i] =
            left >= end
                ? 0.0
                : ((1.0 - between) * at(left).amplitude + between * at(left + 1).amplitude) /
                      kFullScale_mps2;
    }
    double least = kInfinity;
    double most = -kInfinity;
    double mean = 0.0;
    double mean_square = 0.0;
    double mean_size = 0.0;
    for (std::int64_t k = first; k < end; ++k) {
        const double value = at(k).amplitude;
        least = std::min(least, value);
        most = std::max(most, value);
        mean += value / count;
        mean_square += value * value / count;
        mean_size += std::abs(value) / count;
    }
    step_.features = {rate_hz_ / count,
                      std::max(0.0, mean_square - mean * mean),
                      most - least,
                      std::sqrt(std::sqrt(most - least)),
                      most,
                      least,
                      mean_size,
                      count / rate_hz_};
    return &step_;
}

}  // namespace odograph
