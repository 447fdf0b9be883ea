#pragma once

#include <optional>

#include "navigation/fix_screen.hpp"
#include "navigation/local_map.hpp"
#include "navigation/position.hpp"

namespace odograph {

/// Gives each step its position as soon as the step is out, in constant memory.
///
/// One filter follows the local frame, by dead reckoning and any fixes in that frame. Another
/// follows the GPS, and gives latitude and longitude. It also gives x and y, once it has found the
/// heading, unless a start or a local fix has set their frame.
class LivePosition {
public:
    LivePosition(const FusionParams& local, const FusionParams& gps, bool has_heading,
                 const std::optional<Start>& start);

    /// A fix from before `stand_until`'s time is ignored, and so is one that no clock will reach.
    void push(const MappedFix& fix);
    void push(const GpsFix& fix);
    void push(const Hole& hole);
    /// Takes each step in turn, and fills in its position.
    void place(Step& step);
    /// No step that is still to come begins before this time.
    void stand_until(double t_s);

    const FixCounts& fix_counts() const { return counts_; }

    void keep(Archive& archive);
    /// The sensor's clock begins anew, so the fixes that wait for a later time have none.
    void drop_fixes_after(double t_s);

private:
    /// One kind of fix, and the filter that follows it.
    struct Follower {
        Follower(const FusionParams& given, bool has_heading);
        /// Returns whether the fix counts. The first makes all unknown, and the gain `gain`.
        bool take(MappedFix fix, std::complex<double> gain);
        void keep(Archive& archive);

        FusionParams params;
        MoveSequence moves;
        GpsFilter filter;
        FixScatter scatter;
        std::optional<FixScreen> screen;
        bool anchored = false;
    };

    /// Calls `advance(sequence, frame_rad, on_move, on_fix)` for each follower.
    template <typename Advance>
    void follow(const Advance& advance);
    void take_gps(MappedFix fix);
    void keep_gps(Archive& archive);

    bool has_heading_;
    std::optional<Start> start_;
    Follower local_;
    double frame_rad_ = kNan;  ///< From the steps' courses to the local frame; set by the first.
    double z_m_ = 0.0;
    FixCounts counts_;
    double settled_s_ = -kInfinity;  ///< The latest time that `stand_until` was given.

    Follower gps_;  ///< Its fixes wait in degrees, as longitude + i·latitude.
    bool has_gps_ = false;
    std::optional<LocalMap> map_;
    std::complex<double> walked_m_;  ///< The sum of all steps, with x along course zero.
    /// Where on the map the walk began, as seen when the GPS first gave the heading.
    std::optional<std::complex<double>> origin_m_;
};

}  // namespace odograph
