#include "odograph/pipeline/tracker.hpp"

#include <algorithm>
#include <limits>

#include "odograph/error.hpp"
#include "pipeline/engine.hpp"
#include "pipeline/saved_state.hpp"

namespace odograph {
namespace {

/// After stamps that jump or begin anew, the signal runs on if its kink is smaller than this. One
/// in a hundred true successors has a larger one.
constexpr double kMaxKink = 8.0;
/// The same without stamps, where nothing else speaks of a break.
constexpr double kMaxUnstampedKink = 100.0;

}  // namespace

/// A restored state that waits for samples, because only those tell on which clock it goes on.
struct Tracker::Restored {
    Json sections;
    RecentRows signal;
    /// The fixes that were given meanwhile, which are on that clock.
    std::vector<GpsFix> gps_fixes;
    std::vector<LocalFix> local_fixes;

    void keep_fixes(Archive& archive) {
        constexpr double kAny = 1e15;
        archive.list("gps", gps_fixes.size(), [this](Archive& item, std::size_t i) {
            GpsFix& fix = item.restores() ? gps_fixes.emplace_back() : gps_fixes[i];
            item.number_or_nan("t_s", fix.t_s, -kAny, kAny);
            item.number_or_nan("lat", fix.lat, -kAny, kAny);
            item.number_or_nan("lon", fix.lon, -kAny, kAny);
            item.number_or_nan("speed_mps", fix.speed_mps, -kAny, kAny);
            item.number_or_nan("accuracy_m", fix.accuracy_m, -kAny, kAny);
        });
        archive.list("local", local_fixes.size(), [this](Archive& item, std::size_t i) {
            LocalFix& fix = item.restores() ? local_fixes.emplace_back() : local_fixes[i];
            item.number_or_nan("t_s", fix.t_s, -kAny, kAny);
            item.number_or_nan("x_m", fix.x_m, -kAny, kAny);
            item.number_or_nan("y_m", fix.y_m, -kAny, kAny);
            item.number_or_nan("sigma_m", fix.sigma_m, -kAny, kAny);
        });
    }
};

Tracker::Tracker(const Options& options)
    : options_(options),
      profile_text_(options.profile ? options.profile->to_json() : ""),
      engine_(std::make_unique<Engine>(options, false)),
      bouts_(engine_->params().bouts) {}
Tracker::Tracker(Tracker&&) noexcept = default;
Tracker& Tracker::operator=(Tracker&&) noexcept = default;
Tracker::~Tracker() = default;

const std::vector<Step>& Tracker::push(const ImuBlock& block) {
    if (restored_ && block.size > 0) {
        engine_->input().check(block);
        resume(block);
    } else {
        engine_->push(block);
    }
    return collect();
}

const std::vector<Step>& Tracker::flush() {
    if (!restored_) {
        engine_->flush();
        return collect();
    }
    // The steps that were held back come out, and the tracker then waits for its clock again.
    std::unique_ptr<Restored> restored = std::move(restored_);
    engine_->replay(restored->signal, restored->signal.last_stamp_s);
    engine_->flush();
    collect();
    restored->sections = saved_sections();
    restore(restored->sections, restored->signal.last_stamp_s);
    restored_ = std::move(restored);
    return completed_;
}

void Tracker::push_gps(const std::vector<GpsFix>& fixes) {
    if (!restored_) {
        engine_->push_gps(fixes);
        return;
    }
    std::vector<GpsFix>& waiting = restored_->gps_fixes;
    const auto taken = usable_gps_fixes(fixes, waiting.empty() ? -kInfinity : waiting.back().t_s);
    waiting.insert(waiting.end(), taken.begin(), taken.end());
}

void Tracker::push_fixes(const std::vector<LocalFix>& fixes) {
    const std::vector<MappedFix> mapped = mapped_fixes(fixes, engine_->position_params());
    if (restored_) {
        restored_->local_fixes.insert(restored_->local_fixes.end(), fixes.begin(), fixes.end());
    } else {
        engine_->push_fixes(mapped);
    }
}

std::optional<Profile> Tracker::profile() const {
    const std::optional<Profile> learned = engine_->learned();
    return learned ? learned : engine_->setup().options.profile;
}

std::array<double, 2> Tracker::distance_interval_m() const {
    return engine_->distance_interval_m();
}

std::vector<Warning> Tracker::warnings() const { return engine_->warnings(); }

std::optional<double> Tracker::time_s() const {
    if (restored_) return restored_->signal.last_stamp_s;
    const RecentRows last = engine_->input().corrector().rows_since(kInfinity);
    return last.rows.size() > 0 ? std::optional(last.last_stamp_s) : std::nullopt;
}

const std::vector<Step>& Tracker::collect() {
    Findings& found = engine_->found;
    completed_.clear();
    engine_->take_steps(completed_);
    bouts_.number(completed_);
    for (Step& step : completed_) bout_count_ = (step.bout += earlier_bouts_) + 1;

    found.strides.clear();
    found.initial_contacts_s.clear();
    found.final_contacts_s.clear();
    engine_->input().background.clear();
    engine_->input().wear.non_wear.clear();
    distance_m_ = engine_->distance_m();
    step_count_ += static_cast<std::int64_t>(completed_.size());
    return completed_;
}

Json Tracker::saved_sections() const {
    Json sections;
    Archive archive = Archive::saving(sections, engine_->input().corrector().now_s());
    archive.section("options", [this](Archive& section) {
        Options options = options_;
        std::string profile_text = profile_text_;
        keep_options(section, options, profile_text);
    });
    archive.section("counts", [this](Archive& section) {
        std::int64_t steps = step_count_;
        std::int64_t bouts = bout_count_;
        section.count("steps", steps);
        section.count("bouts", bouts);
    });
    engine_->keep(archive);
    RecentRows signal = engine_->rows_to_replay();
    archive.section_if("signal", signal.rows.size() > 0,
                       [&](Archive& section) { signal.keep(section, options_.has_gyroscope); });
    return sections;
}

std::string Tracker::save_state() const {
    if (!restored_) return seal_state(saved_sections());
    Json sections = restored_->sections;
    Archive::saving(sections, 0.0)
        .section_if("new_fixes", !restored_->gps_fixes.empty() || !restored_->local_fixes.empty(),
                    [this](Archive& section) { restored_->keep_fixes(section); });
    return seal_state(std::move(sections));
}

Tracker Tracker::from_state(std::string_view text) {
    auto restored = std::make_unique<Restored>();
    restored->sections = open_state(text);
    Archive archive = Archive::restoring(restored->sections, 0.0);
    Options options;
    std::string profile_text;
    archive.section("options",
                    [&](Archive& section) { keep_options(section, options, profile_text); });
    const bool has_signal = archive.section_if("signal", true, [&](Archive& section) {
        restored->signal.keep(section, options.has_gyroscope);
    });
    Restored given;
    archive.section_if("new_fixes", true, [&](Archive& section) { given.keep_fixes(section); });
    restored->sections.erase("new_fixes");

    Tracker tracker(options);
    tracker.restore(restored->sections, restored->signal.last_stamp_s);
    if (has_signal) tracker.restored_ = std::move(restored);
    tracker.push_gps(given.gps_fixes);
    tracker.push_fixes(given.local_fixes);
    return tracker;
}

void Tracker::restore(const Json& sections, double now_s, double jump_s) {
    Archive archive = Archive::restoring(sections, now_s);
    engine_ = std::make_unique<Engine>(options_, false);
    engine_->keep(archive);
    if (jump_s > 0.0) {
        Archive on_methods_clock = Archive::restoring(sections, now_s + jump_s);
        engine_->keep_learned(on_methods_clock);
        engine_->splice(now_s, jump_s);
    }
    distance_m_ = engine_->distance_m();
    archive.section("counts", [this](Archive& section) {
        std::int64_t bouts = 0;
        section.count("steps", step_count_);
        section.count("bouts", bouts);
        if (bouts > std::numeric_limits<int>::max() / 2) section.refuse("bouts", "is too large");
        bout_count_ = static_cast<int>(bouts);
    });
    bouts_ = BoutCounter(engine_->params().bouts);
    earlier_bouts_ = std::max(bout_count_ - 1, 0);
    if (bout_count_ == 0) return;
    std::vector<Step> last = {{0.0, engine_->counted_until_s()}};
    bouts_.number(last);
}

/// Unless the stamps run on, the rows' values show whether the signal does. If it does not, a jump
/// ahead is a gap, and any other time between is bridged as for a restart of the sensor.
void Tracker::resume(const ImuBlock& block) {
    const std::unique_ptr<Restored> restored = std::move(restored_);
    const RecentRows& signal = restored->signal;
    const Clock::Params clock = engine_->params().input.corrector.clock;
    const double period_s = 1.0 / options_.rate_hz;
    double first_s = kNan;
    for (std::size_t i = 0; block.t_s != nullptr && i < block.size && !std::isfinite(first_s); ++i)
        first_s = block.t_s[i] / signal.counts_per_s - static_cast<double>(i) * period_s;
    const bool is_stamped = std::isfinite(first_s);
    const double ahead_s = first_s - signal.last_stamp_s;
    const bool same_clock = ahead_s > -clock.disorder_s && ahead_s < kMaxSpan_s;
    const double kink = signal.kink_into(block);
    const bool runs_on = same_clock || !(kink > (is_stamped ? kMaxKink : kMaxUnstampedKink));
    const double between_s = runs_on ? period_s : std::max(clock.restart_s, period_s);
    const double now_s = is_stamped && !same_clock ? first_s - between_s : signal.last_stamp_s;
    const bool jumps = same_clock && ahead_s > std::max(kMaxGap_s, kMaxGapPeriods * period_s);
    const double jump_s = jumps && kink < kMaxKink ? ahead_s - period_s : 0.0;

    if (now_s != signal.last_stamp_s || jump_s > 0.0) restore(restored->sections, now_s, jump_s);
    engine_->replay(signal, now_s);
    if (!same_clock && (is_stamped || !runs_on)) engine_->note_restart(now_s, is_stamped, runs_on);
    push_gps(restored->gps_fixes);
    push_fixes(restored->local_fixes);
    if (is_stamped || runs_on) return engine_->push(block);
    ImuBlock first = rows_of(block, 0, 1);
    const double stamp = (now_s + between_s) * signal.counts_per_s;
    first.t_s = &stamp;
    engine_->push(first);
    engine_->push(rows_of(block, 1, block.size));
}

}  // namespace odograph
