#include "navigation/gps_calibration.hpp"

#include <algorithm>

#include "method/profile_prior.hpp"

namespace odograph {
namespace {

std::vector<GpsFix>::const_iterator first_after(const std::vector<GpsFix>& fixes, double t_s) {
    return std::partition_point(fixes.begin(), fixes.end(),
                                [&](const GpsFix& fix) { return fix.t_s <= t_s; });
}

}  // namespace

GpsCalibration::GpsCalibration(const Params& params, const Setup& setup,
                               std::unique_ptr<GpsLengthModel> model)
    : params_(params), judge_(params.judge), model_(std::move(model)) {
    if (!model_) return;
    const Options& options = setup.options;
    base_ = options.profile.value_or(Profile{});
    base_.placement = options.placement;
    base_.method = options.method;
    base_.models[step_prior_name(options.placement)] =
        step_prior_of(options.placement, options.profile);
    if (!setup.is_calibrated() && (options.height_m || options.sensor_height_m))
        base_.height_m = setup.height_m();
}

void GpsCalibration::push(const GpsFix& fix) {
    if (model_) pending_fixes_.push_back(fix);
}

void GpsCalibration::learn(const Step& step) {
    if (!model_) return;
    const bool follows = !steps_.empty() && step.motion == steps_.back().motion &&
                         step.start_s - steps_.back().end_s < params_.max_pause_s;
    if (!follows) {
        flush();
        piece_start_s_ = step.start_s;
    }
    steps_.push_back(step);
    for (; !pending_fixes_.empty() && pending_fixes_.front().t_s <= step.end_s;
         pending_fixes_.pop_front()) {
        if (pending_fixes_.front().t_s >= steps_.front().start_s)
            fixes_.push_back(pending_fixes_.front());
    }
    if (step.end_s - piece_start_s_ < params_.piece_s) return;
    piece_start_s_ = step.end_s;
    settle(false);
}

void GpsCalibration::flush() { settle(true); }

void GpsCalibration::settle(bool all) {
    if (fixes_.empty()) steps_.clear();
    if (steps_.empty()) return;
    Stretch best;
    while (!steps_.empty()) {
        best = best_stretch();
        const bool precise = best.evidence && best.evidence->positions.sigma < params_.target_sigma;
        const double open_s = steps_.back().end_s - steps_.front().start_s;
        if (!all && !precise && open_s < params_.longest_s) break;
        judged_ = judged_ || open_s >= params_.piece_s;
        if (best.evidence) {
            calibrate(*model_, best);
            judge_.remember(*best.evidence);
            trusted_ = true;
        }
        const double end_s = steps_[best.steps - 1].end_s;
        fixes_.erase(fixes_.begin(), first_after(fixes_, end_s));
        steps_.erase(steps_.begin(), steps_.begin() + static_cast<std::ptrdiff_t>(best.steps));
        best = {};
    }
    calibrated_ = trusted_ || best.evidence ? model_->clone() : nullptr;
    if (best.evidence) calibrate(*calibrated_, best);
}

/// Where no start can be trusted, it is the first piece, without evidence.
GpsCalibration::Stretch GpsCalibration::best_stretch() {
    judge_.pair_up(steps_, fixes_);
    Stretch best;
    double from_s = steps_.front().start_s;
    for (std::size_t count = 1; count <= steps_.size(); ++count) {
        const double end_s = steps_[count - 1].end_s;
        if (end_s - from_s < params_.piece_s && count < steps_.size()) continue;
        from_s = end_s;
        const auto evidence = judge_.evidence_until(end_s);
        const bool better = evidence && (!best.evidence || evidence->positions.sigma <
                                                               best.evidence->positions.sigma);
        if (better || best.steps == 0) best = {count, evidence};
    }
    return best;
}

void GpsCalibration::calibrate(GpsLengthModel& model, const Stretch& stretch) const {
    if (!stretch.evidence) return;
    const GpsJudge::Verdict verdict = judge_.verdict(*stretch.evidence);
    const std::vector<Step> steps(steps_.begin(),
                                  steps_.begin() + static_cast<std::ptrdiff_t>(stretch.steps));
    std::vector<GpsFix> fixes(fixes_.begin(), first_after(fixes_, steps.back().end_s));
    // A model that uses the speeds gets them at the level of the verdict.
    const auto& speeds = stretch.evidence->speeds;
    for (GpsFix& fix : fixes) fix.speed_mps *= speeds ? verdict.scale / speeds->scale : kNan;
    model.learn(steps, fixes, verdict);
}

void GpsCalibration::forget_before(double now_s) {
    while (!pending_fixes_.empty() && pending_fixes_.front().t_s < now_s - params_.max_delay_s)
        pending_fixes_.pop_front();
}

void GpsCalibration::correct(Step& step) const {
    if (calibrated_) calibrated_->correct(step);
}

void GpsCalibration::keep(Archive& archive) {
    if (!model_) return;
    const bool learned = archive.section_if(
        "scale", calibrated_ != nullptr,
        [this](Archive& scale) { (scale.restores() ? model_ : calibrated_)->keep(scale); });
    if (learned && archive.restores()) {
        calibrated_ = model_->clone();
        trusted_ = true;
    }
    archive.list("waiting_fixes", pending_fixes_.size(), [this](Archive& item, std::size_t i) {
        constexpr double kFullTurn_deg = 360.0;
        constexpr double kLargest = 1e4;
        GpsFix& fix = item.restores() ? pending_fixes_.emplace_back() : pending_fixes_[i];
        item.time("t_s", fix.t_s);
        item.number("lat", fix.lat, -kFullTurn_deg, kFullTurn_deg);
        item.number("lon", fix.lon, -kFullTurn_deg, kFullTurn_deg);
        item.number_or_nan("speed_mps", fix.speed_mps, 0.0, kLargest);
        item.number_or_nan("accuracy_m", fix.accuracy_m, 0.0, kLargest);
    });
}

std::optional<Profile> GpsCalibration::profile() const {
    Profile profile = base_;
    if (!calibrated_ || !calibrated_->store(profile.models)) return std::nullopt;
    return profile;
}

}  // namespace odograph
