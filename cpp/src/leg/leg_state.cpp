// What the leg's stages keep across a restart.
#include "leg/leg_navigator.hpp"
#include "leg/leg_stepper.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// A stored SD is no smaller, so that a restored filter can still learn.
constexpr double kLeastStoredSigma = 1e-6;

/// Some errors of a filter, each within `limit` of `centre`, and their SDs.
template <typename Values, typename Covariance>
void keep_errors(Archive& archive, std::string_view name, Values&& values, Covariance&& covariance,
                 double centre, double limit) {
    archive.section(name, [&](Archive& section) {
        const auto count = static_cast<std::size_t>(values.size());
        Eigen::VectorXd sigmas = covariance.diagonal().cwiseSqrt();
        section.numbers("value", values.data(), count, centre - limit, centre + limit);
        section.numbers("sigma", sigmas.data(), count, kLeastStoredSigma, limit);
        covariance = sigmas.cwiseAbs2().asDiagonal();
    });
}

double facing_of(const Eigen::Quaterniond& nav_from_sensor, const Eigen::Vector3d& forward) {
    const Eigen::Vector3d ahead = nav_from_sensor * forward;
    return std::atan2(ahead.y(), ahead.x());
}

}  // namespace

void PivotFilter::keep(Archive& archive, Calibration known) {
    // The ranges are those of the format, and far beyond what the filter takes for plausible.
    constexpr double kMaxBias_radps = 1.0;
    constexpr double kMaxBias_mps2 = 5.0;
    constexpr double kMaxScaleError = 0.5;
    constexpr double kMaxDelay_s = 0.2;
    constexpr double kMaxLeverArm_m = 1.0;
    Eigen::Vector3d gyr_bias = vector_of(state_.gyr_bias);
    Eigen::Matrix3d gyr_covariance = covariance_.block<3, 3>(kGyrBias, kGyrBias);
    keep_errors(archive, "gyr_bias_radps", gyr_bias, gyr_covariance, 0.0, kMaxBias_radps);
    archive.flag("gyr_bias_is_from_rest", gyr_bias_from_rest_);
    const auto keep_part = [&](std::string_view name, int index, int count, double centre,
                               double limit) {
        const int first = index - kAccBias;
        keep_errors(archive, name, known.values.segment(first, count),
                    known.covariance.block(first, first, count, count), centre, limit);
    };
    if (archive.restores()) known = {};
    keep_part("acc_bias_mps2", kAccBias, 3, 0.0, kMaxBias_mps2);
    keep_part("acc_scale", kAccScale, 1, 1.0, kMaxScaleError);
    keep_part("gyr_scale", kGyrScale, 1, 1.0, kMaxScaleError);
    archive.flag("gyr_scale_is_estimated", gyr_scale_is_free_);
    keep_part("gyr_delay_s", kDelay, 1, 0.0, kMaxDelay_s);
    keep_part("lever_arm_m", kLeverArm, 3, 0.0, kMaxLeverArm_m);
    if (!archive.restores()) return;
    double& delay_s = known.values[Calibration::kDelay];
    delay_s = std::clamp(delay_s, -params_.max_delay_s, params_.max_delay_s);
    saved_ = std::move(known);
    restore_calibration();
    state_.gyr_bias = quad_of(gyr_bias);
    covariance_.block<3, 3>(kGyrBias, kGyrBias) = gyr_covariance;
}

void LegNavigator::keep(Archive& archive) {
    archive.section_if("sensor", !mounting_.up().isZero(), [this](Archive& sensor) {
        filter_.keep(sensor, calibration());
        mounting_.keep(sensor);
        sensor.number_or_nan("gravity_at_rest_mps2", rest_gravity_mps2_, 0.0, 2.0 * kGravity);
        if (sensor.restores()) confirmed_gyr_bias_ = filter_.strapdown().gyr_bias;
    });
}

std::optional<Eigen::Quaterniond> LegNavigator::stance_attitude() const {
    if (!tracking_ || swing_.heading_reset) return std::nullopt;
    return quaternion_of(last_zupt_attitude_);
}

void LegFacing::keep(Archive& archive) {
    archive.section_if("forward", !up_.isZero(), [this](Archive& section) {
        constexpr double kLongest_m = 1e15;
        section.vector("up", up_, 1.0);
        section.vector("walked_m", forward_, kLongest_m);
        if (!section.restores()) return;
        reference_axis_ = forward_.normalized();
        sector_sums_m_.front() = forward_.norm();
    });
}

void LegStepper::keep(Archive& archive) {
    constexpr double kLargestSum = 1e6;
    facing_.keep(archive);
    archive.number("left_side_score", side_score_sum_, -kLargestSum, kLargestSum);
    archive.number("side_strides", side_strides_, 0.0, kLargestSum);
}

double LegStepper::heading_rad(const Eigen::Quaterniond& nav_from_sensor) const {
    if (heading_reset_) return kNan;
    return heading_rad_ +
           wrap_angle(facing_of(nav_from_sensor, facing_.forward()) - nav_heading_rad_);
}

void LegStepper::count_heading_from(const Eigen::Quaterniond& nav_from_sensor) {
    if (std::exchange(heading_reset_, false))
        nav_heading_rad_ = facing_of(nav_from_sensor, facing_.forward());
}

}  // namespace odograph
