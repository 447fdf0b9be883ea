// The part of the engine that saves a live run, and takes it up again.
#include "pipeline/engine.hpp"

namespace odograph {
namespace {

/// The replay begins this long before the last step that was given out, so that the method has
/// found the rhythm by then.
constexpr double kWarmUp_s = 4.0;
/// No replay is longer. No step is held back for so long.
constexpr double kLongestReplay_s = 12.0;
/// After so long a rest, no step is held back any more.
constexpr double kSettledRest_s = 5.0;
/// So much of such a rest is replayed, in which the method finds the vertical.
constexpr double kReplayedRest_s = 3.0;
/// A replayed step is the last one that was given out if they end within this time of each other.
constexpr double kSameContact_s = 0.15;
constexpr double kAnyHeading_rad = 1e9;

}  // namespace

void Engine::keep_learned(Archive& archive) {
    archive.section("learned", [this](Archive& section) { pipeline_->keep(section); });
}

void Engine::keep(Archive& archive) {
    archive.section("totals", [this](Archive& section) {
        coverage_.keep(section);
        Coverage::Times all = times();
        all.keep(section);
        if (section.restores()) earlier_times_ = all;
    });
    std::vector<Warning> all = archive.restores() ? std::vector<Warning>{} : warnings();
    archive.list("warnings", all.size(), [&all](Archive& item, std::size_t i) {
        Warning& warning = item.restores() ? all.emplace_back() : all[i];
        item.text("code", warning.code);
        item.text("message", warning.message);
    });
    archive.section("correction", [this](Archive& section) { input_.keep(section); });
    keep_learned(archive);
    archive.section("gps_calibration", [this](Archive& section) {
        section.time("last_fix_s", last_fix_s_);
        gps_.keep(section);
    });
    archive.section("position", [this](Archive& section) {
        double facing_rad = pipeline_->heading_rad() + heading_offset_rad_;
        section.number("last_step_heading_rad", last_heading_rad_, -kAnyHeading_rad,
                       kAnyHeading_rad);
        section.number_or_nan("heading_rad", facing_rad, -kAnyHeading_rad, kAnyHeading_rad);
        if (section.restores()) restored_heading_rad_ = facing_rad;
        position_.keep(section);
    });
    if (!archive.restores()) return;
    earlier_warnings_ = std::move(all);
    given_until_s_ = coverage_.counted_until_s();
    if (!std::isinf(given_until_s_)) heading_offset_rad_ = kNan;
}

RecentRows Engine::rows_to_replay() const {
    const Corrector& corrector = input_.corrector();
    RecentRows recent = corrector.rows_since(
        std::max(coverage_.counted_until_s() - kWarmUp_s, corrector.now_s() - kLongestReplay_s));
    if (recent.rows.size() > 0) recent.shorten_rest(kSettledRest_s, kReplayedRest_s);
    return recent;
}

void Engine::replay(const RecentRows& recent, double now_s) {
    replaying_ = true;
    input_.replay(recent.ending_at(now_s).block());
    replaying_ = false;
    replayed_times_ = own_times();
    pipeline_->resume();
    if (std::isnan(heading_offset_rad_)) {
        heading_offset_rad_ = restored_heading_rad_ - pipeline_->heading_rad();
        heading_runs_on_ = !std::isnan(heading_offset_rad_);
    }
}

void Engine::push_across_splice(const ImuSample* samples, std::size_t count) {
    std::size_t i = 0;
    for (; splice_ && i < count && !splice_->crossed; ++i) {
        ImuSample sample = samples[i];
        const double past_s = sample.t_s - splice_->last_s;
        splice_->reached = past_s > -kMaxGap_s;
        if (past_s * setup_.rate_hz < 0.5) {
            sample.t_s += splice_->jump_s;
        } else if (std::abs(past_s - splice_->jump_s) < kMaxGap_s) {
            splice_->crossed = true;
        } else {
            // The stamp that jumped was spoilt, or the rows after it were lost.
            pipeline_->flush(found);
            take_new_steps();
            splice_.reset();
        }
        pipeline_->push(&sample, 1, found);
    }
    pipeline_->push(samples + i, count - i, found);
}

void Engine::note_restart(double now_s, bool on_new_clock, bool runs_on) {
    const double restart_s = params_.input.corrector.clock.restart_s;
    if (on_new_clock) {
        position_.drop_fixes_after(now_s);
        gps_.forget_before(kInfinity);
        last_fix_s_ = -kInfinity;
    }
    if (runs_on) position_.push(Hole{now_s - restart_s, now_s, restart_s});
    const Warning restart{"restart",
                          "The tracker was restored at " + seconds_text(now_s) +
                              ", and no stamp tells how long it was off. Walking in that time is "
                              "not counted, and the position may be further off than its sigma."};
    std::vector<Warning> all = {restart};
    add_new_warnings(all, earlier_warnings_);
    earlier_warnings_ = std::move(all);
}

bool Engine::is_given_already(Step& step) {
    if (0.5 * (step.start_s + step.end_s) > given_until_s_) {
        step.start_s = std::max(step.start_s, given_until_s_);
        return false;
    }
    if (std::abs(step.end_s - given_until_s_) < kSameContact_s) {
        heading_offset_rad_ = last_heading_rad_ - step.heading_rad;
        heading_runs_on_ = true;
    }
    return true;
}

}  // namespace odograph
