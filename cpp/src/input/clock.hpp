#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "input/fault_spans.hpp"

namespace odograph {

/// No recording lasts longer. A longer step between stamps means that the clock was set.
inline constexpr double kMaxSpan_s = 400 * 86400.0;

/// Turns a sensor's stamps into stamps that never run backward. It undoes wraps, bridges a clock
/// that begins anew, and replaces spoilt stamps: those that the stamps after them contradict.
class Clock {
public:
    struct Params {
        /// A shorter step back is disorder, and its row gets the stamp before. A longer step either
        /// way is believed only if the stamps after it agree.
        double disorder_s = 0.1;
        /// How long a restart took is unknown; it is given this long. No real gap has this odd
        /// length, so the core's clock knows a restart that a reader's clock has bridged.
        double restart_s = 1.00001;
        /// A first or last stamp is spoilt if it lies this far from all the others.
        double lone_s = 3600.0;
        std::size_t look_ahead = 16;  ///< So many stamps are read before a jump is believed.
    };

    /// What is known of the stamps.
    struct Format {
        double unit_s = 1.0;    ///< The seconds in one count.
        double period_s = 0.0;  ///< The nominal step, or zero if that is unknown.
        /// A longer step forward means that the clock was set, and counts as a restart.
        double max_gap_s = kMaxSpan_s;
        std::vector<double> wraps;  ///< The counts at which the clock may return to zero.
        double wrap_slack = 0.0;    ///< The share of a wrap that a gap across it may last.
    };

    /// One kind of fault, and the row of its first case, counted from the clock's first.
    struct Fault : FaultSpans {
        std::int64_t first_row = 0;
    };

    Clock(const Params& params, Format format);

    /// Corrects the stamps in place, in their own unit, and returns how many are done. The rest
    /// wait for later stamps, and must be given again. With `last`, none waits.
    std::size_t push(double* stamps, std::size_t count, bool last);
    /// The sensor is known to have restarted before the next stamp.
    void restart() { restarting_ = rows_ > 0; }

    /// What the wraps and restarts so far add to each stamp.
    double added() const { return added_; }
    /// Whether a gap is no more than the bridge over one of the latest restarts.
    bool is_bridge(double start_s, double end_s) const;
    /// Whether the stamps are so often out of order that they are no clock at all.
    bool in_disorder() const;
    /// Times in the messages count from `origin_s`.
    std::vector<Warning> warnings(double origin_s = 0.0) const;

    Fault spoilt;
    Fault restarts;
    Fault disorder;

private:
    void take_first(const double* stamps, std::size_t count);
    void take_jump(const double* stamps, std::size_t count);
    double wrap_at(double stamp, bool regular) const;
    void note(Fault& fault);
    void note_restart();

    Params params_;
    Format format_;
    double period_;    ///< The nominal step, in counts.
    double disorder_;  ///< `disorder_s`, in counts.
    double jump_;      ///< The longest step forward that is believed at once, in counts.

    std::int64_t rows_ = 0;
    std::int64_t backward_steps_ = 0;
    double latest_ = kNan;     ///< The latest stamp, before `added_`.
    double before_ = kNan;     ///< The stamp of the last row, as it came.
    double jumped_to_ = kNan;  ///< The stamp after the last long step, before `added_`.
    double added_ = 0.0;       ///< What the wraps and restarts so far add to each stamp.
    bool restarting_ = false;
    std::array<double, 32> restarts_s_{};  ///< The times of the latest restarts.
};

}  // namespace odograph
