#include "navigation/fix_screen.hpp"

#include <algorithm>

#include "signal/plane.hpp"
#include "signal/scalar.hpp"

namespace odograph {

double FixScatter::push(const MappedFix& fix) {
    // That squared distance is exponentially distributed, with a mean of 3 white variances.
    const double median_per_variance = 3.0 * std::log(2.0);
    if (count_ == 0) return 0.0;
    latest_.push_back(fix);
    if (latest_.size() < 3) return 0.0;
    const MappedFix from = latest_.front();
    latest_.pop_front();
    const MappedFix& between = latest_.front();
    const double share = fix.t_s > from.t_s ? (between.t_s - from.t_s) / (fix.t_s - from.t_s) : 0.0;
    off_line_m2_.push_back(
        std::norm(between.place_m - from.place_m - share * (fix.place_m - from.place_m)));
    if (off_line_m2_.size() > count_) off_line_m2_.pop_front();
    sorted_.assign(off_line_m2_.begin(), off_line_m2_.end());
    const auto median = sorted_.begin() + static_cast<std::ptrdiff_t>(sorted_.size() / 2);
    std::nth_element(sorted_.begin(), median, sorted_.end());
    return std::sqrt(*median / median_per_variance) / error_share_;
}

FixScreen::Verdict FixScreen::apply(const MappedFix& fix, GpsFilter& filter) {
    const GpsFilter::Innovation innovation = filter.innovation(fix);
    const Verdict verdict = judge(fix, innovation, filter.oriented());
    if (verdict == Verdict::accept) filter.update(innovation);
    if (verdict == Verdict::reset) {
        filter.reset(innovation);
        filter.update(filter.innovation(fix));
    }
    return verdict;
}

FixScreen::Verdict FixScreen::judge(const MappedFix& fix, const GpsFilter::Innovation& innovation,
                                    bool oriented) {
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

bool FixScreen::jumps(const MappedFix& from, const MappedFix& to) const {
    const double noise_m = std::sqrt(params_.innovation_gate) * params_.filter.error_share *
                           std::hypot(from.accuracy_m, to.accuracy_m);
    return size_of(to.place_m - from.place_m) >
           params_.filter.max_scale * (to.walked_m - from.walked_m) + noise_m;
}

bool FixScreen::is_lost(const MappedFix& fix, double miss_m, double distance2, bool oriented) {
    if (jumps(before_, fix) || jumps(accepted_, fix)) jump_m_ = miss_m;
    if (params_.regain_needs_agreement && jumps(before_, fix)) unexplained_since_s_ = kInfinity;
    // A track is worth keeping for no longer than the fixes behind it had been steady.
    const double patience_s =
        oriented ? std::min(params_.ride_out_s, accepted_.t_s - steady_since_s_) : 0.0;
    // A jump back to where the fixes were before a recent reset undoes their excursion.
    const bool returns = fix.t_s - abandoned_.t_s < params_.ride_out_s && !jumps(abandoned_, fix);
    const double beyond_jump = std::max(1.0 - jump_m_ / miss_m, 0.0);
    const bool explained = !returns && fix.t_s - accepted_.t_s < patience_s &&
                           square(beyond_jump) * distance2 <= params_.innovation_gate;
    unexplained_since_s_ = explained ? kInfinity : std::min(unexplained_since_s_, fix.t_s);
    return fix.t_s - unexplained_since_s_ >= params_.regain_s;
}

}  // namespace odograph
