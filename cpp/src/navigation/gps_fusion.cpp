#include "navigation/gps_fusion.hpp"

#include <Eigen/Cholesky>

#include "navigation/local_map.hpp"
#include "signal/plane.hpp"

namespace odograph {
namespace {

struct MappedFix : GpsFilter::Measurement {
    std::size_t step = 0;   ///< The step during which it was taken.
    double walked_m = 0.0;  ///< The length of all steps up to that one.
    bool used = false;
    bool resets = false;
};

/// At the median latitude, as a first fix may be from wherever the receiver was last on.
LocalMap map_around(std::vector<GpsFix> fixes) {
    const auto middle = fixes.begin() + static_cast<std::ptrdiff_t>(fixes.size() / 2);
    std::nth_element(fixes.begin(), middle, fixes.end(),
                     [](const GpsFix& a, const GpsFix& b) { return a.lat < b.lat; });
    return LocalMap(*middle);
}

/// The fixes taken during a step.
std::vector<MappedFix> map_fixes(const std::vector<Step>& steps, const std::vector<GpsFix>& fixes,
                                 const LocalMap& map, const FusionParams& params) {
    std::vector<MappedFix> mapped;
    mapped.reserve(fixes.size());
    auto fix = fixes.begin();
    double walked_m = 0.0;
    for (std::size_t i = 0; i < steps.size(); ++i) {
        walked_m += steps[i].length_m;
        for (; fix != fixes.end() && fix->t_s <= steps[i].end_s; ++fix) {
            if (fix->t_s <= steps[i].start_s) continue;
            const double accuracy_m = std::isnan(fix->accuracy_m)
                                          ? params.usual_accuracy_m
                                          : std::max(fix->accuracy_m, params.min_accuracy_m);
            mapped.push_back({{fix->t_s, map.place(*fix), accuracy_m}, i, walked_m});
        }
    }
    return mapped;
}

/// Raises each accuracy to what the latest fixes show: the median distance of a fix from the line
/// between its neighbours, which neither a jump nor a corner moves.
void bound_accuracy_by_scatter(std::vector<MappedFix>& fixes, const FusionParams& params) {
    // That squared distance is exponentially distributed, with a mean of 3 white variances.
    const double median_per_variance = 3.0 * std::log(2.0);
    std::vector<double> off_line_m2;
    off_line_m2.reserve(fixes.size());
    for (std::size_t i = 2; i < fixes.size(); ++i) {
        const MappedFix& from = fixes[i - 2];
        const MappedFix& between = fixes[i - 1];
        const MappedFix& to = fixes[i];
        const double share = (between.t_s - from.t_s) / (to.t_s - from.t_s);
        off_line_m2.push_back(
            std::norm(between.place_m - from.place_m - share * (to.place_m - from.place_m)));
    }
    const std::size_t count = std::min(params.scatter_fixes, off_line_m2.size());
    if (count == 0) return;
    std::vector<double> window(count);
    const auto median = window.begin() + static_cast<std::ptrdiff_t>(count / 2);
    for (std::size_t i = 0; i < fixes.size(); ++i) {
        // The first fixes share the first window, as the track begins only after them.
        const std::size_t first = std::max(i, count + 1) - (count + 1);
        std::copy_n(off_line_m2.begin() + static_cast<std::ptrdiff_t>(first), count,
                    window.begin());
        std::nth_element(window.begin(), median, window.end());
        const double sigma_m = std::sqrt(*median / median_per_variance);
        fixes[i].accuracy_m = std::max(fixes[i].accuracy_m, sigma_m / params.filter.error_share);
    }
}

/// A step of no length that ends where the first begins.
Step origin_of(const std::vector<Step>& steps) {
    Step origin = steps.front();
    origin.end_s = origin.start_s;
    origin.length_m = 0.0;
    return origin;
}

/// Decides whether the fixes or the filter are wrong when the two disagree. Fixes that got to where
/// they are faster than the steps could have are wrong, for a while. Otherwise the steps are.
class FixScreen {
public:
    FixScreen(const FusionParams& params, const MappedFix& first)
        : params_(params), before_(first), accepted_(first), steady_since_s_(first.t_s) {}

    enum class Verdict { accept, reject, reset };

    Verdict judge(const MappedFix& fix, const GpsFilter::Innovation& innovation, bool oriented) {
        const double distance2 = innovation.squared_mahalanobis();
        const bool agrees = distance2 <= params_.innovation_gate;
        const bool lost = !agrees && is_lost(fix, innovation.value.norm(), distance2, oriented);
        before_ = fix;
        if (!agrees && !lost) return Verdict::reject;
        if (jump_m_ > 0.0 && lost) steady_since_s_ = fix.t_s;
        if (lost && oriented) abandoned_ = accepted_;
        accepted_ = fix;
        jump_m_ = 0.0;
        unexplained_since_s_ = kInfinity;
        return lost ? Verdict::reset : Verdict::accept;
    }

    /// Whether two fixes are too far apart for the steps between them.
    bool jumps(const MappedFix& from, const MappedFix& to) const {
        const double noise_m = std::sqrt(params_.innovation_gate) * params_.filter.error_share *
                               std::hypot(from.accuracy_m, to.accuracy_m);
        return size_of(to.place_m - from.place_m) >
               params_.filter.max_scale * (to.walked_m - from.walked_m) + noise_m;
    }

private:
    bool is_lost(const MappedFix& fix, double miss_m, double distance2, bool oriented) {
        if (jumps(before_, fix) || jumps(accepted_, fix)) jump_m_ = miss_m;
        // A track is worth keeping for no longer than the fixes behind it had been steady.
        const double patience_s =
            oriented ? std::min(params_.ride_out_s, accepted_.t_s - steady_since_s_) : 0.0;
        // A jump back to where the fixes were before a recent reset undoes their excursion.
        const bool returns =
            fix.t_s - abandoned_.t_s < params_.ride_out_s && !jumps(abandoned_, fix);
        const double beyond_jump = std::max(1.0 - jump_m_ / miss_m, 0.0);
        const bool explained = !returns && fix.t_s - accepted_.t_s < patience_s &&
                               square(beyond_jump) * distance2 <= params_.innovation_gate;
        unexplained_since_s_ = explained ? kInfinity : std::min(unexplained_since_s_, fix.t_s);
        return fix.t_s - unexplained_since_s_ >= params_.regain_s;
    }

    FusionParams params_;
    MappedFix before_;
    MappedFix accepted_;
    MappedFix abandoned_{{-kInfinity, {}}};  ///< The last accepted fix before the latest reset.
    double steady_since_s_;  ///< The first fix's time, or that of the last jump that was believed.
    double jump_m_ = 0.0;    ///< How far from the track the latest jump took the fixes.
    double unexplained_since_s_ = kInfinity;
};

/// Runs the filter once, to mark the fixes that are used and those that reset it. With
/// `look_ahead`, a reset is dated back to where the fixes left the track.
void screen_fixes(const std::vector<Step>& steps, std::vector<MappedFix>& fixes, bool has_heading,
                  bool look_ahead, const FusionParams& params) {
    GpsFilter filter(params.filter, has_heading, fixes.front().place_m);
    FixScreen screen(params, fixes.front());
    const Step origin = origin_of(steps);
    auto fix = fixes.begin();
    auto start = fixes.begin();
    for (std::size_t i = 0; i < steps.size() && fix != fixes.end(); ++i) {
        filter.predict(steps[i], i > 0 ? steps[i - 1] : origin);
        for (; fix != fixes.end() && fix->step == i; ++fix) {
            const GpsFilter::Innovation innovation = filter.innovation(*fix, steps[i]);
            const auto verdict = screen.judge(*fix, innovation, filter.oriented());
            fix->used = verdict != FixScreen::Verdict::reject;
            if (verdict == FixScreen::Verdict::accept) filter.update(innovation, steps[i]);
            if (verdict != FixScreen::Verdict::reset) continue;
            // Fixes that never gave a heading were from elsewhere, or from the network.
            for (; !filter.oriented() && start != fix; ++start) start->used = false;
            auto first = fix;
            while (look_ahead && first != start && !(first - 1)->used &&
                   !screen.jumps(*(first - 1), *first))
                (--first)->used = true;
            first->resets = true;
            filter.reset(innovation);
            filter.update(filter.innovation(*fix, steps[i]), steps[i]);
        }
    }
}

/// The Rauch-Tung-Striebel smoother, over the steps that it holds.
class TrackSmoother {
public:
    struct Node {
        GpsFilter::Matrix transition;
        GpsFilter::State predicted;
        GpsFilter::State filtered;
    };

    std::size_t held() const { return nodes_.size(); }
    void push(const Node& node) { nodes_.push_back(node); }

    /// Appends the positions of all held steps but the newest `keep`.
    void release(std::size_t keep, std::vector<std::complex<double>>& positions) {
        if (nodes_.size() <= keep) return;
        const std::size_t first = positions.size();
        const std::size_t count = nodes_.size() - keep;
        positions.resize(first + count);
        GpsFilter::Vector smoothed = nodes_.back().filtered.mean;
        for (std::size_t i = nodes_.size(); i-- > 0;) {
            if (i < count) positions[first + i] = GpsFilter::position_m(smoothed);
            if (i == 0) break;
            const Node& node = nodes_[i];
            const GpsFilter::State& before = nodes_[i - 1].filtered;
            const GpsFilter::Vector information_vector =
                node.predicted.covariance.llt().solve(smoothed - node.predicted.mean);
            smoothed = before.mean +
                       before.covariance * (node.transition.transpose() * information_vector);
        }
        nodes_.erase(nodes_.begin(), nodes_.begin() + static_cast<std::ptrdiff_t>(count));
    }

private:
    std::vector<Node> nodes_;
};

/// The origin's and each step's, from fixes that are all used. Empty if they give no heading.
std::vector<std::complex<double>> estimate_positions(const std::vector<Step>& steps,
                                                     const std::vector<MappedFix>& fixes,
                                                     bool has_heading, bool smooth,
                                                     const FusionParams& params) {
    GpsFilter filter(params.filter, has_heading, fixes.front().place_m);
    TrackSmoother smoother;
    smoother.push({GpsFilter::Matrix::Identity(), filter.state(), filter.state()});
    std::vector<std::complex<double>> positions;
    positions.reserve(steps.size() + 1);
    const Step origin = origin_of(steps);
    auto fix = fixes.begin();
    for (std::size_t i = 0; i < steps.size(); ++i) {
        const GpsFilter::Matrix transition =
            filter.predict(steps[i], i > 0 ? steps[i - 1] : origin);
        // A reset is process noise to the smoother, so it precedes all of a step's fixes.
        auto end = fix;
        for (; end != fixes.end() && end->step == i; ++end) {
            if (!end->resets || end == fixes.begin()) continue;
            filter.reset(filter.innovation(*end, steps[i]));
            fix = end;
        }
        const GpsFilter::State predicted = filter.state();
        for (; fix != end; ++fix) filter.update(filter.innovation(*fix, steps[i]), steps[i]);
        smoother.push({transition, predicted, filter.state()});
        if (!filter.oriented()) continue;
        if (!smooth) smoother.release(0, positions);
        if (smoother.held() >= params.smoothing_steps)
            smoother.release(params.overlap_steps, positions);
    }
    if (filter.oriented()) smoother.release(0, positions);
    return positions;
}

}  // namespace

std::vector<TrackPoint> fuse_track(const std::vector<Step>& steps, const std::vector<GpsFix>& fixes,
                                   bool has_heading, bool smooth, const FusionParams& params) {
    const LocalMap map = map_around(fixes);
    std::vector<MappedFix> mapped = map_fixes(steps, fixes, map, params);
    if (mapped.empty()) return {};
    bound_accuracy_by_scatter(mapped, params);
    screen_fixes(steps, mapped, has_heading, smooth, params);
    mapped.erase(std::remove_if(mapped.begin(), mapped.end(),
                                [](const MappedFix& fix) { return !fix.used; }),
                 mapped.end());
    if (mapped.empty()) return {};
    const auto positions = estimate_positions(steps, mapped, has_heading, smooth, params);

    std::vector<TrackPoint> track;
    track.reserve(positions.size());
    double z_m = 0.0;
    for (std::size_t i = 0; i < positions.size(); ++i) {
        const std::complex<double> place = positions[i] - positions[0];
        z_m += i > 0 ? steps[i - 1].rise_m : 0.0;
        track.push_back({i > 0 ? steps[i - 1].end_s : steps.front().start_s, place.real(),
                         place.imag(), z_m, map.lat(positions[i]), map.lon(positions[i])});
    }
    return track;
}

}  // namespace odograph
