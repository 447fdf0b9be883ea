#include "navigation/gps_fusion.hpp"

#include <Eigen/Cholesky>

#include "navigation/fix_screen.hpp"
#include "navigation/local_map.hpp"

namespace odograph {
namespace {

struct ScreenedFix : MappedFix {
    std::size_t move = 0;  ///< The move during which it was taken.
    bool used = false;
    bool resets = false;
};

/// The moves of a recording, and the fixes that count.
struct Course {
    std::vector<Move> moves;
    std::vector<ScreenedFix> fixes;
};

/// At the median latitude, as a first fix may be from wherever the receiver was last on.
LocalMap map_around(std::vector<GpsFix> fixes) {
    const auto middle = fixes.begin() + static_cast<std::ptrdiff_t>(fixes.size() / 2);
    std::nth_element(fixes.begin(), middle, fixes.end(),
                     [](const GpsFix& a, const GpsFix& b) { return a.lat < b.lat; });
    return LocalMap(*middle);
}

template <typename OnMove, typename OnFix>
void go_through(const Walked& walked, const std::vector<MappedFix>& fixes, double frame_rad,
                const FusionParams& params, const OnMove& on_move, const OnFix& on_fix) {
    MoveSequence sequence(params.standing_fixes, params.filter.unseen_speed_mps);
    for (const MappedFix& fix : fixes) sequence.push(fix);
    for (const Hole& hole : walked.holes) sequence.push(hole);
    for (const Step& step : walked.steps) sequence.walk(step, frame_rad, on_move, on_fix);
    sequence.stand_until(kInfinity, on_move, on_fix);
}

Course course_of(const Walked& walked, const std::vector<MappedFix>& fixes, double frame_rad,
                 const FusionParams& params) {
    Course course;
    course.moves.reserve(walked.steps.size());
    go_through(
        walked, fixes, frame_rad, params, [&](const Move& move) { course.moves.push_back(move); },
        [&](const MappedFix& fix) { course.fixes.push_back({fix, course.moves.size() - 1}); });
    return course;
}

/// Raises each accuracy to what the latest fixes show.
void bound_accuracy_by_scatter(std::vector<ScreenedFix>& fixes, const FusionParams& params) {
    FixScatter scatter(params);
    // The first fixes share the first whole window, as the track begins only after them.
    const std::size_t first_whole = std::min(params.scatter_fixes + 1, fixes.size() - 1);
    for (std::size_t i = 0; i < fixes.size(); ++i) {
        const double shown_m = scatter.push(fixes[i]);
        if (i < first_whole) continue;
        for (std::size_t k = i == first_whole ? 0 : i; k <= i; ++k)
            fixes[k].accuracy_m = std::max(fixes[k].accuracy_m, shown_m);
    }
}

/// Runs the filter once, to mark the fixes that are used and those that reset it. With
/// `look_ahead`, a reset is dated back to where the fixes left the track.
void screen_fixes(Course& course, GpsFilter filter, bool look_ahead, const FusionParams& params) {
    auto& [moves, fixes] = course;
    FixScreen screen(params, fixes.front());
    auto fix = fixes.begin();
    auto start = fixes.begin();
    for (std::size_t i = 0; i < moves.size() && fix != fixes.end(); ++i) {
        filter.predict(moves[i]);
        for (; fix != fixes.end() && fix->move == i; ++fix) {
            const bool was_oriented = filter.oriented();
            const auto verdict = screen.apply(*fix, filter);
            fix->used = verdict != FixScreen::Verdict::reject;
            if (verdict != FixScreen::Verdict::reset) continue;
            auto first = fix;
            while (look_ahead && (was_oriented || params.regain_needs_agreement) &&
                   first != start && !(first - 1)->used && !screen.jumps(*(first - 1), *first))
                (--first)->used = true;
            // Fixes that never gave a heading were from elsewhere, or from the network.
            for (; !was_oriented && start != first; ++start) start->used = false;
            first->resets = true;
        }
    }
    fixes.erase(std::remove_if(fixes.begin(), fixes.end(),
                               [](const ScreenedFix& each) { return !each.used; }),
                fixes.end());
}

Position position_of(const GpsFilter::State& state) {
    return {state.position_m(), state.position_sigma_m(), std::arg(state.gain())};
}

/// The Rauch-Tung-Striebel smoother, over the moves that it holds.
class TrackSmoother {
public:
    struct Node {
        GpsFilter::Matrix transition;
        GpsFilter::State predicted;
        GpsFilter::State filtered;
        bool is_point = true;  ///< Whether the track has a point for it.
    };

    std::size_t held() const { return nodes_.size(); }
    void push(const Node& node) { nodes_.push_back(node); }

    /// Appends the points among all held moves but the newest `keep`.
    void release(std::size_t keep, std::vector<Position>& positions) {
        if (nodes_.size() <= keep) return;
        const auto first = static_cast<std::ptrdiff_t>(positions.size());
        const std::size_t count = nodes_.size() - keep;
        GpsFilter::State smoothed = nodes_.back().filtered;
        for (std::size_t i = nodes_.size(); i-- > 0;) {
            const Node& node = nodes_[i];
            if (i < count && node.is_point) positions.push_back(position_of(smoothed));
            if (i == 0) break;
            const GpsFilter::State& before = nodes_[i - 1].filtered;
            const GpsFilter::Matrix gain =
                node.predicted.covariance.ldlt()
                    .solve(GpsFilter::Matrix(node.transition.lazyProduct(before.covariance)))
                    .transpose();
            const GpsFilter::Matrix change = gain.lazyProduct(
                GpsFilter::Matrix(smoothed.covariance - node.predicted.covariance));
            smoothed = {before.mean + gain.lazyProduct(smoothed.mean - node.predicted.mean),
                        before.covariance + change.lazyProduct(gain.transpose())};
        }
        std::reverse(positions.begin() + first, positions.end());
        nodes_.erase(nodes_.begin(), nodes_.begin() + static_cast<std::ptrdiff_t>(count));
    }

private:
    std::vector<Node> nodes_;
};

/// From fixes that are all used.
FusedTrack estimate_positions(const Course& course, GpsFilter filter, bool smooth,
                              const FusionParams& params) {
    const auto& [moves, fixes] = course;
    FusedTrack track;
    TrackSmoother smoother;
    smoother.push({GpsFilter::Matrix::Identity(), filter.state(), filter.state()});
    auto fix = fixes.begin();
    for (std::size_t i = 0; i < moves.size(); ++i) {
        filter.predict(moves[i]);
        // A reset is process noise to the smoother, so it precedes all of a move's fixes.
        auto end = fix;
        for (; end != fixes.end() && end->move == i; ++end) {
            if (!end->resets) continue;
            filter.reset(filter.innovation(*end));
            fix = end;
        }
        const GpsFilter::State predicted = filter.state();
        for (; fix != end; ++fix) filter.update(filter.innovation(*fix));
        smoother.push({filter.transition(), predicted, filter.state(), moves[i].is_step});
        if (!filter.oriented()) continue;
        if (!smooth) smoother.release(0, track.positions);
        if (smoother.held() >= params.smoothing_steps)
            smoother.release(params.overlap_steps, track.positions);
    }
    smoother.release(0, track.positions);
    track.oriented = filter.oriented();
    return track;
}

FusedTrack dead_reckon(const Walked& walked, GpsFilter filter, double frame_rad,
                       const FusionParams& params) {
    FusedTrack track{{position_of(filter.state())}, filter.oriented(), {}};
    track.positions.reserve(walked.steps.size() + 1);
    const auto on_move = [&](const Move& move) {
        filter.predict(move);
        track.positions.push_back({filter.state().position_m(), filter.state().position_sigma_m()});
    };
    go_through(walked, {}, frame_rad, params, on_move, [](const MappedFix& /*fix*/) {});
    return track;
}

/// Screens the fixes, of which there must be some, and fuses those that pass. Without a `start`,
/// the position is unknown at first, and the gain is taken to be `gain`.
FusedTrack fuse_course(Course course, bool has_heading, const std::optional<Start>& start,
                       std::complex<double> gain, bool smooth, const FusionParams& params) {
    const auto begun = [&] {
        GpsFilter filter(params.filter, has_heading);
        if (start) {
            begin_filter(filter, start, params);
        } else {
            filter.begin_unknown(course.fixes.empty() ? 0.0 : course.fixes.front().place_m, gain);
        }
        return filter;
    };
    const auto given = static_cast<std::int64_t>(course.fixes.size());
    bound_accuracy_by_scatter(course.fixes, params);
    screen_fixes(course, begun(), smooth, params);
    if (!start && !course.fixes.empty()) course.fixes.front().resets = false;
    FusedTrack track = estimate_positions(course, begun(), smooth, params);
    track.fixes = {given, given - static_cast<std::int64_t>(course.fixes.size())};
    return track;
}

}  // namespace

FusedTrack fuse_local(const Walked& walked, const std::optional<Start>& start,
                      const std::vector<MappedFix>& fixes, double frame_rad,
                      const FusionParams& params) {
    FusedTrack track;
    if (fixes.empty()) {
        GpsFilter filter(params.filter, walked.has_heading);
        begin_filter(filter, start, params);
        track = dead_reckon(walked, filter, frame_rad, params);
    } else {
        track = fuse_course(course_of(walked, fixes, frame_rad, params), walked.has_heading, start,
                            1.0, true, params);
    }
    const bool shows_heading = track.oriented && (walked.has_heading || fixes.size() > 1);
    for (Position& position : track.positions)
        position.turn_rad += shows_heading ? frame_rad : kNan;
    return track;
}

GpsTrack fuse_gps(const Walked& walked, const std::vector<GpsFix>& fixes, bool smooth,
                  const FusionParams& params) {
    const LocalMap map = map_around(fixes);
    std::vector<MappedFix> mapped;
    mapped.reserve(fixes.size());
    for (const GpsFix& fix : fixes)
        mapped.push_back({fix.t_s, map.place(fix), params.accuracy_of(fix.accuracy_m)});
    Course course = course_of(walked, mapped, 0.0, params);
    if (course.fixes.empty()) return {};
    FusedTrack fused =
        fuse_course(std::move(course), walked.has_heading, std::nullopt, 0.0, smooth, params);
    if (!fused.oriented) return {};

    GpsTrack track{std::move(fused.positions), {}};
    track.places.reserve(track.positions.size());
    const std::complex<double> origin_m = track.positions.front().place_m;
    for (Position& position : track.positions) {
        track.places.push_back({0.0, map.lat(position.place_m), map.lon(position.place_m)});
        position.place_m -= origin_m;
    }
    return track;
}

}  // namespace odograph
