#include "body/attitude/heading_drift.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "signal/scalar.hpp"

namespace odograph {

HeadingDrift::HeadingDrift(const Params& params)
    : params_(params), rates_radps_(params.memory_spans) {
    sorted_.reserve(static_cast<std::size_t>(params.memory_spans));
}

void HeadingDrift::restart() {
    rates_radps_.clear();
    windows_ = 0;
    rising_ = falling_ = 0.0;
    last_rising_.reset();
    range_.reset();
}

void HeadingDrift::keep(Archive& archive) {
    constexpr double kFastest_radps = 100.0;
    if (!archive.has("usual_turn_rates_radps", range_.has_value())) return;
    const Range range = range_.value_or(Range{});
    std::array<double, 3> rates = {range.low_radps, range.median_radps, range.high_radps};
    archive.vector("usual_turn_rates_radps", rates, kFastest_radps);
    if (archive.restores()) range_ = {rates[0], rates[1], rates[2]};
}

void HeadingDrift::push(double rate_radps) {
    rising_ += windows_ * rate_radps;
    falling_ += (params_.span_windows - windows_) * rate_radps;
    if (++windows_ < params_.span_windows) return;
    if (last_rising_) {
        rates_radps_.push(static_cast<float>((*last_rising_ + falling_) / square(windows_)));
        const std::int64_t count = rates_radps_.end();
        const bool settled = count > params_.min_spans + params_.update_spans;
        if (count >= params_.min_spans && (!settled || count % params_.update_spans == 0))
            estimate();
    }
    last_rising_ = std::exchange(rising_, 0.0);
    falling_ = 0.0;
    windows_ = 0;
}

void HeadingDrift::estimate() {
    sorted_.clear();
    const std::int64_t end = rates_radps_.end();
    for (auto i = std::max<std::int64_t>(end - params_.memory_spans, 0); i < end; ++i)
        sorted_.push_back(rates_radps_[i]);
    std::sort(sorted_.begin(), sorted_.end());
    const auto reach =
        static_cast<std::size_t>(params_.straight_share * static_cast<double>(sorted_.size()));
    std::size_t best = 0;
    for (std::size_t i = 1; i + reach < sorted_.size(); ++i) {
        if (sorted_[i + reach] - sorted_[i] < sorted_[best + reach] - sorted_[best]) best = i;
    }
    range_ = {sorted_[best], sorted_[best + reach / 2], sorted_[best + reach]};
}

}  // namespace odograph
