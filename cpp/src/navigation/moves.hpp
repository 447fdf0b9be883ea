#pragma once

#include <complex>
#include <deque>

#include "input/hole.hpp"
#include "io/archive.hpp"
#include "odograph/gait/step.hpp"

namespace odograph {

/// What takes the position filter on in time: a step, or a wait until a fix taken in standing.
struct Move {
    double start_s = 0.0;
    double end_s = 0.0;
    bool is_step = false;
    Motion motion = Motion::walk;
    double length_m = 0.0;
    double course_rad = 0.0;
    double scale_sigma = 0.0;
    double length_sigma_m = 0.0;
    double slip_rad = 0.0;          ///< The step's `heading_slip_rad`.
    double unseen_s = 0.0;          ///< The time without signal since the last move.
    double unseen_walking_s = 0.0;  ///< The walking that this may have cost.

    double duration_s() const { return end_s - start_s; }
    std::complex<double> displacement_m() const { return length_m * std::polar(1.0, course_rad); }
};

/// A fix on the map.
struct MappedFix {
    double t_s = 0.0;
    std::complex<double> place_m;
    double accuracy_m = 0.0;
    double walked_m = 0.0;  ///< How far the wearer may have walked by then.
};

/// Puts steps, fixes and holes, which are each known at another delay, into one order of time.
/// It calls `on_move(const Move&)`, and then `on_fix(const MappedFix&)` for each fix of that move.
class MoveSequence {
public:
    /// A fix that is taken between steps counts only with `standing_fixes`. Where the steps tell
    /// nothing, the wearer is taken to move at `speed_mps`.
    MoveSequence(bool standing_fixes, double speed_mps)
        : standing_fixes_(standing_fixes), speed_mps_(speed_mps) {}

    /// A fix that comes after the move of its time counts now, and as less accurate.
    void push(MappedFix fix);
    void push(const Hole& hole) { holes_.push_back(hole); }

    /// The step's course is turned by `frame_rad`.
    template <typename OnMove, typename OnFix>
    void walk(const Step& step, double frame_rad, const OnMove& on_move, const OnFix& on_fix) {
        stand_until(step.start_s, on_move, on_fix);
        const Move move = with_holes({step.start_s, step.end_s, true, step.motion, step.length_m,
                                      step.course_rad + frame_rad, step.scale_sigma,
                                      step.length_sigma_m, step.heading_slip_rad});
        on_move(move);
        while (has_fix_by(step.end_s)) on_fix(take_fix());
    }

    /// No step that is still to come begins before this time.
    template <typename OnMove, typename OnFix>
    void stand_until(double t_s, const OnMove& on_move, const OnFix& on_fix) {
        while (has_fix_by(t_s)) {
            if (standing_fixes_) on_move(with_holes({fixes_.front().t_s, fixes_.front().t_s}));
            const MappedFix fix = take_fix();
            if (standing_fixes_) on_fix(fix);
        }
        while (!holes_.empty() && holes_.front().end_s <= t_s) absorb_hole(t_s);
    }

    /// Saves or restores the fixes and holes that wait.
    void keep(Archive& archive);
    /// Drops the waiting fixes that lie outside a span of time, and returns their number.
    std::int64_t drop_fixes_outside(double first_s, double last_s);

private:
    bool has_fix_by(double t_s) const { return !fixes_.empty() && fixes_.front().t_s <= t_s; }
    MappedFix take_fix();
    /// Takes the part of the first hole that lies before a time.
    void absorb_hole(double until_s);
    Move with_holes(Move move);

    bool standing_fixes_;
    double speed_mps_;
    std::deque<MappedFix> fixes_;
    std::deque<Hole> holes_;
    double unseen_s_ = 0.0;
    double unseen_walking_s_ = 0.0;
    double walked_m_ = 0.0;
    double now_s_ = -kInfinity;  ///< The end of the last move.
};

}  // namespace odograph
