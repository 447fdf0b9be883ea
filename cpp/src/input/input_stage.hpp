#pragma once

#include <deque>

#include "input/activity.hpp"
#include "input/corrector.hpp"
#include "input/health.hpp"
#include "input/hole.hpp"
#include "input/regularizer.hpp"
#include "input/rhythm_monitor.hpp"
#include "input/wear_monitor.hpp"

namespace odograph {

/// Time in which the signal does not show how far the wearer went.
struct LostTime {
    double missing_s = 0.0;    ///< Missing or clipped, and likely to have held walking.
    double long_gaps_s = 0.0;  ///< The rest of the long gaps, of which nothing is known.
    double unsure_s = 0.0;  ///< In motion with a faulty signal, so that lengths may err both ways.
};

/// The one way from a sensor's rows to regular samples: it corrects what can be known, and reports
/// what cannot. A batch run differs from a live one only by its look-ahead.
class InputStage : private Corrector::Sink {
public:
    struct Params {
        Corrector::Params corrector;
        HealthMonitor::Params health;
        Regularizer::Params regularizer;
        ActivityMonitor::Params activity;
        RhythmMonitor::Params rhythm;
        WearMonitor::Params wear;
        double min_hole_s = 0.06;  ///< A shorter hole is bridged without a word.
        double gap_edges_s =
            1.5;  ///< A gap also costs the stride that it cuts, of about this long.
        /// A gap that begins at rest holds no walking for this long.
        double gap_at_rest_s = 2.0;
        double long_gap_s = 60.0;  ///< What came before a gap tells nothing beyond this much of it.
        /// For the position, this share of the rest of a long gap may have been walking.
        double min_walking_share = 0.1;
    };

    class Sink {
    public:
        virtual ~Sink() = default;
        virtual void take_samples(const ImuSample* samples, std::size_t count) = 0;
        /// The signal ends here, for good or at a gap.
        virtual void end_stretch() = 0;
        /// As `Corrector::Sink::change_correction`. The signal ends here too.
        virtual double change_correction(const Correction& correction, double since_s) = 0;
    };

    /// Input faster than `max_rate_hz` is averaged down. The sink must outlive the stage.
    /// Unless it `needs_gyroscope`, the accelerometer goes on alone where the gyroscope fails.
    InputStage(const Params& params, double rate_hz, double max_rate_hz, bool has_gyroscope,
               bool look_ahead, Sink& sink, bool needs_gyroscope = true);

    /// Throws InputError before it changes anything if the block is bad.
    void push(const ImuBlock& block);
    /// Throws InputError if the block is bad.
    void check(const ImuBlock& block) const;
    /// Takes rows that have been checked before.
    void replay(const ImuBlock& rows);
    /// Ends the current stretch of signal.
    void flush();
    /// Saves or restores the correction of stamps, units and axes.
    void keep(Archive& archive) { corrector_.keep(archive, *this); }

    /// The rate of the regular samples.
    double rate_hz() const { return regularizer_.rate_hz(); }
    /// The time of the first row; NaN before it.
    double first_s() const { return first_s_; }
    double duration_s() const { return std::isnan(first_s_) ? 0.0 : last_s_ - first_s_; }
    double moving_s() const { return activity_.moving_s(); }
    bool has_usable() const { return has_usable_; }
    const Corrector& corrector() const { return corrector_; }
    /// The start and end of the first hundred gaps that have ended.
    const std::vector<std::array<double, 2>>& first_gaps() const { return first_gaps_; }
    std::int64_t gap_count() const { return gap_count_; }
    LostTime lost_time() const;
    std::vector<Warning> warnings() const;

    std::vector<MotionSpan> background;  ///< Still or other, wherever there was signal.
    std::deque<Hole> holes;  ///< Every gap and long hole that has ended, until it is taken out.
    RhythmMonitor rhythm;
    WearMonitor wear;

private:
    void take_rows(const ImuBlock& rows) override;
    double change_correction(const Correction& correction, double since_s) override;
    FaultSpans gaps() const;
    void note_usable(double t_s);
    void note_gap(double start_s, double end_s);
    void add_gap(double length_s, LostTime& lost) const;
    void regularize(const ImuSample& sample);
    void drain();
    void end_stretch();

    Params params_;
    Sink& sink_;
    bool has_gyroscope_;
    bool needs_gyroscope_;
    double period_s_;
    double min_hole_s_;
    Corrector corrector_;
    Correction correction_;
    HealthMonitor health_;
    Regularizer regularizer_;
    ActivityMonitor activity_;
    std::vector<ImuSample> batch_;
    std::size_t batched_ = 0;

    double first_s_ = kNan;
    double last_s_ = kNan;
    bool has_usable_ = false;
    double last_usable_s_ = 0.0;
    double last_long_step_s_ = kNan;  ///< Where the last step that was longer than usual ended.
    std::vector<std::array<double, 2>> first_gaps_;
    std::int64_t gap_count_ = 0;
    FaultSpans gaps_;
    FaultSpans holes_;
    LostTime lost_;
};

}  // namespace odograph
