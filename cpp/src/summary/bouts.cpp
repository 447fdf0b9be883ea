#include "odograph/gait/bouts.hpp"

#include <cmath>

#include "summary/running_statistics.hpp"

namespace odograph {
namespace {

/// Leaves out the first and last step, which start and stop the body.
double step_time_asymmetry(const Step* steps, int count) {
    RunningStatistics left;
    RunningStatistics right;
    for (int i = 1; i + 1 < count; ++i) {
        const bool is_left =
            steps[i].side == Side::unknown ? i % 2 == 0 : steps[i].side == Side::left;
        (is_left ? left : right).add(steps[i].duration_s());
    }
    return 2.0 * std::abs(left.mean() - right.mean()) / (left.mean() + right.mean());
}

}  // namespace

void BoutCounter::number(std::vector<Step>& steps) {
    for (Step& step : steps) {
        if (step.start_s - end_s_ > params_.max_pause_s) ++bout_;
        step.bout = bout_;
        end_s_ = step.end_s;
    }
}

std::vector<Bout> find_bouts(const std::vector<Step>& steps, const std::vector<Stride>& strides,
                             bool both_legs, const BoutParams& params) {
    std::vector<Bout> bouts;
    auto stride = strides.begin();
    for (auto step = steps.begin(); step != steps.end();) {
        const Step* first = &*step;
        Bout bout;
        bout.start_s = bout.end_s = step->start_s;
        do {
            bout.end_s = step->end_s;
            bout.distance_m += step->length_m;
            ++bout.step_count;
            ++step;
        } while (step != steps.end() && step->start_s - bout.end_s <= params.max_pause_s);
        RunningStatistics length;
        RunningStatistics time;
        for (; stride != strides.end() && stride->start_s < bout.end_s; ++stride) {
            length.add(stride->length_m);
            time.add(stride->duration_s());
        }
        constexpr double kMinute_s = 60.0;
        bout.speed_mps = bout.distance_m / (bout.end_s - bout.start_s);
        bout.cadence_per_min = kMinute_s * bout.step_count / (bout.end_s - bout.start_s);
        bout.stride_length_m = length.mean();
        bout.stride_length_sd_m = length.sd();
        bout.stride_time_s = time.mean();
        bout.stride_time_sd_s = time.sd();
        if (both_legs) bout.asymmetry = step_time_asymmetry(first, bout.step_count);
        bouts.push_back(bout);
    }
    return bouts;
}

std::vector<Stride> strides_from_steps(const std::vector<Step>& steps) {
    constexpr double kSameInstant_s = 1e-6;
    std::vector<Stride> strides;
    strides.reserve(steps.size());
    for (std::size_t i = 1; i < steps.size(); ++i) {
        const Step& first = steps[i - 1];
        const Step& second = steps[i];
        if (second.start_s - first.end_s > kSameInstant_s) continue;
        strides.push_back(
            {first.start_s, second.end_s, first.length_m + second.length_m, second.side});
    }
    return strides;
}

}  // namespace odograph
