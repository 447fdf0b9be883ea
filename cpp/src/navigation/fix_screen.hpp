#pragma once

#include <deque>
#include <vector>

#include "navigation/fusion_params.hpp"

namespace odograph {

/// The accuracy that the latest fixes show: by the median distance of a fix from the line between
/// its neighbours, which neither a jump nor a corner moves.
class FixScatter {
public:
    explicit FixScatter(const FusionParams& params)
        : count_(params.scatter_fixes), error_share_(params.filter.error_share) {}

    /// Takes the fixes in turn. The result is zero until there are three.
    double push(const MappedFix& fix);

private:
    std::size_t count_;
    double error_share_;
    std::deque<MappedFix> latest_;
    std::deque<double> off_line_m2_;
    std::vector<double> sorted_;
};

/// Decides whether the fixes or the filter are wrong when the two disagree. Fixes that got to where
/// they are faster than the steps could have are wrong, for a while. Otherwise the steps are.
class FixScreen {
public:
    FixScreen(const FusionParams& params, const MappedFix& first)
        : params_(params), before_(first), accepted_(first), steady_since_s_(first.t_s) {}

    enum class Verdict { accept, reject, reset };

    /// Judges a fix of the filter's latest move, and updates or resets the filter accordingly.
    Verdict apply(const MappedFix& fix, GpsFilter& filter);
    /// Whether two fixes are too far apart for the steps between them.
    bool jumps(const MappedFix& from, const MappedFix& to) const;

private:
    Verdict judge(const MappedFix& fix, const GpsFilter::Innovation& innovation, bool oriented);
    bool is_lost(const MappedFix& fix, double miss_m, double distance2, bool oriented);

    FusionParams params_;
    MappedFix before_;
    MappedFix accepted_;
    MappedFix abandoned_{-kInfinity, {}};  ///< The last accepted fix before the latest reset.
    double steady_since_s_;  ///< The first fix's time, or that of the last jump that was believed.
    double jump_m_ = 0.0;    ///< How far from the track the latest jump took the fixes.
    double unexplained_since_s_ = kInfinity;
};

}  // namespace odograph
