#include "odograph/inertial/stance_threshold.hpp"

#include <algorithm>

#include "odograph/error.hpp"
#include "odograph/inertial/foot_navigation.hpp"
#include "signal/scalar.hpp"

namespace odograph {

StanceThreshold::StanceThreshold(const Params& params, double rate_hz) : params_(params) {
    constexpr double kMaxReach = 1e7;
    const double reach = params.fixed > 0.0 ? 0.0 : params.reach_s * rate_hz;
    for (const double value : {params.fixed, params.factor, params.lowest, params.highest, reach}) {
        if (value >= 0.0 && value < kInfinity && reach < kMaxReach) continue;
        throw InputError("the threshold's parameters must be finite, and not negative");
    }
    block_.assign(2 * static_cast<std::size_t>(std::lround(reach)) + 1, kInfinity);
}

double StanceThreshold::push(double statistic) {
    if (params_.fixed > 0.0) return params_.fixed;
    block_[next_++] = statistic;
    double least = least_ = std::min(least_, statistic);
    if (next_ < block_.size()) {
        least = std::min(least, block_[next_]);
    } else {
        while (--next_ > 0) block_[next_ - 1] = std::min(block_[next_ - 1], block_[next_]);
        least_ = kInfinity;
    }
    return std::min(std::max(params_.factor * least, params_.lowest), params_.highest);
}

void StanceThreshold::reset() {
    std::fill(block_.begin(), block_.end(), kInfinity);
    next_ = 0;
    least_ = kInfinity;
}

std::vector<bool> detect_stance(const std::vector<ImuSample>& samples, double rate_hz,
                                const ShoeDetector::Params& detector,
                                const StanceThreshold::Params& threshold) {
    const std::vector<double> statistics = shoe_statistic(samples, rate_hz, detector);
    StanceThreshold floating(threshold, rate_hz);
    const auto delay = static_cast<std::size_t>(floating.delay());
    std::vector<bool> still(samples.size());
    for (std::size_t k = 0; k < still.size() + delay; ++k) {
        const double limit = floating.push(k < still.size() ? statistics[k] : kInfinity);
        if (k >= delay) still[k - delay] = statistics[k - delay] < limit;
    }
    return still;
}

}  // namespace odograph
