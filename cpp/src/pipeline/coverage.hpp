#pragma once

#include <array>
#include <deque>

#include "input/input_stage.hpp"
#include "method/pipeline.hpp"

namespace odograph {

/// Holds the steps against the time that they should cover, and gives the distance's interval.
class Coverage {
public:
    struct Params {
        /// A rhythmic window is uncounted if steps cover less than this share of it.
        double min_counted_share = 0.4;
        double max_seam_s = 0.5;       ///< Windows that are no further apart follow each other.
        double min_uncounted_s = 3.5;  ///< Less uncounted time than this gives no warning.
        /// Irregular steps give a warning if they take more than this share of all steps' time.
        double max_irregular_share = 0.2;
        double max_scale_sigma = 0.28;  ///< A larger relative SD of the lengths gives a warning.
        double max_delay_s = 24.0;      ///< Live, every step is out this long after its end.
        double usual_speed_mps = 1.4;   ///< The speed in lost time, if no step shows a greater one.
        double speed_margin = 1.2;      ///< The wearer may have been so many times as fast there.
        /// Doubtful steps are at most so many times as fast as those that were counted.
        double doubtful_margin = 3.0;
        double unsure_share = 0.5;  ///< With a faulty signal, lengths may be off by this share.
        /// At least this share of a long gap may have been walking.
        double min_walking_share = 0.1;
        /// If nothing was counted, this much of the motion may still be a few steps without rhythm.
        double max_aperiodic_s = 4.0;
        double aperiodic_speed_mps = 2.5;  ///< Such a brief burst may be a dash at this speed.
    };

    /// The times from which the interval follows, besides the steps' own errors.
    struct Times {
        double duration_s = 0.0;
        double moving_s = 0.0;
        double missing_s = 0.0;    ///< As in `LostTime`.
        double long_gaps_s = 0.0;  ///< As in `LostTime`.
        double unsure_s = 0.0;     ///< As in `LostTime`.
        double uncounted_s = 0.0;  ///< Rhythmic, and without steps.
        double distrusted_s = 0.0;
        double irregular_s = 0.0;  ///< With steps that may be missed or invented.
        double rejected_s = 0.0;   ///< Irregular, and without steps.

        /// Adds what each time has grown by, from `before` to `after`.
        void add_growth(const Times& before, const Times& after);
        void keep(Archive& archive);
    };

    explicit Coverage(const Params& params) : params_(params) {}

    /// Notes when a step was, as soon as it is found.
    void cover(const Step& step);
    /// Adds a step's final length and errors.
    void add(const Step& step);
    /// Steps were counted in this time with a correction that turned out to be wrong.
    void distrust(double duration_s) { distrusted_s_ += duration_s; }
    /// Takes the rhythmic windows that end by `t_s`. No more steps may come for those.
    void judge_until(double t_s, std::deque<RhythmMonitor::Window>& rhythmic);

    double distance_m() const { return distance_m_; }
    /// The end of the last step; minus infinity before the first.
    double counted_until_s() const { return counted_until_s_; }
    /// For a signal with `moving_s` of motion in `duration_s`.
    Times times(const LostTime& lost, const Findings& found, double moving_s,
                double duration_s) const;
    /// The 95 % interval.
    std::array<double, 2> interval_m(const Times& times) const;
    /// Saves or restores the sums over the steps.
    void keep(Archive& archive);
    std::vector<Warning> warnings(const Findings& found) const;

private:
    Params params_;
    std::deque<RhythmMonitor::Window> counted_;  ///< Runs of steps that are still to be judged.
    double counted_until_s_ = -kInfinity;
    FaultSpans uncounted_;
    double last_uncounted_s_ = -kInfinity;  ///< The end of the last window with too few steps.
    double distrusted_s_ = 0.0;
    double distance_m_ = 0.0;
    double stepping_s_ = 0.0;
    double shared_error_m_ = 0.0;
    double own_error_m2_ = 0.0;
};

}  // namespace odograph
