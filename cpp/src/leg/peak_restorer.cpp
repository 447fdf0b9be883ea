#include "leg/peak_restorer.hpp"

#include <Eigen/Cholesky>

#include "leg/delayed_rate.hpp"
#include "signal/scalar.hpp"

namespace odograph {

PeakRestorer::PeakRestorer(const Params& params, double rate_hz)
    : params_(params), dt_s_(1.0 / rate_hz) {
    ranges_.fill({kInfinity, kInfinity});
    peaks_.reserve(kMaxPeaks);
}

void PeakRestorer::find_peaks(const Ring<LegReading>& readings, int channel, std::int64_t last) {
    const bool is_gyr = channel < 3;
    const int axis = channel % 3;
    const auto sensor = [&](std::int64_t i) { return is_gyr ? readings[i].gyr : readings[i].acc; };
    const auto at = [&](std::int64_t i) -> double { return sensor(i).lanes[axis]; };
    const double min_range = is_gyr ? params_.min_range_radps : params_.min_range_mps2;
    const auto range = [&](std::int64_t i) -> double& {
        return ranges_[channel][at(i) > 0.0 ? 1 : 0];
    };
    const auto excess = [&](std::int64_t i) { return std::abs(at(i)) / range(i) - 1.0; };
    for (std::int64_t i = searched_; i < last; ++i) {
        if (is_plateau(sensor(i - 1), sensor(i), sensor(i + 1), axis, min_range))
            range(i) = std::abs(at(i));
        // A level that is exceeded was only the flat top of a peak.
        if (excess(i) > params_.range_tolerance) range(i) = kInfinity;
    }
    const auto is_clipped = [&](std::int64_t i) {
        return std::abs(excess(i)) < params_.range_tolerance;
    };
    for (std::int64_t end = searched_; end < last && peaks_.size() < kMaxPeaks; ++end) {
        const auto goes_on = [&](std::int64_t i) {
            return is_clipped(i) && at(i) * at(end - 1) > 0.0;
        };
        if (!is_clipped(end - 1) || goes_on(end)) continue;
        std::int64_t first = end - 1;
        while (first - 2 > readings.first() && goes_on(first - 1)) --first;
        const double level = at(first);
        // The signal crosses the level somewhere within the nearest step, which may thus be small.
        const auto slope = [&](std::int64_t inner, std::int64_t outer) {
            return std::max((level - at(inner)) / level, (at(inner) - at(outer)) / level);
        };
        const double slopes =
            std::sqrt(std::max(0.0, slope(first - 1, first - 2) * slope(end, end + 1)));
        const double parabola = 0.25 * static_cast<double>(end - first) * slopes;
        const double guess = std::min(params_.height_share * parabola, params_.max_height_ranges);
        const double duration_s = static_cast<double>(end - first) * dt_s_;
        peaks_.push_back(
            {channel, first, end, level, level * guess,
             level * (params_.height_sigma * guess + params_.height_sigma_per_s * duration_s)});
    }
}

void PeakRestorer::draw(Ring<LegReading>& readings, const Peak& peak, double sigmas) {
    const auto count = static_cast<double>(peak.end - peak.first);
    for (std::int64_t i = peak.first; i < peak.end; ++i) {
        const double x = (static_cast<double>(i - peak.first) + 0.5) / count;
        LegReading& reading = readings[i];
        const bool is_gyr = peak.channel < 3;
        (is_gyr ? reading.gyr : reading.acc).lanes[peak.channel % 3] = static_cast<float>(
            peak.level + (peak.guess + sigmas * peak.sigma) * 4.0 * x * (1.0 - x));
        (is_gyr ? reading.gyr_restored : reading.acc_restored) = true;
    }
}

PeakRestorer::Residual PeakRestorer::residual(const Ring<LegReading>& readings, const Span& span,
                                              const PivotFilter& filter) const {
    PivotFilter::Strapdown nav = filter.strapdown_at_update();
    const DelayedRate rates(readings, filter.delay_s() / dt_s_);
    const Quad dt = all_lanes(dt_s_);
    Quad before = rates[span.first];
    for (std::int64_t i = span.first + 1; i <= span.last; ++i) {
        const Quad rate = rates[i];
        nav.advance(0.5 * dt * (before + rate), readings[i].acc, dt);
        before = rate;
    }
    const auto [velocity, acc] = filter.pivot_motion(nav, span.stance);
    Residual found;
    found << vector_of(velocity) / params_.velocity_sigma_mps,
        vector_of(acc).head<2>() / params_.acc_sigma_mps2;
    return found;
}

bool PeakRestorer::restore(Ring<LegReading>& readings, const Span& span,
                           const PivotFilter& filter) {
    if (length_of(span.stance.gyr) > params_.max_stance_rate_share * params_.min_range_radps)
        return false;
    peaks_.erase(std::remove_if(peaks_.begin(), peaks_.end(),
                                [&](const Peak& peak) { return peak.first <= span.first; }),
                 peaks_.end());
    searched_ = std::max({searched_, span.first + 1, readings.first() + 3});
    for (int channel = 0; channel < kChannels; ++channel) find_peaks(readings, channel, span.last);
    searched_ = std::max(searched_, span.last);
    if (peaks_.empty()) return false;

    const auto count = static_cast<int>(peaks_.size());
    const auto residual_with = [&](const Heights& heights) {
        for (int i = 0; i < count; ++i) draw(readings, peaks_[i], heights[i]);
        return residual(readings, span, filter);
    };
    Heights least = Heights::Zero();  // No peak is a dip.
    for (int i = 0; i < count; ++i) least[i] = -peaks_[i].guess / peaks_[i].sigma;
    Heights heights = Heights::Zero();
    Residual left = residual_with(heights);
    for (int iteration = 0; iteration < params_.iterations; ++iteration) {
        constexpr double kStep = 0.1;
        Eigen::Matrix<double, 5, kMaxPeaks> jacobian = Eigen::Matrix<double, 5, kMaxPeaks>::Zero();
        for (int i = 0; i < count; ++i)
            jacobian.col(i) = (residual_with(heights + kStep * Heights::Unit(i)) - left) / kStep;
        using Square = Eigen::Matrix<double, 5, 5>;
        const Square covariance = jacobian.lazyProduct(jacobian.transpose()) + Square::Identity();
        const Residual weights =
            covariance.llt().solve(Residual(jacobian.lazyProduct(heights) - left));
        heights = jacobian.transpose().lazyProduct(weights).cwiseMax(least);
        left = residual_with(heights);
    }
    const double cost = left.squaredNorm() + heights.squaredNorm();
    if (!(cost < params_.max_cost)) residual_with(Heights::Zero());
    return true;
}

}  // namespace odograph
