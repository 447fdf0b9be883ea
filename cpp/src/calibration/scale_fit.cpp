#include "calibration/scale_fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "calibration/known_spans.hpp"

namespace odograph {
namespace {

using Eigen::VectorXd;

/// One scale of a profile: that of the leg, of walking or of running.
struct FittedGait {
    std::string model;
    double sigma = 0.0;
    double low_speed_mps = kInfinity;  ///< The model's speed in the slowest span.
    double high_speed_mps = 0.0;       ///< The model's speed in the fastest span.
    bool has_exponent = false;
};

double median_speed(std::vector<double>& speeds_mps) {
    std::sort(speeds_mps.begin(), speeds_mps.end());
    return 0.5 * (speeds_mps[(speeds_mps.size() - 1) / 2] + speeds_mps[speeds_mps.size() / 2]);
}

class ScaleFit {
public:
    ScaleFit(const Profile& base, const std::vector<std::vector<KnownDistance>>& spans,
             const StepsUnder& steps_under, const ScaleFitParams& params);
    Calibrated run() const;

private:
    struct Solution {
        VectorXd values;
        VectorXd residuals;
    };
    using Residuals = std::function<VectorXd(const VectorXd&)>;

    void find_gaits();
    /// The values are each gait's logarithm of the scale, and its exponent if it has one.
    Profile profile_of(const VectorXd& values, double scatter) const;
    /// The logarithm of each span's length under the profile, over its known length.
    VectorXd log_ratios(const Profile& profile, bool prior_only) const;
    /// Gauss-Newton from zero, with a ridge.
    Solution solve(const Residuals& residuals_of, const VectorXd& prior_sigma) const;
    Profile with_inertial_scale(const Profile& fitted) const;

    const Profile& base_;
    const std::vector<std::vector<KnownDistance>>& spans_;
    const StepsUnder& steps_under_;
    ScaleFitParams params_;
    VectorXd known_m_;
    std::vector<FittedGait> gaits_;
};

ScaleFit::ScaleFit(const Profile& base, const std::vector<std::vector<KnownDistance>>& spans,
                   const StepsUnder& steps_under, const ScaleFitParams& params)
    : base_(base), spans_(spans), steps_under_(steps_under), params_(params) {
    std::vector<double> known_m;
    for (const auto& own : spans)
        for (const KnownDistance& span : own) known_m.push_back(span.distance_m);
    known_m_ = VectorXd::Map(known_m.data(), static_cast<Eigen::Index>(known_m.size()));
    if (is_on_leg(base.placement)) {
        gaits_ = {{"leg_scale", params.leg_sigma}};
    } else {
        find_gaits();
    }
}

void ScaleFit::find_gaits() {
    std::array<FittedGait, 2> gaits = {
        {{"walk_scale", params_.walk_sigma}, {"run_scale", params_.run_sigma}}};
    for (std::size_t walk = 0; walk < spans_.size(); ++walk) {
        const std::vector<Step> steps = steps_under_(walk, base_, true);
        for (const KnownDistance& span : spans_[walk]) {
            std::array<std::vector<double>, 2> speeds_mps;
            for (const Step& step : StepsInSpan(steps, span))
                speeds_mps[step.motion == Motion::run].push_back(step.length_m / step.duration_s());
            const auto count = static_cast<double>(speeds_mps[0].size() + speeds_mps[1].size());
            for (std::size_t i = 0; i < gaits.size(); ++i) {
                const auto own = static_cast<double>(speeds_mps[i].size());
                if (own == 0.0 || own < params_.min_gait_share * count) continue;
                const double speed_mps = median_speed(speeds_mps[i]);
                gaits[i].low_speed_mps = std::min(gaits[i].low_speed_mps, speed_mps);
                gaits[i].high_speed_mps = std::max(gaits[i].high_speed_mps, speed_mps);
            }
        }
    }
    for (FittedGait& gait : gaits) {
        gait.has_exponent = gait.high_speed_mps > params_.several_speeds * gait.low_speed_mps;
        if (gait.high_speed_mps > 0.0) gaits_.push_back(gait);
    }
}

Profile ScaleFit::profile_of(const VectorXd& values, double scatter) const {
    const double fit_sigma = params_.ends_sigma_m / known_m_.norm();
    Profile profile = base_;
    Eigen::Index next = 0;
    const auto take = [&] {
        return std::clamp(values[next++], params_.min_value, params_.max_value);
    };
    for (const FittedGait& gait : gaits_) {
        auto& fields = profile.models[gait.model].fields;
        fields = {{"scale", {std::exp(take())}},
                  {"sigma", {std::hypot(std::max(gait.sigma, scatter), fit_sigma)}}};
        if (is_on_leg(base_.placement)) {
            fields["delay_corrected"] = {1.0};
            continue;
        }
        fields["exponent"] = {gait.has_exponent ? take() : 0.0};
        fields["inertial_scale"] = {1.0};
        fields["low_speed_mps"] = {gait.low_speed_mps / params_.speed_margin};
        fields["high_speed_mps"] = {gait.high_speed_mps * params_.speed_margin};
    }
    return profile;
}

VectorXd ScaleFit::log_ratios(const Profile& profile, bool prior_only) const {
    VectorXd ratios(known_m_.size());
    Eigen::Index next = 0;
    for (std::size_t walk = 0; walk < spans_.size(); ++walk) {
        const std::vector<Step> steps = steps_under_(walk, profile, prior_only);
        for (const KnownDistance& span : spans_[walk])
            ratios[next++] = std::log(StepsInSpan(steps, span).length_m / span.distance_m);
    }
    return ratios;
}

ScaleFit::Solution ScaleFit::solve(const Residuals& residuals_of,
                                   const VectorXd& prior_sigma) const {
    const Eigen::Index size = prior_sigma.size();
    Solution found{VectorXd::Zero(size), residuals_of(VectorXd::Zero(size))};
    Eigen::MatrixXd jacobian(known_m_.size(), size);
    for (Eigen::Index i = 0; i < size; ++i) {
        jacobian.col(i) =
            (residuals_of(params_.difference_step * VectorXd::Unit(size, i)) - found.residuals) /
            params_.difference_step;
    }
    // The inertial scale has no effect on a treadmill or without a gyroscope.
    if (jacobian.isZero(0.0)) return found;
    const VectorXd weights = ((params_.ends_sigma_m / known_m_.array()).square() +
                              params_.span_sigma * params_.span_sigma)
                                 .inverse();
    const VectorXd ridge = prior_sigma.array().square().inverse();
    const Eigen::MatrixXd weighted = jacobian.transpose() * weights.asDiagonal();
    Eigen::MatrixXd information = weighted.lazyProduct(jacobian);
    information.diagonal() += ridge;
    const Eigen::LDLT<Eigen::MatrixXd> factors(information);
    for (int i = 0; i < params_.iterations; ++i) {
        const VectorXd gradient =
            weighted.lazyProduct(found.residuals) + ridge.cwiseProduct(found.values);
        found.values -= factors.solve(gradient);
        found.residuals = residuals_of(found.values);
    }
    return found;
}

Profile ScaleFit::with_inertial_scale(const Profile& fitted) const {
    const auto scaled = [&](double log_scale) {
        Profile profile = fitted;
        profile.models["walk_scale"].fields["inertial_scale"] = {
            std::exp(std::clamp(log_scale, -params_.max_inertial, params_.max_inertial))};
        return profile;
    };
    const auto fit = [&](double from, double allowed, double prior_sigma) {
        return solve(
            [&](const VectorXd& x) -> VectorXd {
                return log_ratios(scaled(from + x[0]), false).array() - allowed;
            },
            VectorXd::Constant(1, prior_sigma));
    };
    const Solution first = fit(0.0, 0.0, params_.inertial_prior_sigma);
    double log_scale = first.values[0];
    // Whatever the sensor measures, the known walks are to come out at their length.
    const double miss = first.residuals.dot(known_m_) / known_m_.sum();
    if (std::abs(miss) > params_.tolerance) {
        const double allowed = std::copysign(params_.tolerance, miss);
        log_scale += fit(log_scale, allowed, params_.forced_inertial_sigma).values[0];
    }
    return scaled(log_scale);
}

Calibrated ScaleFit::run() const {
    std::vector<double> sigmas;
    for (const FittedGait& gait : gaits_) {
        sigmas.push_back(params_.log_scale_prior_sigma);
        if (gait.has_exponent) sigmas.push_back(params_.exponent_prior_sigma);
    }
    const Solution found =
        solve([this](const VectorXd& x) { return log_ratios(profile_of(x, 0.0), true); },
              VectorXd::Map(sigmas.data(), static_cast<Eigen::Index>(sigmas.size())));
    const auto freedom = static_cast<double>(found.residuals.size() - found.values.size());
    const double scatter = freedom > 0.0 ? found.residuals.norm() / std::sqrt(freedom) : 0.0;
    Calibrated result{profile_of(found.values, std::min(scatter, params_.max_sigma)), {}};
    if (result.profile.models.count("walk_scale") != 0)
        result.profile = with_inertial_scale(result.profile);
    if (const double worst = found.residuals.cwiseAbs().maxCoeff(); worst > params_.disagreement) {
        result.warnings.push_back(
            {"calibration_scatter", "The known distances disagree with each other by up to " +
                                        std::to_string(std::lround(100.0 * worst)) +
                                        "%. Check that each belongs to its walk, and that all are "
                                        "of one person and one mounting."});
    }
    return result;
}

}  // namespace

Calibrated fit_personal_scale(const Profile& base,
                              const std::vector<std::vector<KnownDistance>>& spans,
                              const StepsUnder& steps_under, const ScaleFitParams& params) {
    return ScaleFit(base, spans, steps_under, params).run();
}

}  // namespace odograph
