#include "body/length/gps_scale.hpp"

#include <algorithm>

#include "signal/scalar.hpp"

namespace odograph {

void GpsScale::add(Sums& sums, double speed_mps, double scale, double variance,
                   double sigma) const {
    const double weight = 1.0 / variance;
    const double x = std::log(speed_mps);
    const double y = std::log(scale);
    const auto fold = [&](double& sum, double value) { sum = params_.keep * sum + weight * value; };
    fold(sums.weight, 1.0);
    fold(sums.x, x);
    fold(sums.y, y);
    fold(sums.xx, x * x);
    fold(sums.xy, x * y);
    fold(sums.sigma, sigma);
    sums.low_mps = std::min(sums.low_mps, speed_mps);
    sums.high_mps = std::max(sums.high_mps, speed_mps);
}

void GpsScale::start_from(Motion motion, const StepScale& scale) {
    Sums& sums = sums_[static_cast<std::size_t>(motion)];
    const double variance = 2.0 * square(std::max(scale.sigma, params_.floor_sigma));
    for (const double speed_mps :
         {scale.low_speed_mps * params_.speed_reach, scale.high_speed_mps / params_.speed_reach}) {
        add(sums, speed_mps, scale.at(speed_mps), variance, scale.sigma);
    }
    sums.scale = scale;
}

void GpsScale::learn(const std::vector<Step>& steps, const std::vector<GpsFix>& /*fixes*/,
                     const GpsJudge::Verdict& verdict) {
    double model_m = 0.0;
    for (const Step& step : steps) model_m += step.model_length_m;
    Sums& sums = sums_[static_cast<std::size_t>(steps.front().motion)];
    add(sums, model_m / (steps.back().end_s - steps.front().start_s), verdict.scale,
        square(verdict.sigma) + square(params_.stretch_sigma), verdict.sigma);
    sums.observed = true;

    const double mean_x = sums.x / sums.weight;
    const double weight = sums.weight + 1.0 / square(params_.scale_sigma);
    StepScale& scale = sums.scale;
    scale.exponent =
        std::clamp((sums.xy - mean_x * sums.y) /
                       (sums.xx - mean_x * sums.x + 1.0 / square(params_.exponent_sigma)),
                   -1.0, 1.0);
    scale.low_speed_mps = sums.low_mps / params_.speed_reach;
    scale.high_speed_mps = sums.high_mps * params_.speed_reach;
    const double reference_x = 0.5 * std::log(sums.low_mps * sums.high_mps);
    scale.scale = std::exp(sums.y / weight + scale.exponent * (reference_x - mean_x));
    scale.sigma = std::sqrt(1.0 / weight + square(params_.bias_share * sums.sigma / sums.weight) +
                            square(params_.floor_sigma));
}

void GpsScale::correct(Step& step) const {
    const Sums& sums = sums_[static_cast<std::size_t>(step.motion)];
    if (!sums.observed || !(step.model_length_m > 0.0)) return;
    const double speed_mps = step.model_length_m / step.duration_s();
    const double variance =
        square(sums.scale.sigma) + square(params_.speed_sigma * sums.scale.beyond(speed_mps));
    // The step's own variance is inflated by how far GPS contradicts the prior.
    const double calibrated_m = step.model_length_m * sums.scale.at(speed_mps);
    const double own_variance = square(step.scale_sigma) + square(std::log(sums.scale.scale));
    const double gain = own_variance / (own_variance + variance);
    step.length_m += gain * (calibrated_m - step.length_m);
    step.scale_sigma = std::sqrt(gain * variance);
}

void GpsScale::keep(Archive& archive) {
    for (std::size_t motion = 0; motion < sums_.size(); ++motion) {
        Sums& sums = sums_[motion];
        archive.section_if(kMotionNames[motion], sums.observed, [&](Archive& section) {
            StepScale scale = sums.scale;
            scale.keep(section);
            if (!section.restores()) return;
            scale.inertial_scale = sums.scale.inertial_scale;
            sums = {};
            start_from(static_cast<Motion>(motion), scale);
            sums.observed = true;
        });
    }
}

bool GpsScale::store(std::map<std::string, Model>& models) const {
    bool any = false;
    for (const Motion motion : {Motion::walk, Motion::run}) {
        const Sums& sums = sums_[static_cast<std::size_t>(motion)];
        if (!sums.observed || sums.scale.sigma > params_.max_sigma) continue;
        models[motion == Motion::run ? "run_scale" : "walk_scale"] = sums.scale.to_model();
        any = true;
    }
    return any;
}

}  // namespace odograph
