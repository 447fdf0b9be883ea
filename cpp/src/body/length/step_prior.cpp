#include "body/length/step_prior.hpp"

#include <algorithm>
#include <cmath>

#include "signal/scalar.hpp"

namespace odograph {

StepScale StepScale::from(const Model& model) {
    StepScale result;
    result.scale = model.value("scale", 0.1, 10.0);
    result.sigma = model.value("sigma", 0.0, 1.0);
    result.exponent = model.value("exponent", -1.0, 2.0);
    result.low_speed_mps = model.value("low_speed_mps", 0.01, 20.0);
    result.high_speed_mps = model.value("high_speed_mps", result.low_speed_mps, 20.0);
    if (model.fields.count("inertial_scale") > 0) {
        result.inertial_scale = model.value("inertial_scale", 0.5, 2.0);
    }
    return result;
}

Model StepScale::to_model() const {
    Model model{{{"scale", {scale}},
                 {"sigma", {sigma}},
                 {"exponent", {exponent}},
                 {"low_speed_mps", {low_speed_mps}},
                 {"high_speed_mps", {high_speed_mps}}}};
    if (inertial_scale) model.fields["inertial_scale"] = {*inertial_scale};
    return model;
}

void StepScale::keep(Archive& archive) {
    archive.number("scale", scale, 0.1, 10.0);
    archive.number("sigma", sigma, 0.0, 1.0);
    archive.number("exponent", exponent, -1.0, 2.0);
    archive.number("low_speed_mps", low_speed_mps, 0.01, 20.0);
    archive.number("high_speed_mps", high_speed_mps, std::clamp(low_speed_mps, 0.01, 20.0), 20.0);
}

double StepScale::at(double speed_mps) const {
    const double seen_mps = std::clamp(speed_mps, low_speed_mps, high_speed_mps);
    return scale * std::pow(seen_mps / std::sqrt(low_speed_mps * high_speed_mps), exponent);
}

double StepScale::beyond(double speed_mps) const {
    return std::abs(std::log(speed_mps / std::clamp(speed_mps, low_speed_mps, high_speed_mps)));
}

std::optional<StepScale> personal_scale(const Setup& setup, Motion gait) {
    const Model* own = setup.learned(gait == Motion::run ? "run_scale" : "walk_scale");
    if (own == nullptr) return std::nullopt;
    return StepScale::from(*own);
}

StepPrior::StepPrior(const Params& params, const Model& model, double leg_length_m,
                     const StepScale& walk_scale, const StepScale& run_scale)
    : params_(params),
      leg_length_m_(leg_length_m),
      limp_sigma_(model.value("limp_sigma", 0.0, 10.0)) {
    const auto weights = [&](const std::string& name) {
        const auto field = model.fields.find(name);
        const bool basic = field != model.fields.end() && field->second.size() == kBasicTerms;
        const std::size_t count = basic ? kBasicTerms : kTerms;
        Terms terms = Terms::Zero();
        std::copy_n(model.values(name, count).begin(), count, terms.data());
        return terms;
    };
    const auto read = [&](const std::string& name, const StepScale& personal) {
        const std::string shape = name + "_shape";
        return Gait{weights(name), weights(model.fields.count(shape) > 0 ? shape : name),
                    model.value(name + "_sigma", 0.0, 1.0), personal};
    };
    walk_ = read("walk", walk_scale);
    run_ = read("run", run_scale);
}

StepPrior::Terms StepPrior::terms_of(const Rhythm& rhythm) const {
    const auto amplitude = [this](double mps2) {
        return std::log(std::max(mps2, params_.min_amplitude_mps2) / kGravity);
    };
    Terms terms;
    terms << 1.0, std::log(rhythm.rise_m() / leg_length_m_),
        amplitude(size_of(rhythm.anteroposterior_mps2)),
        std::log(std::max(rhythm.coherence, params_.min_coherence)),
        std::log(rhythm.period_s * std::sqrt(kGravity / leg_length_m_)),
        amplitude(size_of(rhythm.pelvis_acc_mps2)), amplitude(rhythm.overtone_mps2),
        amplitude(rhythm.acc_sd_mps2), rhythm.asymmetry, rhythm.turn_rad;
    return terms;
}

SpeedPrior StepPrior::next(const Rhythm& rhythm, bool runs) {
    Gait& gait = runs ? run_ : walk_;
    const Terms terms = terms_of(rhythm);
    const double shape = terms.dot(gait.within);
    const double usual = terms.dot(gait.between);
    // The bounds keep a damaged model's weights finite and positive.
    const double weight = std::clamp(std::exp(shape), 1e-9, params_.max_step_legs);
    gait.weight += weight - gait.weight / params_.memory_steps;
    gait.offset += weight / gait.weight * (usual - shape - gait.offset);

    const double legs = std::min(std::exp(shape + gait.offset), params_.max_step_legs);
    return calibrated(gait, {legs * leg_length_m_ / rhythm.period_s, 0.0, 0.0, rhythm.period_s,
                             rhythm.coherence, rhythm.turn_rad});
}

void StepPrior::keep(Archive& archive) {
    constexpr double kLargestOffset = 10.0;
    for (const auto& [name, each] : {std::pair{"walk", &walk_}, std::pair{"run", &run_}}) {
        archive.section_if(name, each->weight > 0.0, [&, gait = each](Archive& section) {
            section.number("log_length_offset", gait->offset, -kLargestOffset, kLargestOffset);
            section.number("walked_legs", gait->weight, 0.0, kLargestOffset * params_.memory_steps);
        });
    }
}

SpeedPrior StepPrior::redirected(const SpeedPrior& forward, Motion motion) const {
    const bool sideways = motion == Motion::left || motion == Motion::right;
    if (!sideways && motion != Motion::backward) return forward;
    SpeedPrior speed = forward;
    speed.model_mps *= sideways ? params_.sideways_share : params_.backward_share;
    speed = calibrated(walk_, speed);
    speed.scale_sigma = std::sqrt(square(speed.scale_sigma) + square(params_.unusual_sigma));
    return speed;
}

SpeedPrior StepPrior::calibrated(const Gait& gait, SpeedPrior speed) const {
    const double incoherence = 1.0 - std::max(speed.coherence, params_.min_coherence);
    double variance = square(gait.sigma) + square(limp_sigma_ * incoherence);
    speed.expected_mps = speed.model_mps;
    if (const StepScale& own = gait.personal; !std::isnan(own.sigma)) {
        speed.expected_mps *= own.at(speed.model_mps);
        variance = square(own.sigma) + square(params_.speed_sigma * own.beyond(speed.model_mps));
    }
    speed.scale_sigma = std::sqrt(variance + square(params_.turn_sigma * speed.turn_rad));
    return speed;
}

}  // namespace odograph
