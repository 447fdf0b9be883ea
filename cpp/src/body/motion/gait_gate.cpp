#include "body/motion/gait_gate.hpp"

#include <algorithm>

namespace odograph {

GaitGate::GaitGate(const Params& params, const Model& model, bool on_thigh)
    : params_(params), classifier_(model), on_thigh_(on_thigh) {
    waiting_.reserve(static_cast<std::size_t>(params.max_waiting) + 1);
}

void GaitGate::push(const Candidate& candidate, const std::optional<Motion>& user_motion,
                    std::vector<GaitInterval>& out) {
    if (fresh_) last_still_s_ = candidate.start_s;
    fresh_ = false;
    if (current_.is_step()) {
        current_.rhythm = rhythm_of(before_, current_, candidate);
        const auto features = features_of(before_, current_, candidate, current_.rhythm, on_thigh_);
        if (seen) seen->push_back(features);
        current_.log_odds = !current_.user_motion           ? classifier_.log_odds(features)
                            : is_gait(current_.user_motion) ? kInfinity
                                                            : -kInfinity;
        before_ = static_cast<const Candidate&>(current_);
        decide(current_, out);
    }
    current_ = {candidate, {}, user_motion};
    if (!candidate.is_step()) {
        before_ = candidate;
        decide(current_, out);
    }
}

void GaitGate::flush(std::vector<GaitInterval>& out) {
    reject(waiting_.size(), out);
    fresh_ = true;
}

void GaitGate::keep(Archive& archive) {
    archive.section_if("bout", open_, [this](Archive& bout) {
        bout.time("judged_until_s", bout.restores() ? restored_until_s_ : judged_until_s_);
        bout.total("credit", bout.restores() ? restored_credit_ : credit_);
    });
}

double GaitGate::evidence_of(const GaitInterval& interval) const {
    if (!interval.is_step()) return 0.0;
    // A step that the user's classifier rules out costs most of a bout's credit.
    if (interval.log_odds == -kInfinity) return -params_.max_credit;
    return std::clamp(interval.log_odds, -params_.max_log_odds, params_.max_log_odds);
}

void GaitGate::decide(GaitInterval& interval, std::vector<GaitInterval>& out) {
    if (!open_) return wait(interval, out);
    credit_ = std::min(credit_ + evidence_of(interval) + params_.bout_log_odds, params_.max_credit);
    if (is_restored(interval)) credit_ = restored_credit_;
    judged_until_s_ = interval.end_s;
    if (credit_ < 0.0) {
        interval.kind = IntervalKind::lead_out;
        interval.outcome = GateOutcome::ends_bout;
    }
    open_ = interval.is_step();
    out.push_back(interval);
}

void GaitGate::wait(const GaitInterval& interval, std::vector<GaitInterval>& out) {
    if (!interval.is_step()) reject(waiting_.size(), out);
    waiting_.push_back(interval);
    if (interval.kind == IntervalKind::rest || interval.kind == IntervalKind::lead_out) {
        return reject(1, out);
    }
    if (waiting_.size() > static_cast<std::size_t>(params_.max_waiting)) reject(1, out);

    // The bout would begin where the sum from there on is greatest. The interval before leads in.
    std::size_t lead = waiting_.size() - 1;
    double sum = 0.0;
    double most = 0.0;
    for (std::size_t i = waiting_.size() - 1; i > 0; --i) {
        sum += evidence_of(waiting_[i]) + params_.bout_log_odds;
        if (sum < most) continue;
        most = sum;
        lead = i - 1;
    }
    const bool goes_on = is_restored(interval) && waiting_.size() > 1;
    if (goes_on) lead = std::min(lead, waiting_.size() - 2);
    const double evidence =
        most - params_.bout_log_odds * static_cast<double>(waiting_.size() - 1 - lead);
    const bool sets_off = waiting_[lead].start_s - last_still_s_ < params_.setting_off_s;
    if (!goes_on && evidence < (sets_off ? params_.setting_off_log_odds : params_.opening_log_odds))
        return;

    reject(lead, out, GateOutcome::weak_start);
    if (sets_off && !waiting_.front().flying)
        reject(before_first_step(), out, GateOutcome::push_off);
    waiting_.front().kind = IntervalKind::lead_in;
    waiting_.front().outcome = GateOutcome::opens_bout;
    waiting_.front().rhythm = interval.rhythm;
    out.insert(out.end(), waiting_.begin(), waiting_.end());
    waiting_.clear();
    open_ = true;
    credit_ = goes_on ? restored_credit_ : std::min(evidence, params_.max_credit);
    judged_until_s_ = interval.end_s;
}

std::size_t GaitGate::before_first_step() const {
    const double max_sd_mps2 = params_.push_off_acc_sd_share * waiting_.back().acc_sd_mps2;
    std::size_t count = 0;
    for (std::size_t i = 0; i + 2 < waiting_.size(); ++i) {
        const GaitInterval& lead = waiting_[i];
        const GaitInterval& step = waiting_[i + 1];
        if (lead.acc_sd_mps2 >= max_sd_mps2 || is_gait(lead.user_motion)) break;
        const bool hasty =
            step.duration_s() < params_.push_off_time_share * waiting_[i + 2].duration_s();
        const bool unmoved =
            step.has_gyroscope &&
            lead.increments.velocity.norm() <
                std::min(params_.push_off_mps,
                         params_.push_off_velocity_share * step.increments.velocity.norm());
        const bool lone =
            step.duration_s() > params_.lone_time_ratio * waiting_[i + 2].duration_s();
        if (hasty || unmoved || lone) count = i + 1;
    }
    return count;
}

void GaitGate::reject(std::size_t count, std::vector<GaitInterval>& out, GateOutcome outcome) {
    for (std::size_t i = 0; i < count; ++i) {
        GaitInterval& interval = out.emplace_back(waiting_[i]);
        if (!interval.is_step() && interval.acc_sd_mps2 < params_.still_sd_mps2)
            last_still_s_ = interval.end_s;
        interval.kind = IntervalKind::rest;
        interval.outcome = outcome;
    }
    waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(count));
}

}  // namespace odograph
