#include "body/length/step_model.hpp"

#include "method/profile_prior.hpp"

namespace odograph {

StepModel::StepModel(const Params& params, const Setup& setup, double loop_radps)
    : params_(params),
      runs_(params.runs),
      axes_(params.axes, setup.options.forward),
      prior_(params.prior, step_prior_of(setup.options.placement, setup.options.profile),
             setup.leg_length_m(), personal_scale(setup, Motion::walk).value_or(StepScale{}),
             personal_scale(setup, Motion::run).value_or(StepScale{})),
      directions_(params.direction, loop_radps) {}

const std::vector<ModelledInterval>& StepModel::apply(const std::vector<GaitInterval>& intervals) {
    const std::vector<Motion>& gaits = runs_.classify(intervals);
    const std::vector<BodyOrientation>& orientations = axes_.find(intervals, gaits);
    modelled_.clear();
    modelled_.reserve(intervals.size());
    for (std::size_t i = 0; i < intervals.size(); ++i) {
        const GaitInterval& interval = intervals[i];
        const Motion motion = runs_.review(interval, gaits[i], orientations[i]);
        Rhythm rhythm = interval.rhythm;
        if (!interval.has_gyroscope) rhythm.turn_rad = params_.unseen_turn_rad;
        modelled_.push_back(
            {interval, motion, orientations[i],
             interval.is_step() ? prior_.next(rhythm, motion == Motion::run) : SpeedPrior{},
             std::nullopt});
    }
    find_directions(intervals);
    model_edges();
    return modelled_;
}

void StepModel::keep(Archive& archive) {
    archive.section("forward", [this](Archive& section) {
        axes_.keep(section);
        directions_.keep(section);
    });
    archive.section("usual_rhythm", [this](Archive& section) { prior_.keep(section); });
}

void StepModel::find_directions(const std::vector<GaitInterval>& intervals) {
    inputs_.clear();
    for (std::size_t i = 0; i < intervals.size(); ++i) {
        const ModelledInterval& own = modelled_[i];
        inputs_.push_back({&intervals[i], own.motion, own.orientation.facing(own),
                           own.prior.expected_mps, own.orientation.shifting});
    }
    const std::vector<Motion>& motions = directions_.classify(inputs_);
    for (std::size_t i = 0; i < intervals.size(); ++i) {
        if (intervals[i].is_step() && motions[i] != modelled_[i].motion)
            modelled_[i].forward_prior = modelled_[i].prior;
        modelled_[i].motion = motions[i];
        if (intervals[i].is_step())
            modelled_[i].prior = prior_.redirected(modelled_[i].prior, motions[i]);
    }
}

void StepModel::model_edges() {
    const ModelledInterval* last_step = &last_step_;
    for (std::size_t i = 0; i < modelled_.size(); ++i) {
        ModelledInterval& interval = modelled_[i];
        if (interval.is_step()) last_step = &interval;
        if (interval.is_step() || !interval.walks()) continue;
        // The gate lets a lead-in through only together with the steps that follow it.
        const ModelledInterval& step =
            interval.kind == IntervalKind::lead_in ? modelled_[i + 1] : *last_step;
        const double vigour = interval.acc_sd_mps2 / step.acc_sd_mps2;
        const double share =
            interval.flying ? 1.0 : params_.edge_speed_share * (vigour < 1.0 ? vigour : 1.0);
        interval.motion = step.motion;
        interval.prior = step.prior;
        interval.prior.model_mps *= share;
        interval.prior.expected_mps *= share;
    }
    last_step_ = *last_step;
}

}  // namespace odograph
