#include "odograph/pipeline/tracker.hpp"

#include "pipeline/engine.hpp"

namespace odograph {

Tracker::Tracker(const Options& options)
    : engine_(std::make_unique<Engine>(options, false)), bouts_(engine_->params().bouts) {}
Tracker::Tracker(Tracker&&) noexcept = default;
Tracker& Tracker::operator=(Tracker&&) noexcept = default;
Tracker::~Tracker() = default;

const std::vector<Step>& Tracker::push(const ImuBlock& block) {
    engine_->push(block);
    return collect();
}

const std::vector<Step>& Tracker::flush() {
    engine_->flush();
    return collect();
}

void Tracker::push_gps(const std::vector<GpsFix>& fixes) { engine_->push_gps(fixes); }

std::optional<Profile> Tracker::profile() const {
    const std::optional<Profile> learned = engine_->learned();
    return learned ? learned : engine_->setup().options.profile;
}

std::array<double, 2> Tracker::distance_interval_m() const {
    return engine_->distance_interval_m();
}

std::vector<Warning> Tracker::warnings() const { return engine_->warnings(); }

const std::vector<Step>& Tracker::collect() {
    Findings& found = engine_->found;
    completed_.clear();
    engine_->take_steps(completed_);
    bouts_.number(completed_);

    found.strides.clear();
    found.initial_contacts_s.clear();
    found.final_contacts_s.clear();
    engine_->input().background.clear();
    engine_->input().wear.non_wear.clear();
    distance_m_ = engine_->distance_m();
    step_count_ += static_cast<std::int64_t>(completed_.size());
    return completed_;
}

}  // namespace odograph
