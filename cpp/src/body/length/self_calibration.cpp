#include "body/length/self_calibration.hpp"

#include <cmath>
#include <utility>

#include "signal/scalar.hpp"

namespace odograph {
namespace {

constexpr double kTiny = 1e-9;
/// A velocity with this SD is as good as unknown.
constexpr double kUnmeasured_mps = 100.0;

double normal_density(double offset, double variance) {
    return std::exp(-0.5 * square(offset) / variance) / std::sqrt(2.0 * kPi * variance);
}

}  // namespace

SelfCalibration::SelfCalibration(const Params& params, double rate_hz, bool over_ground,
                                 const StepScale& personal)
    : params_(params),
      over_ground_(over_ground),
      aliased_(rate_hz < params.mismatch_rate_hz),
      inertial_scale_(personal.inertial_scale.value_or(1.0)),
      fault_density_(!std::isnan(personal.sigma) && !personal.inertial_scale
                         ? params.gps_fault_density
                         : params.fault_density),
      filter_(params.filter),
      episodes_(1),
      floor_sigma_(params.floor_sigma) {}

void SelfCalibration::Pool::keep(Archive& archive) {
    constexpr double kLargestScale = 1e6;
    double scale = 1.0 + (weight > 0.0 ? offset / weight : 0.0);
    archive.number("scale", scale, -kLargestScale, kLargestScale);
    archive.total("information", weight);
    if (archive.restores()) offset = weight * (scale - 1.0);
}

void SelfCalibration::keep(Archive& archive) {
    const Episode& open = episodes_.back();
    const Measurement measured = measure(open);
    Pool earlier = pool_;
    Episode episode = restored_.value_or(open);
    const bool goes_on = restored_ || (!broken_ && last_.end_s - open.end_s < params_.pause_s &&
                                       open.mahalanobis2 <= params_.void_mahalanobis2);
    if (goes_on && !restored_) {
        episode.restored.weight += open.information;
        episode.restored.offset +=
            (open.information_vector * std::conj(measured.direction)).real() - open.information;
    } else if (!goes_on) {
        earlier.weight += measured.pool_weight;
        earlier.offset += measured.pool_weight * (measured.scale - 1.0);
        episode.treadmill_odds = measured.treadmill_odds + restored_treadmill_odds_;
    }
    double until_s = std::max(last_.has_gyroscope ? last_.end_s : -kInfinity, measured_until_s_);
    archive.time("measured_until_s", until_s);
    archive.total("treadmill_odds", episode.treadmill_odds);
    archive.section("earlier_episodes", [&](Archive& section) { earlier.keep(section); });
    const bool is_open = archive.section_if("episode", goes_on, [&](Archive& section) {
        section.time("start_s", episode.start_s);
        episode.restored.keep(section);
    });
    if (!archive.restores()) return;
    pool_ = earlier;
    measured_until_s_ = until_s;
    restored_treadmill_odds_ = episode.treadmill_odds;
    if (is_open && std::isfinite(episode.start_s)) restored_ = episode;
}

void SelfCalibration::restart() {
    filter_.restart();
    last_.kind = IntervalKind::rest;
    broken_ = true;
}

void SelfCalibration::follow_gyroscope(const ModelledInterval& interval) {
    // Nothing is carried into or out of an interval without a gyroscope.
    const bool continues = interval.has_gyroscope && last_.has_gyroscope;
    if (continues && !misses_bias(interval)) return;
    if (interval.has_gyroscope || last_.has_gyroscope) restart();
    if (!continues) step_mahalanobis2_ = 0.0;

    GyroscopeBias bias = interval.gyr_bias;
    if (!continues && bias.radps.norm() < params_.bias_significance * bias.sigma_radps) bias = {};
    filter_.reset(bias);
    const double uncalibrated =
        std::min(params_.floor_per_bias_s * bias.radps.norm(), params_.uncalibrated_sigma);
    floor_sigma_ = std::sqrt(square(params_.floor_sigma) + square(uncalibrated));
}

bool SelfCalibration::misses_bias(const ModelledInterval& interval) const {
    const Episode& episode = episodes_.back();
    const Eigen::Vector3d offset_radps =
        interval.gyr_bias.radps -
        filter_.gyr_bias_radps(episode.information_vector / (1.0 + episode.information));
    return (interval.nav_from_sensor.topRows<2>() * offset_radps).norm() >
           params_.bias_gate_radps + params_.bias_gate_sigmas * interval.gyr_bias.sigma_radps;
}

double SelfCalibration::variance_of(const ModelledInterval& interval) const {
    if (!interval.walks()) {
        // The scrap of a step at an end of the signal is no standstill.
        if (interval.flying) return square(kUnmeasured_mps);
        return square(params_.per_acc_sd_s * interval.acc_sd_mps2) +
               (last_.kind != IntervalKind::rest ? square(params_.steady_mps) : 0.0);
    }
    if (!interval.is_step() || last_.kind != IntervalKind::step || interval.motion == Motion::run) {
        return square(params_.edge_mps);
    }
    return square(params_.steady_mps) +
           square(params_.per_speed_change * (interval.prior.expected_mps - last_.expected_mps)) +
           square(params_.per_turn_mps * (interval.heading_rad - last_.heading_rad));
}

void SelfCalibration::follow_episode(const ModelledInterval& interval) {
    const Episode& last = episodes_.back();
    if (broken_ || interval.start_s - last.end_s > params_.pause_s ||
        interval.start_s - last.start_s > params_.episode_s) {
        const double odds = std::max(
            std::min(measure(last).treadmill_odds + std::exchange(restored_treadmill_odds_, 0.0),
                     params_.max_treadmill_odds),
            params_.treadmill_odds);
        Episode& next = episodes_.emplace_back();
        next.start_s = interval.start_s;
        next.treadmill_odds = over_ground_ ? 0.0 : odds;
        if (const auto restored = std::exchange(restored_, std::nullopt)) next = *restored;
    }
    broken_ = false;
    Episode& episode = episodes_.back();
    const double speed_mps = interval.prior.expected_mps;
    episode.end_s = interval.end_s;
    episode.forward += speed_mps * interval.orientation.forward;
    episode.speeds_mps += speed_mps;
    episode.prior_sigmas += speed_mps * interval.prior.scale_sigma;
    episode.incoherence += speed_mps * (1.0 - interval.prior.coherence);
    episode.squared_rates += speed_mps * square(interval.rate_rms_radps);
}

void SelfCalibration::push(const ModelledInterval& interval) {
    if (interval.start_s != last_.end_s || interval.orientation.remounted) restart();
    follow_gyroscope(interval);
    if (interval.walks()) follow_episode(interval);
    Episode& episode = episodes_.back();
    const double variance = variance_of(interval);
    // The pelvis yaws to and fro, which the course does not. Over two steps that cancels.
    const bool strides = interval.is_step() && last_.kind == IntervalKind::step;
    const double heading_rad =
        strides ? 0.5 * (interval.heading_rad + last_.heading_rad) : interval.heading_rad;
    const std::complex<double> model_mps = interval.prior.expected_mps / inertial_scale_ *
                                           travel_direction(interval.motion) *
                                           std::polar(1.0, heading_rad);
    const double c_variance = 1.0 / (1.0 + episode.information);
    const auto evidence = filter_.push(interval, model_mps, variance,
                                       episode.information_vector * c_variance, c_variance);

    const bool usual =
        interval.has_gyroscope && (!interval.walks() || interval.motion == Motion::walk);
    const bool near = interval.start_s - episode.end_s < params_.pause_s && !broken_;
    if (usual && near && interval.end_s > measured_until_s_) {
        const double weight =
            1.0 - 1.0 / (1.0 + square(square(evidence.model_innovation_mps / params_.event_mps)));
        episode.information += weight * evidence.information;
        episode.information_vector += weight * evidence.information_vector;
    }
    test_innovation(interval, evidence.mahalanobis2);
    held_.push_back({interval, episodes_.size() - 1});
    last_ = {interval.kind, interval.end_s, interval.heading_rad, interval.prior.expected_mps,
             interval.has_gyroscope};
}

void SelfCalibration::test_innovation(const ModelledInterval& interval, double mahalanobis2) {
    if (!interval.is_step() || interval.motion == Motion::run) return;
    const double bounded = std::min(mahalanobis2, params_.max_mahalanobis2);
    step_mahalanobis2_ += (bounded - step_mahalanobis2_) / params_.consistency_steps;
    episodes_.back().mahalanobis2 = std::max(episodes_.back().mahalanobis2, step_mahalanobis2_);
}

SelfCalibration::Measurement SelfCalibration::measure(const Episode& episode) const {
    Measurement measurement;
    const std::complex<double> both =
        episode.information_vector + kTiny +
        episode.forward / ((std::abs(episode.forward) + kTiny) * square(params_.mounting_rad));
    measurement.direction = both / std::abs(both);
    measurement.prior_sigma = episode.prior_sigmas / (episode.speeds_mps + kTiny) + kTiny;
    const double incoherence = episode.incoherence / (episode.speeds_mps + kTiny);
    const double shortfall = params_.shortfall * std::sqrt(std::max(incoherence, 0.0));
    const double swing =
        params_.floor_per_swing_s2 * episode.squared_rates / (episode.speeds_mps + kTiny);
    measurement.sensor_variance = square(floor_sigma_) + square(swing);
    // The correction of the shortfall is about as uncertain as it is large.
    measurement.floor_variance = measurement.sensor_variance + square(shortfall);
    measurement.variance = 1.0 / ((episode.information + episode.restored.weight) *
                                      (1.0 - std::min(shortfall, params_.max_shortfall)) +
                                  kTiny);
    measurement.scale = ((episode.information_vector * std::conj(measurement.direction)).real() +
                         episode.restored.weight + episode.restored.offset) *
                        measurement.variance;

    const double ground = normal_density(
        measurement.scale - 1.0,
        measurement.variance + square(measurement.prior_sigma) + square(params_.episode_sigma));
    const double belt =
        episode.treadmill_odds *
        normal_density(measurement.scale, measurement.variance + square(params_.treadmill_sigma));
    const double fault = fault_density_ / std::sqrt(1.0 + 2.0 * kPi * measurement.variance);
    measurement.p_over_ground =
        episode.mahalanobis2 > params_.void_mahalanobis2 ? 0.0 : ground / (ground + belt + fault);
    measurement.treadmill_odds = belt / (ground + fault);
    measurement.pool_weight =
        measurement.p_over_ground / (measurement.variance + square(params_.episode_sigma));
    measurement.pool_weight /=
        1.0 + square(square(measurement.variance / square(params_.pool_sigma)));
    return measurement;
}

double SelfCalibration::speed_of(std::size_t i, std::complex<double> c) const {
    // The mediolateral velocity cancels in the direction of the stride around the step.
    const std::complex<double> own = filter_.velocity_mps(i, c);
    const std::complex<double> before = i > 0 ? filter_.velocity_mps(i - 1, c) : last_velocity_mps_;
    const std::complex<double> after = filter_.velocity_mps(i + 1, c);
    const std::complex<double> course = 2.0 * own + before + after;
    return std::max(0.0, (own * std::conj(course)).real() / (size_of(course) + kTiny));
}

void SelfCalibration::release(std::size_t keep, const Emit& emit) {
    if (held_.size() <= keep) return;
    const std::size_t count = held_.size() - keep;
    filter_.smooth();
    Pool all = pool_;
    for (const Episode& episode : episodes_) {
        const Measurement measurement = measure(episode);
        all.weight += measurement.pool_weight;
        all.offset += measurement.pool_weight * (measurement.scale - 1.0);
    }
    std::complex<double> c;
    for (std::size_t i = 0; i < count;) {
        const std::size_t episode = held_[i].episode;
        const bool inconsistent = episodes_[episode].mahalanobis2 > params_.void_mahalanobis2;
        const bool mismatch =
            episodes_[episode].mahalanobis2 > params_.mismatch_mahalanobis2 && !aliased_;
        const Measurement own = measure(episodes_[episode]);
        // The person's scale from the prior and the other episodes, then this episode's about it.
        const double between =
            std::min(square(params_.episode_sigma), 0.5 * square(own.prior_sigma));
        const double others_weight = std::max(all.weight - own.pool_weight, 0.0);
        const double floor_factor = 1.0 / (1.0 + others_weight * own.sensor_variance);
        const double person_variance =
            1.0 / (1.0 / (square(own.prior_sigma) - between) + floor_factor * others_weight);
        const double person = 1.0 + person_variance * floor_factor *
                                        (all.offset - own.pool_weight * (own.scale - 1.0));
        const double expected_variance = person_variance + between;
        const double gain =
            expected_variance / (expected_variance + own.variance + own.sensor_variance);
        const double scale = person + gain * (own.scale - person);
        const double variance =
            expected_variance * (1.0 - own.p_over_ground * gain) +
            own.p_over_ground * (1.0 - own.p_over_ground) * square(scale - person);
        const double sigma =
            std::sqrt(std::max(variance, std::min(own.floor_variance, square(own.prior_sigma))));
        c = scale * own.direction;
        for (; i < count && held_[i].episode == episode; ++i) {
            ModelledInterval& interval = held_[i].interval;
            // A gyroscope that is at fault has also falsified the evidence of the direction.
            if (mismatch && interval.forward_prior) {
                interval.motion = Motion::walk;
                interval.prior = *interval.forward_prior;
            }
            SpeedEstimate estimate{interval.prior.expected_mps, interval.prior.scale_sigma,
                                   mismatch};
            if (interval.has_gyroscope && !inconsistent && interval.walks() &&
                interval.motion != Motion::run) {
                // Without a later interval, as when live, the scaled model beats the velocity.
                const double measured_mps = i + 1 < held_.size() ? inertial_scale_ * speed_of(i, c)
                                                                 : scale * estimate.speed_mps;
                const double share = params_.measured_share * own.p_over_ground;
                estimate.speed_mps =
                    share * measured_mps + (1.0 - share) * person * estimate.speed_mps;
                estimate.scale_sigma *= sigma / own.prior_sigma;
            }
            emit(interval, estimate);
        }
    }
    last_velocity_mps_ = filter_.velocity_mps(count - 1, c);
    filter_.drop(count);
    held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(count));

    const std::size_t done = held_.empty() ? episodes_.size() - 1 : held_.front().episode;
    for (std::size_t i = 0; i < done; ++i) {
        const Measurement measurement = measure(episodes_[i]);
        const double fade = std::exp((episodes_[i].start_s - episodes_[i].end_s) / params_.pool_s);
        pool_.weight = fade * pool_.weight + measurement.pool_weight;
        pool_.offset = fade * pool_.offset + measurement.pool_weight * (measurement.scale - 1.0);
    }
    episodes_.erase(episodes_.begin(), episodes_.begin() + static_cast<std::ptrdiff_t>(done));
    for (Held& held : held_) held.episode -= done;
}

}  // namespace odograph
