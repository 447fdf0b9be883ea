#include "odograph/gait/gait_table.hpp"

#include "summary/running_statistics.hpp"

namespace odograph {
namespace {

constexpr double kPerCent = 100.0;

double cv_pct(const RunningStatistics& values) { return kPerCent * values.sd() / values.mean(); }

void mark_steady_steps(std::vector<Step>& steps, const std::vector<Turn>& turns,
                       const SteadyParams& params) {
    auto turn = turns.begin();
    for (Step& step : steps) {
        while (turn != turns.end() && turn->end_s <= step.start_s) ++turn;
        step.steady = turn == turns.end() || turn->start_s >= step.end_s;
    }
    for (auto first = steps.begin(); first != steps.end();) {
        auto end = first + 1;
        while (end != steps.end() && end->steady == first->steady && end->bout == first->bout)
            ++end;
        for (auto step = first; step != end; ++step) {
            if (step - first < params.edge_steps || end - step <= params.edge_steps)
                step->steady = false;
        }
        first = end;
    }
}

GaitRow gait_row(Side side, const std::vector<Step>& steps, const std::vector<Stride>& strides,
                 bool both_legs) {
    constexpr double kMinute_s = 60.0;
    constexpr double kStepsPerStride = 2.0;
    const auto counts = [side](const auto& row) {
        return row.steady && (side == Side::unknown || row.side == side);
    };
    RunningStatistics speed;
    RunningStatistics cadence;
    RunningStatistics length;
    RunningStatistics time;
    RunningStatistics stance;
    for (const Stride& stride : strides) {
        if (!counts(stride)) continue;
        speed.add(stride.speed_mps());
        cadence.add(kStepsPerStride * kMinute_s / stride.duration_s());
        length.add(stride.length_m);
        time.add(stride.duration_s());
        stance.add(kPerCent * stride.stance_s / (stride.stance_s + stride.swing_s));
    }
    RunningStatistics step_time;
    for (const Step& step : steps) {
        if (both_legs && counts(step)) step_time.add(step.duration_s());
    }
    // One leg does not show how a stride divides into its steps, but it shows their mean.
    const bool halves = !both_legs && side == Side::unknown;
    return {side,
            time.count(),
            length.mean() / time.mean(),
            kStepsPerStride * kMinute_s / time.mean(),
            length.mean(),
            time.mean(),
            halves ? time.mean() / kStepsPerStride : step_time.mean(),
            stance.mean(),
            cv_pct(speed),
            cv_pct(cadence),
            cv_pct(length),
            cv_pct(time),
            cv_pct(step_time),
            cv_pct(stance)};
}

}  // namespace

void mark_steady(std::vector<Step>& steps, std::vector<Stride>& strides,
                 const std::vector<Turn>& turns, const SteadyParams& params) {
    mark_steady_steps(steps, turns, params);
    if (steps.size() < 2) return;
    // A stride's second step is the last to end within it.
    std::size_t second = 1;
    for (Stride& stride : strides) {
        while (second + 1 < steps.size() && steps[second + 1].end_s <= stride.end_s) ++second;
        stride.bout = steps[second].bout;
        stride.steady = steps[second - 1].steady && steps[second].steady;
    }
}

std::vector<GaitRow> gait_table(const std::vector<Step>& steps, const std::vector<Stride>& strides,
                                bool both_legs) {
    std::vector<GaitRow> rows;
    for (const Side side : {Side::unknown, Side::left, Side::right})
        rows.push_back(gait_row(side, steps, strides, both_legs));
    return rows;
}

}  // namespace odograph
