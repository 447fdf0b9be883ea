#include "odograph/gait/turns.hpp"

#include <algorithm>
#include <cmath>

namespace odograph {
namespace {

/// A heading is a mean over a step and over a stride, and a rate is their difference over a step.
/// This is the variance of that window, in squared steps. It flattens a peak by half of it times
/// the rate's second difference.
constexpr double kRateBlur = (1.0 + 4.0 + 1.0) / 12.0;

}  // namespace

std::vector<Turn> find_turns(const std::vector<Step>& steps, const TurnParams& params) {
    const auto follows = [&](std::size_t i) {
        return i > 0 && i < steps.size() &&
               steps[i].start_s - steps[i - 1].end_s <= params.max_pause_s;
    };
    const auto middle_s = [&](std::size_t i) { return 0.5 * (steps[i].start_s + steps[i].end_s); };
    // Comparing a step's two neighbours cancels the swing of the hips from step to step.
    const auto direction = [&](std::size_t i) {
        const std::size_t before = follows(i) ? i - 1 : i;
        const std::size_t after = follows(i + 1) ? i + 1 : i;
        const double change_deg = (steps[after].heading_rad - steps[before].heading_rad) / kDegree;
        const double least_deg = params.min_rate_degps * (middle_s(after) - middle_s(before));
        return static_cast<int>(change_deg > least_deg) - static_cast<int>(change_deg < -least_deg);
    };
    // The heading just outside a turn, as the mean of one stride.
    const auto beside = [&](std::size_t edge, bool later) {
        const auto next = [&](std::size_t i) {
            return later ? (follows(i + 1) ? i + 1 : i) : (follows(i) ? i - 1 : i);
        };
        return 0.5 * (steps[next(edge)].heading_rad + steps[next(next(edge))].heading_rad);
    };

    // The rate of turn from step `i - 1` to step `i`, and the same with the headings' blur undone.
    const auto rate_degps = [&](std::size_t i) {
        const double change_deg = (steps[i].heading_rad - steps[i - 1].heading_rad) / kDegree;
        return change_deg / (middle_s(i) - middle_s(i - 1));
    };
    const auto sharp_rate_degps = [&](std::size_t i) {
        const double rate = rate_degps(i);
        const double before = follows(i - 1) ? rate_degps(i - 1) : rate;
        const double after = follows(i + 1) ? rate_degps(i + 1) : rate;
        return rate - 0.5 * kRateBlur * (before - 2.0 * rate + after);
    };

    std::vector<Turn> turns;
    for (std::size_t first = 0, last = 0; first < steps.size(); first = ++last) {
        const int sign = direction(first);
        if (sign == 0) continue;
        while (follows(last + 1) && direction(last + 1) == sign) ++last;
        const double angle_deg = (beside(last, true) - beside(first, false)) / kDegree;
        if (sign * angle_deg < params.min_angle_deg) continue;
        const bool long_turn = last > first;
        double peak_degps = 0.0;
        for (std::size_t i = first; i <= last + 1; ++i) {
            if (follows(i)) peak_degps = std::max(peak_degps, sign * sharp_rate_degps(i));
        }
        turns.push_back({long_turn ? middle_s(first) : steps[first].start_s,
                         long_turn ? middle_s(last) : steps[last].end_s, angle_deg, peak_degps,
                         static_cast<int>(last - first) + 1});
    }
    return turns;
}

}  // namespace odograph
