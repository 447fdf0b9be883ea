#include "odograph/gait/gait_table.hpp"

#include <algorithm>
#include <cmath>

#include "summary/running_statistics.hpp"

namespace odograph {
namespace {

constexpr double kPerCent = 100.0;
/// In slower gait the trunk hardly feels the weaker foot land, and may take left for right.
constexpr double kMinTrunkAsymmetry_mps = 0.4;

double cv_pct(const RunningStatistics& values) { return kPerCent * values.sd() / values.mean(); }

double asymmetry_pct(double left, double right) {
    return kPerCent * (left - right) / (0.5 * (left + right));
}

bool slopes(Terrain terrain) { return terrain == Terrain::up || terrain == Terrain::down; }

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

/// The edges of straights are slow by nature, so only steps that are still steady are compared.
void unmark_hesitations(std::vector<Step>& steps, const SteadyParams& params) {
    std::vector<std::size_t> hesitations;
    for (std::size_t late = 2; late < steps.size(); ++late) {
        const std::size_t early = late - 2;
        if (!steps[early].steady || !steps[late].steady) continue;
        const double ratio = steps[late].duration_s() / steps[early].duration_s();
        if (ratio > params.hesitation_ratio) hesitations.push_back(late);
        if (ratio * params.hesitation_ratio < 1.0) hesitations.push_back(early);
    }
    const auto edge = static_cast<std::size_t>(std::max(params.edge_steps, 0));
    for (const std::size_t at : hesitations) {
        const std::size_t end = std::min(at + edge + 1, steps.size());
        for (std::size_t i = at - std::min(at, edge); i < end; ++i) steps[i].steady = false;
    }
}

GaitRow gait_row(Side side, const std::vector<Step>& steps, const std::vector<Stride>& strides,
                 bool both_legs) {
    constexpr double kMinute_s = 60.0;
    constexpr double kStepsPerStride = 2.0;
    const auto counts = [side](const auto& row) {
        return row.steady && row.motion == Motion::walk && !slopes(row.terrain) &&
               (side == Side::unknown || row.side == side);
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
    const bool halves = step_time.count() == 0 && side == Side::unknown;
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
    unmark_hesitations(steps, params);
    if (steps.size() < 2) return;
    // A stride's second step is the last to end within it.
    std::size_t second = 1;
    for (Stride& stride : strides) {
        while (second + 1 < steps.size() && steps[second + 1].end_s <= stride.end_s) ++second;
        const Step& early = steps[second - 1];
        const Step& late = steps[second];
        stride.bout = late.bout;
        stride.steady = early.steady && late.steady;
        stride.motion = late.motion == Motion::walk ? early.motion : late.motion;
        stride.terrain = slopes(early.terrain) ? early.terrain : late.terrain;
    }
}

std::vector<GaitRow> gait_table(const std::vector<Step>& steps, const std::vector<Stride>& strides,
                                bool both_legs) {
    GaitRow both = gait_row(Side::unknown, steps, strides, both_legs);
    const GaitRow left = gait_row(Side::left, steps, strides, both_legs);
    const GaitRow right = gait_row(Side::right, steps, strides, both_legs);
    const bool timed_at_feet = std::isfinite(both.stance_pct);
    if (timed_at_feet || both.speed_mps >= kMinTrunkAsymmetry_mps)
        both.step_time_asymmetry_pct = asymmetry_pct(left.step_time_s, right.step_time_s);
    // One sensor's few strides with the wrong side are not the other leg's.
    if (both_legs) both.stance_asymmetry_pct = asymmetry_pct(left.stance_pct, right.stance_pct);
    return {both, left, right};
}

}  // namespace odograph
