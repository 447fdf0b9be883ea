#include "published/drorsen/walk_pieces.hpp"

#include <algorithm>

#include "odograph/signal/sliding.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// From the first window with a vertical rhythm to the last. Cut's own thresholds are for brisk
/// walking with a sensor on the midline, and would trim most of any other walk away.
std::optional<SampleRange> rhythmic_range(const std::vector<FacedSample>& samples, double rate_hz,
                                          const WalkPieceParams& params) {
    constexpr double kShortestLag_s = 0.3;
    constexpr double kLagStep_s = 0.02;
    constexpr double kLeastSd_mps2 = 0.25;
    const std::vector<double> vertical = faced_channel(samples, 2);
    const int window =
        std::min(samples_in(params.cut.window_s, rate_hz), static_cast<int>(samples.size()));
    const int hop = samples_in(params.cut.hop_s, rate_hz);
    std::vector<int> lags;
    for (int lag = samples_in(kShortestLag_s, rate_hz); 2 * lag <= window;
         lag += samples_in(kLagStep_s, rate_hz)) {
        lags.push_back(lag);
    }
    if (lags.empty()) return std::nullopt;
    std::vector<double> correlations(lags.size());
    const auto is_rhythmic = [&](std::ptrdiff_t first) {
        const double* values = vertical.data() + first;
        const Eigen::Map<const Eigen::ArrayXd> all(values, window);
        if ((all - all.mean()).square().mean() < square(kLeastSd_mps2)) return false;
        cross_correlate(values, values, window, lags, correlations.data());
        return *std::max_element(correlations.begin(), correlations.end()) > params.min_rhythm;
    };
    std::ptrdiff_t first = 0;
    std::ptrdiff_t last = static_cast<std::ptrdiff_t>(samples.size()) - window;
    while (first <= last && !is_rhythmic(first)) first += hop;
    if (first > last) return std::nullopt;
    while (last > first && !is_rhythmic(last)) last = std::max(last - hop, first);
    return SampleRange{static_cast<std::size_t>(first), static_cast<std::size_t>(last + window)};
}

double size_of_range(const SampleRange& range) {
    return static_cast<double>(range.end - range.first);
}

}  // namespace

WalkPieces walk_pieces(const std::vector<FacedSample>& samples, double rate_hz,
                       const WalkPieceParams& params) {
    constexpr double kMostOfTheWalk = 0.8;
    const SampleRange all{0, samples.size()};
    const std::optional<SampleRange> strict = cut_walk(samples, rate_hz, params.cut);
    SampleRange kept;
    if (params.first_revision) {
        constexpr double kGentle_mps2 = 0.8;
        CutParams gentle = params.cut;
        gentle.forward_mps2 = kGentle_mps2;
        kept = cut_walk(samples, rate_hz, gentle).value_or(all);
    } else {
        kept = rhythmic_range(samples, rate_hz, params).value_or(strict.value_or(all));
        if (strict) kept = {std::min(kept.first, strict->first), std::max(kept.end, strict->end)};
    }
    WalkPieces pieces;
    pieces.relaxed = !strict || size_of_range(*strict) <= kMostOfTheWalk * size_of_range(kept);
    if (params.first_revision && strict && !pieces.relaxed) kept = *strict;

    const std::vector<Segment> segments = segment_walk(
        {samples.data() + kept.first, samples.data() + kept.end}, rate_hz, params.segment);
    // A turn while walking does not end a piece.
    for (std::size_t i = 0; i < segments.size(); ++i) {
        if (!segments[i].walking) continue;
        const std::size_t first = segments[i].range.first;
        while (i + 1 < segments.size() && segments[i + 1].walking) ++i;
        pieces.ranges.push_back({kept.first + first, kept.first + segments[i].range.end});
    }
    if (params.first_revision) return pieces;
    if (pieces.ranges.empty()) pieces.ranges.push_back(kept);
    pieces.ranges.front().first = kept.first;
    pieces.ranges.back().end = kept.end;
    for (std::size_t i = 1; i < pieces.ranges.size(); ++i) {
        std::size_t& end = pieces.ranges[i - 1].end;
        end = pieces.ranges[i].first = (end + pieces.ranges[i].first) / 2;
    }
    return pieces;
}

}  // namespace odograph
