#include "leg/stride_refiner.hpp"

#include "signal/scalar.hpp"

namespace odograph {
namespace {

constexpr int kDelay = PivotFilter::Calibration::kDelay;

/// Reorders the values. Of an even number, it is the mean of the middle two.
double middle_of(std::vector<double>& values) {
    const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    if (values.size() % 2 == 1) return *middle;
    return 0.5 * (*middle + *std::max_element(values.begin(), middle));
}

}  // namespace

StrideRefiner::StrideRefiner(const Params& params, const PivotFilter::Params& filter,
                             std::size_t capacity)
    : params_(params),
      filter_(filter),
      strides_(std::max<std::int64_t>(static_cast<std::int64_t>(capacity), params.window_strides)) {
    slopes_.reserve(capacity + params.window_strides + params.ramp_strides);
}

void StrideRefiner::push(const Swing& stride,
                         const std::optional<PivotFilter::Calibration>& calibration, double t_s) {
    strides_.push({stride.displacement, stride.displacement.vector_m.head<2>().norm(),
                   stride.nav_from_sensor.conjugate() * Eigen::Vector3d::UnitZ(), stride.gyr_bias,
                   t_s, stride.cycle_s,
                   params_.rise_per_innovation_s * stride.innovation_mps +
                       params_.rise_per_fault_mps * (stride.clipped_s + stride.missing_s)});
    latest_ = calibration;
    update_gyr_bias(stride.gyr_bias, t_s);
}

double StrideRefiner::slope_of(const Kept& stride) const {
    const PivotFilter::Displacement& moved = stride.displacement;
    const double rise_m = moved.vector_m.z() +
                          moved.per_calibration.row(2).dot(calibration_.values - moved.calibration);
    return rise_m / stride.length_m - level_slope_;
}

double StrideRefiner::sure_slope_of(const Kept& stride) const {
    const double slope = slope_of(stride);
    return std::copysign(
        std::sqrt(std::max(0.0, square(slope) - square(stride.false_rise_m / stride.length_m))),
        slope);
}

void StrideRefiner::solve(std::size_t waiting) {
    calibration_ = latest_.value_or(PivotFilter::Calibration{});
    level_slope_ = 0.0;
    without_delay_.reset();
    if (!latest_) return;
    const PivotFilter::Calibration& latest = *latest_;
    const std::int64_t window =
        std::max<std::int64_t>(static_cast<std::int64_t>(waiting), params_.window_strides);
    level(std::max<std::int64_t>(0, strides_.end() - window));
    apply_delay_prior();
    if (std::abs(calibration_.values[kDelay]) > params_.min_delay_s) {
        const auto with_delay = latest.covariance.col(kDelay);
        without_delay_ = latest.values - latest.values[kDelay] / with_delay[kDelay] * with_delay;
    }
}

void StrideRefiner::level(std::int64_t first) {
    const auto jacobian_of = [](const Kept& stride) -> Values {
        return stride.displacement.per_calibration.row(2) / stride.length_m;
    };
    // The calibration's error tilts all strides much alike, so one variance serves for the gate.
    Values jacobian = Values::Zero();
    double length_m = 0.0;
    for (std::int64_t i = first; i < strides_.end(); ++i) {
        jacobian += strides_[i].displacement.per_calibration.row(2);
        length_m += strides_[i].length_m;
    }
    const double shared =
        jacobian.dot(calibration_.covariance.lazyProduct(jacobian)) / square(length_m) +
        square(params_.slope_sigma);

    slopes_.clear();
    jacobian.setZero();
    double variance = 0.0;
    const auto is_steep = [this](std::int64_t i) {
        return i >= strides_.first() && i < strides_.end() &&
               std::abs(slope_of(strides_[i])) > params_.stair_slope;
    };
    for (std::int64_t i = first; i < strides_.end(); ++i) {
        const Kept& stride = strides_[i];
        const double slope = slope_of(stride);
        const double own = square(params_.rise_sigma_m / stride.length_m);
        if (stride.length_m < params_.min_length_m || std::abs(slope) > params_.stair_slope ||
            square(slope) > square(params_.gate_sigmas) * (shared + own))
            continue;
        // Next to stairs, a foot may stand on an edge, or tilted.
        if (is_steep(i - 1) || is_steep(i + 1)) continue;
        slopes_.push_back(slope);
        jacobian += jacobian_of(stride);
        variance += own;
    }
    if (slopes_.empty()) return;
    const auto count = static_cast<double>(slopes_.size());
    jacobian /= count;
    const Values cross_covariance = calibration_.covariance.lazyProduct(jacobian);
    const double innovation_variance =
        jacobian.dot(cross_covariance) + square(params_.slope_sigma) + variance / square(count);
    const double weight = middle_of(slopes_) / innovation_variance;
    calibration_.values -= weight * cross_covariance;
    calibration_.covariance -=
        (cross_covariance / innovation_variance).lazyProduct(cross_covariance.transpose());
    level_slope_ = weight * square(params_.slope_sigma);
}

void StrideRefiner::apply_delay_prior() {
    const double variance = calibration_.covariance(kDelay, kDelay);
    if (!(variance > 0.0)) return;
    const double delay_s = calibration_.values[kDelay];
    const MixturePrior::Posterior found =
        filter_.delay.posterior(delay_s, variance, filter_.delay.wide_sigma);
    // Every other error moves along its regression on the delay.
    const Values regression = calibration_.covariance.col(kDelay) / variance;
    calibration_.values += (found.mean - delay_s) * regression;
    calibration_.covariance +=
        ((found.variance - variance) * regression).lazyProduct(regression.transpose());
}

Terrain StrideRefiner::terrain_of(std::int64_t stride) const {
    const double slope = sure_slope_of(strides_[stride]);
    const Terrain sloping = slope > 0.0 ? Terrain::up : Terrain::down;
    if (std::abs(slope) < 0.5 * params_.ramp_slope) return Terrain::level;
    if (std::abs(slope) * strides_[stride].length_m > params_.stair_m) return sloping;
    // Strides before the first count as level. So do stairs beside a gentler stride, or they would
    // make a ramp of every landing. The latest strides have fewer neighbours, and those that are
    // still to come count as level where an earlier one does so for these reasons.
    slopes_.clear();
    const double stairs = std::max(params_.stair_slope, 2.0 * std::abs(slope));
    const std::int64_t reach = params_.ramp_strides / 2;
    bool unsure = false;
    for (std::int64_t i = stride - reach; i <= stride + reach; ++i) {
        if (i >= strides_.end() && !unsure) break;
        const bool counts = i >= strides_.first() && i < strides_.end() &&
                            strides_[i].length_m >= params_.min_length_m &&
                            std::abs(sure_slope_of(strides_[i])) <= stairs;
        slopes_.push_back(counts ? sure_slope_of(strides_[i]) : 0.0);
        unsure = unsure || !counts;
    }
    return middle_of(slopes_) * std::copysign(1.0, slope) > params_.ramp_slope ? sloping
                                                                               : Terrain::level;
}

double StrideRefiner::added_turn_rad(const Kept& stride) const {
    if (!(stride.bias.vertical_variance > 0.0)) return 0.0;
    const MixturePrior& prior = params_.heading_bias;
    const double used_radps = stride.up.dot(stride.bias.radps);
    const double known =
        stride.bias.vertical_variance + (stride.bias.from_rest ? 0.0 : square(prior.model_sigma));
    // One step of a Rauch-Tung-Striebel smoother, from the latest estimate back to the stride.
    const double predicted = known + square(filter_.gyr_bias_walk_radps) * (bias_s_ - stride.t_s);
    const double change_radps = stride.up.dot(bias_.radps) - used_radps;
    const bool holds = square(change_radps) < square(params_.bias_gate_sigmas) * predicted &&
                       (bias_.from_rest || !stride.bias.from_rest);
    double bias_radps = holds ? used_radps + known / predicted * change_radps : used_radps;
    // Strides show this bias only faintly, and a short rest little better than the prior.
    const PivotFilter::GyrBias& best = holds ? bias_ : stride.bias;
    bias_radps = (best.from_rest ? params_.rested_heading_bias : prior)
                     .posterior(bias_radps, best.vertical_variance, filter_.gyr_bias_sigma_radps)
                     .mean;
    return stride.cycle_s * (used_radps - bias_radps);
}

StrideRefiner::Refined StrideRefiner::refined(std::size_t age) const {
    const std::int64_t index = strides_.end() - 1 - static_cast<std::int64_t>(age);
    const Kept& stride = strides_[index];
    const PivotFilter::Displacement& moved = stride.displacement;
    Refined found{moved.given(calibration_.values), terrain_of(index), added_turn_rad(stride)};
    found.displacement_m.z() =
        found.terrain == Terrain::level ? 0.0 : slope_of(stride) * stride.length_m;
    const Values per_calibration = moved.per_calibration.topRows<2>().transpose() *
                                   (moved.vector_m.head<2>() / stride.length_m);
    found.calibration_variance =
        per_calibration.dot(calibration_.covariance.lazyProduct(per_calibration));
    if (without_delay_)
        found.delay_factor =
            moved.given(*without_delay_).head<2>().norm() / found.displacement_m.head<2>().norm();
    return found;
}

}  // namespace odograph
