#pragma once

#include "input/channel_monitor.hpp"
#include "input/clock.hpp"
#include "input/correction_finder.hpp"
#include "input/gyro_dropouts.hpp"
#include "input/recent_rows.hpp"
#include "input/stamp_smoother.hpp"
#include "input/stamp_unit.hpp"

namespace odograph {

/// The first half of the input stage: rows as the sensor gave them in, rows with true times, in SI
/// units, on one set of axes and without spikes out.
///
/// The rows wait in one buffer. The clock, the stamp smoother, the windows of the checks and the
/// release each have their place in it, in that order. With a look-ahead, the release stays that
/// far behind the checks. Without one it runs ahead of them, and goes back when the correction
/// changes. What comes out does not depend on how the rows are cut into blocks.
class Corrector {
public:
    struct Params {
        Clock::Params clock;
        StampSmoother::Params stamps;
        SpikeParams spikes;
        CorrectionFinder::Params finder;
        ChannelMonitor::Params channels;
        double window_s = 4.0;    ///< Several strides, so that their acceleration averages out.
        double max_hole_s = 1.5;  ///< A longer step between stamps ends a window.
        /// Without a look-ahead, the first rows wait this long, and previews come this often.
        double tick_s = 1.0;
        double look_ahead_s =
            60.0;  ///< The look-ahead of a batch run, until the units are settled.
        /// The look-ahead after that, and how far a run without one can go back.
        double memory_s = 16.0;
        /// A smaller change of the accelerometer's scale, as a share, is not worth a restart.
        double scale_tolerance = 0.03;
    };

    class Sink {
    public:
        virtual ~Sink() = default;
        /// The rows have stamps, and no gyroscope while that is left out.
        virtual void take_rows(const ImuBlock& rows) = 0;
        /// The rows from now on have another correction. If some since `since_s` have already gone
        /// out without it, `since_s` is finite: the answer is then the time to give them again
        /// from.
        virtual double change_correction(const Correction& correction, double since_s) = 0;
    };

    /// Unless it `needs_gyroscope`, rows that lack only the gyroscope's values are kept.
    Corrector(const Params& params, double rate_hz, bool has_gyroscope, bool look_ahead,
              const StatedUnits& stated = {}, bool needs_gyroscope = true);

    void push(const ImuBlock& block, Sink& sink);
    /// Gives out all rows that wait. More may follow.
    void flush(Sink& sink);

    /// Saves or restores the correction.
    void keep(Archive& archive, Sink& sink);
    /// The rows from a time on, as far as they are still kept, and in any case those that wait and
    /// the last one.
    RecentRows rows_since(double t_s) const;
    /// The time of the last row; zero before the first.
    double now_s() const;

    const Clock& clock() const { return clock_; }
    const CorrectionFinder& finder() const { return finder_; }
    /// The correction of the rows that went out last.
    const Correction& applied() const { return applied_; }
    /// The time in motion whose signal is known to be faulty.
    double unsure_s() const {
        return channels_.unsure_s() + smoother_.unsure_s() + finder_.unsure_s() + refused_s_;
    }
    std::vector<Warning> warnings() const;

private:
    void advance(bool last, Sink& sink);
    std::size_t ready_rows() const;
    bool find_tick(std::size_t ready);
    void close_window(bool last, Sink& sink);
    void preview();
    bool gather(std::size_t first);
    void begin_regime(const Correction& before, double noticed_s, Sink& sink);
    void adopt(const Correction& correction, std::size_t since, Sink& sink);
    void release(std::size_t end, Sink& sink);
    std::size_t row_at(double t_s) const;
    std::size_t row_before(std::size_t row, double span_s) const;
    void forget();
    /// The times of the rows from `first` on. Those that still wait for the clock are a guess.
    std::vector<double> times_from(std::size_t first) const;

    Params params_;
    double rate_hz_;
    bool look_ahead_;
    Clock clock_;
    StampSmoother smoother_;
    CorrectionFinder finder_;
    ChannelMonitor channels_;
    StampUnit stamp_unit_;
    std::optional<GyroDropouts> dropouts_;

    RowBuffer rows_;
    std::size_t scaled_ = 0;    ///< The rows before this have stamps in seconds.
    std::size_t timed_ = 0;     ///< The rows before this have passed the clock.
    std::size_t smoothed_ = 0;  ///< The rows before this have their true times.
    std::size_t scanned_ = 0;   ///< The rows before this belong to a window.
    std::size_t window_ = 0;    ///< The open window's first row.
    std::size_t released_ = 0;  ///< The rows before this have gone out.
    double tick_end_s_ = kNan;
    double change_s_ = -kInfinity;  ///< When the last regime began.
    bool has_judged_ = false;
    bool has_released_ = false;

    Correction applied_;
    SurveyWindow survey_window_;
    RowBuffer corrected_;
    std::vector<double> stamps_s_;      ///< Nominal stamps, for a block that has none.
    double stamp_s_ = 0.0;              ///< The last stamp that was given.
    std::int64_t unstamped_count_ = 0;  ///< The rows since that stamp.
    FaultSpans spikes_;
    double refused_s_ = 0.0;
};

}  // namespace odograph
