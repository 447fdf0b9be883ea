#pragma once

#include "navigation/live_position.hpp"
#include "pipeline/engine_parameters.hpp"
#include "pipeline/methods.hpp"

namespace odograph {

/// The fixes that have a position and come after `last_s`, in order. Throws InputError if one is
/// bad.
std::vector<GpsFix> usable_gps_fixes(const std::vector<GpsFix>& fixes, double last_s);

/// The path from a user's samples to steps, which the Tracker and the Analyzer share.
class Engine : private InputStage::Sink {
public:
    Engine(const Options& options, bool refine, Internals internals = {});
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;

    /// Throws InputError before it changes anything if the block is bad.
    void push(const ImuBlock& block) { input_.push(block); }
    /// The fixes that it took. Throws InputError before it changes anything if one is bad.
    std::vector<GpsFix> push_gps(const std::vector<GpsFix>& fixes);
    /// Fixes in a local frame, for the steps of a live run.
    void push_fixes(const std::vector<MappedFix>& fixes);
    /// Swaps the steps so far into an empty list, and adds them to the distance.
    void take_steps(std::vector<Step>& steps);
    /// Ends the current stretch of signal.
    void flush() { input_.flush(); }
    /// Ends the recording. Throws InputError if none of its signal can be used.
    void finish();

    /// Saves or restores a live run. Only a new engine can restore, and `replay` must follow.
    void keep(Archive& archive);
    /// The part of that which the method has learned.
    void keep_learned(Archive& archive);
    /// The signal that a restored run needs to find the steps that this one still holds back.
    RecentRows rows_to_replay() const;
    /// Runs through that signal, which ends at `now_s`, and counts nothing of it twice.
    void replay(const RecentRows& recent, double now_s);
    /// The stamps will jump by `jump_s` after the replay, which ends at `last_s`, though the signal
    /// runs on. That counts as a gap, but the method does not see it. Call it before the replay.
    void splice(double last_s, double jump_s) { splice_ = {last_s, jump_s}; }
    /// The replay is followed by an unknown time. With `runs_on`, the signal shows no gap for it.
    void note_restart(double now_s, bool on_new_clock, bool runs_on);

    /// Its options say that there is no gyroscope while the input stage leaves that out.
    const Setup& setup() const { return setup_; }
    const EngineParams& params() const { return params_; }
    /// Those of dead reckoning and local fixes at this placement.
    const FusionParams& position_params() const {
        return setup_.traits().family == Family::leg ? params_.leg_position : params_.body_position;
    }
    InputStage& input() { return input_; }
    const InputStage& input() const { return input_; }
    double distance_m() const { return coverage_.distance_m(); }
    double counted_until_s() const { return coverage_.counted_until_s(); }
    std::array<double, 2> distance_interval_m() const { return coverage_.interval_m(times()); }
    std::vector<Warning> warnings() const;
    std::optional<Profile> learned() const { return gps_.profile(); }

    Findings found;

private:
    void take_samples(const ImuSample* samples, std::size_t count) override;
    void end_stretch() override;
    double change_correction(const Correction& correction, double since_s) override;
    void take_new_steps();
    void push_across_splice(const ImuSample* samples, std::size_t count);
    /// Whether the run before a restart gave this step out. The last such step joins the headings.
    bool is_given_already(Step& step);
    /// The times of this run alone, and those with the runs before it.
    Coverage::Times own_times() const;
    Coverage::Times times() const;

    Setup setup_;
    EngineParams params_;
    Method method_;
    bool has_gyroscope_;
    InputStage input_;
    std::unique_ptr<Pipeline> pipeline_;
    GpsCalibration gps_;
    Coverage coverage_;
    LivePosition position_;       ///< Unused with look-ahead.
    std::size_t steps_seen_ = 0;  ///< How many of `found.steps` have passed `take_new_steps`.
    double last_fix_s_ = -kInfinity;
    double last_heading_rad_ = 0.0;
    /// Joins the pipeline's headings to those of the one before. It is NaN until its first step.
    double heading_offset_rad_ = 0.0;

    /// The method gets the samples up to `last_s` as if they were `jump_s` later.
    struct Splice {
        double last_s = 0.0;
        double jump_s = 0.0;
        bool reached = false;  ///< The method has had those samples.
        bool crossed = false;  ///< It has had a later one too.
    };
    std::optional<Splice> splice_;

    // These come from the runs before a restart.
    Coverage::Times earlier_times_;
    Coverage::Times replayed_times_;  ///< The part of this run's own times that is among those.
    std::vector<Warning> earlier_warnings_;
    double given_until_s_ = -kInfinity;
    double restored_heading_rad_ = kNan;
    bool heading_runs_on_ = false;  ///< The next step's heading does not slip, as a first one does.
    bool replaying_ = false;
};

}  // namespace odograph
