#include "io/block_clock.hpp"

#include <cmath>

namespace odograph {
namespace {

bool follows_without_loss(const std::vector<MarkedBlock>& blocks, std::size_t i) {
    return i > 0 && i < blocks.size() && blocks[i].sequence == blocks[i - 1].sequence + 1;
}

}  // namespace

bool BlockClock::agree(const Mark& from, const Mark& to, double period_s) const {
    const double expected_s = (to.index - from.index) * period_s;
    return std::abs(to.t_s - from.t_s - expected_s) <
           params_.slack_s + params_.rate_tolerance * std::abs(expected_s);
}

/// The marks of a short run are wrong if a longer run adjoins it with no block lost between them.
/// So the longest run among blocks without a loss always keeps its marks.
std::vector<bool> BlockClock::wrong_marks(const std::vector<MarkedBlock>& blocks,
                                          const std::vector<Mark>& marks) const {
    struct Run {
        std::size_t first;
        std::size_t end;
        std::size_t weight;
    };
    std::vector<Run> runs;
    for (std::size_t i = 0; i < blocks.size(); ++i) {
        if (!follows_without_loss(blocks, i) ||
            !agree(marks[i - 1], marks[i], blocks[i].period_s)) {
            runs.push_back({i, i, i == 0 && carried_ ? params_.max_wrong_blocks : 0});
        }
        ++runs.back().end;
        ++runs.back().weight;
    }
    std::vector<bool> wrong(blocks.size(), false);
    for (std::size_t r = 0; r < runs.size(); ++r) {
        const Run& run = runs[r];
        const bool outweighed =
            (follows_without_loss(blocks, run.first) && runs[r - 1].weight > run.weight) ||
            (follows_without_loss(blocks, run.end) && runs[r + 1].weight > run.weight);
        if (!outweighed || run.weight > params_.max_wrong_blocks) continue;
        for (std::size_t i = run.first; i < run.end; ++i) wrong[i] = true;
    }
    return wrong;
}

/// Stamps the samples up to `end`, and returns the time of the one after them.
double BlockClock::stamp_stretch(const std::vector<Mark>& marks, double period_s, std::size_t end,
                                 std::vector<double>& t_s) const {
    std::vector<Mark> kept = {marks.front()};
    const auto is_ahead = [](const Mark& mark, const Mark& of, double by_s) {
        return mark.index > of.index && mark.t_s > of.t_s + by_s;
    };
    for (const Mark& mark : marks) {
        const bool has_room = is_ahead(marks.back(), mark, params_.min_spacing_s);
        if (has_room && is_ahead(mark, kept.back(), params_.min_spacing_s)) kept.push_back(mark);
    }
    if (is_ahead(marks.back(), kept.back(), params_.slack_s)) kept.push_back(marks.back());
    if (kept.size() == 1) kept.push_back({kept[0].index + 1.0, kept[0].t_s + period_s});
    for (std::size_t next = 1;;) {
        const auto index = static_cast<double>(t_s.size());
        while (next + 1 < kept.size() && index > kept[next].index) ++next;
        const Mark& from = kept[next - 1];
        const Mark& to = kept[next];
        const double now_s =
            from.t_s + (index - from.index) * (to.t_s - from.t_s) / (to.index - from.index);
        if (t_s.size() == end) return now_s;
        t_s.push_back(now_s);
    }
}

std::vector<double> BlockClock::stamp(std::vector<MarkedBlock> blocks, BlockFaults& retimed) {
    std::vector<double> t_s;
    if (blocks.empty()) return t_s;
    if (carried_) blocks.insert(blocks.begin(), *carried_);
    std::vector<Mark> marks;
    std::size_t count = 0;
    for (const MarkedBlock& block : blocks) {
        marks.push_back({static_cast<double>(count) + block.mark_index, block.mark_s});
        count += block.count;
    }
    t_s.reserve(count);
    const std::vector<bool> wrong = wrong_marks(blocks, marks);
    std::vector<Mark> stretch;
    count = 0;
    for (std::size_t i = 0; i < blocks.size(); count += blocks[i++].count) {
        if (!stretch.empty() &&
            (!follows_without_loss(blocks, i) ||
             (!wrong[i] && !agree(stretch.back(), marks[i], blocks[i].period_s)))) {
            stamp_stretch(stretch, blocks[i - 1].period_s, count, t_s);
            stretch.clear();
        }
        if (wrong[i]) {
            retimed.add(blocks[i].number);
        } else {
            stretch.push_back(marks[i]);
        }
    }
    const MarkedBlock& last = blocks.back();
    const double next_s = stamp_stretch(stretch, last.period_s, count, t_s);
    carried_ = MarkedBlock{last.number, last.sequence, 0, 0.0, next_s, last.period_s};
    return t_s;
}

}  // namespace odograph
