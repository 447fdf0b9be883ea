#include "body/attitude/bias_filter.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "signal/plane.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

constexpr double kTinyNorm = 1e-12;

/// The angle from z to a vector, in the direction of that vector's horizontal part.
Eigen::Vector2d tilt_of(const Eigen::Vector3d& up) {
    const double horizontal = up.head<2>().norm() + kTinyNorm;
    return std::atan2(horizontal, up.z()) / horizontal * up.head<2>();
}

}  // namespace

BiasFilter::BiasFilter(const Params& params) : params_(params) { forget(); }

void BiasFilter::forget() {
    bias_radps_.setZero();
    covariance_.setZero();
    covariance_.diagonal().tail<3>().setConstant(square(params_.bias_sigma_radps));
}

void BiasFilter::keep(Archive& archive) {
    double horizontal = std::sqrt(horizontal_variance());
    double vertical = std::sqrt(vertical_variance());
    archive.vector("bias_radps", bias_radps_, 1.0);
    archive.number("horizontal_sigma_radps", horizontal, 0.0, 1.0);
    archive.number("vertical_sigma_radps", vertical, 0.0, 1.0);
    archive.vector("up", posture_, 1.0);
    if (!archive.restores()) return;
    posture_.normalize();
    covariance_.bottomRightCorner<3, 3>() =
        square(horizontal) * Eigen::Matrix3d::Identity() +
        (square(vertical) - square(horizontal)) * posture_ * posture_.transpose();
}

double BiasFilter::tilt_variance_of(const SensorWindow& window) const {
    const double acc_variance = std::min(window.acc_nav_variance, window.acc_sensor_variance);
    return (square(params_.acc_sigma_mps2) + square(params_.per_acc_sd) * acc_variance) /
           square(kGravity);
}

void BiasFilter::align(const SensorWindow& window, WindowIntegrator& integrator) {
    integrator.level(window.acc_nav);
    integrator.set_bias(bias_radps_);
    posture_ = integrator.up_sensor();
    covariance_.topRows<2>().setZero();
    covariance_.leftCols<2>().setZero();
    covariance_.diagonal().head<2>().setConstant(tilt_variance_of(window) +
                                                 square(0.5 * window.duration_s) *
                                                     covariance_.diagonal().tail<3>().mean());
    rest_ = {};
}

BiasFilter::Innovation BiasFilter::push(const SensorWindow& window, WindowIntegrator& integrator) {
    const double t = window.duration_s;
    const Eigen::Matrix3d attitude = window.nav_from_sensor.toRotationMatrix();
    posture_ += t / params_.posture_time_s * (attitude.row(2).transpose() - posture_);
    posture_.normalize();
    // The tilt that a bias builds up over the window.
    Eigen::Matrix<double, 2, 3> tilting;
    tilting.row(0) = t * attitude.row(1);
    tilting.row(1) = -t * attitude.row(0);

    const Eigen::Matrix<double, 5, 2> cross =
        covariance_.leftCols<2>() + 0.5 * covariance_.rightCols<3>() * tilting.transpose();
    Eigen::Matrix2d innovation_covariance =
        cross.topRows<2>() + 0.5 * tilting * cross.bottomRows<3>();
    Innovation innovation{tilt_of(window.acc_nav), std::sqrt(0.5 * innovation_covariance.trace())};
    innovation_covariance.diagonal().array() += tilt_variance_of(window);
    const double mahalanobis2 =
        innovation.tilt_rad.dot(inverse_2x2(innovation_covariance) * innovation.tilt_rad);
    if (mahalanobis2 > params_.innovation_gate)
        innovation_covariance *= std::sqrt(mahalanobis2 / params_.innovation_gate);

    // Gravity says nothing of the bias about the vertical. A swinging sensor would seem to show it,
    // so that part of the gain is removed (a Schmidt update).
    Eigen::Matrix<double, 5, 2> gain = cross * inverse_2x2(innovation_covariance);
    const Eigen::RowVector2d vertical_gain = posture_.transpose() * gain.bottomRows<3>();
    covariance_ -= gain * cross.transpose();
    covariance_.bottomRightCorner<3, 3>() +=
        vertical_gain.dot(vertical_gain * innovation_covariance) * posture_ * posture_.transpose();
    gain.bottomRows<3>() -= posture_ * vertical_gain;
    State error = gain * innovation.tilt_rad;
    zero_rate_update(window, error);

    covariance_.topRows<2>() += (tilting * covariance_.bottomRows<3>()).eval();
    covariance_.leftCols<2>() += (covariance_.rightCols<3>() * tilting.transpose()).eval();
    const double rate2 = window.gyr_variance + (window.gyr_sensor - bias_radps_).squaredNorm();
    covariance_.diagonal().head<2>().array() +=
        t * (square(params_.tilt_random_walk) + square(params_.tilt_per_turn) * rate2);
    covariance_.diagonal().tail<3>().array() += t * square(params_.bias_random_walk);
    covariance_.bottomRightCorner<3, 3>() +=
        t * (square(params_.vertical_random_walk) - square(params_.bias_random_walk)) * posture_ *
        posture_.transpose();
    covariance_ = (0.5 * (covariance_ + covariance_.transpose())).eval();

    const Eigen::Vector2d tilt_rad = error.head<2>() + tilting * error.tail<3>();
    bias_radps_ += error.tail<3>();
    bias_radps_ *= std::min(params_.max_bias_radps / (bias_radps_.norm() + kTinyNorm), 1.0);
    integrator.level({tilt_rad.x(), tilt_rad.y(), 1.0});
    integrator.set_bias(bias_radps_);
    return innovation;
}

void BiasFilter::zero_rate_update(const SensorWindow& window, State& error) {
    if (window.acc_sensor_variance > square(params_.rest_acc_sd_mps2) ||
        window.gyr_variance > square(params_.rest_gyr_sd_radps) ||
        window.gyr_sensor.norm() > params_.max_bias_radps) {
        rest_ = {};
        return;
    }
    rest_.gyr_sum += window.gyr_sensor;
    rest_.square_sum += window.gyr_variance + window.gyr_sensor.squaredNorm();
    if (++rest_.count < params_.rest_windows) return;
    const Eigen::Vector3d mean = rest_.gyr_sum / rest_.count;
    const double sway2 = std::max(rest_.square_sum / rest_.count - mean.squaredNorm(), 0.0) / 3.0;
    const double variance = square(params_.rest_sigma_radps) + square(params_.sway_ratio) * sway2;
    rest_ = {};
    const Eigen::Matrix<double, 5, 3> cross = covariance_.rightCols<3>();
    const Eigen::Vector3d innovation = mean - bias_radps_ - error.tail<3>();
    Eigen::Matrix3d information =
        (cross.bottomRows<3>() + variance * Eigen::Matrix3d::Identity()).inverse();
    const double mahalanobis2 = innovation.dot(information * innovation);
    information /= std::sqrt(std::max(mahalanobis2 / params_.innovation_gate, 1.0));
    error += cross * information * innovation;
    covariance_ -= cross * information * cross.transpose();
}

double BiasFilter::vertical_variance() const {
    return posture_.dot(covariance_.bottomRightCorner<3, 3>() * posture_);
}

double BiasFilter::horizontal_variance() const {
    return 0.5 * std::max(covariance_.diagonal().tail<3>().sum() - vertical_variance(), 0.0);
}

}  // namespace odograph
