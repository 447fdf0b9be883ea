#include "navigation/gps_filter.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "signal/plane.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

constexpr int kPosition = 0;
constexpr int kGain = 2;
constexpr int kDrift = 4;
constexpr int kGpsBias = 5;      ///< The receiver's correlated error, in units of its SD.
constexpr int kLengthError = 7;  ///< The error that all steps share, in units of each one's SD.
constexpr double kFar_m2 = 1e6;  ///< The variance of an unknown position.
/// The variance of what is known exactly. The smoother needs a covariance that it can invert.
constexpr double kExact = 1e-8;

Eigen::Matrix2d as_matrix(std::complex<double> z) {
    return (Eigen::Matrix2d() << z.real(), -z.imag(), z.imag(), z.real()).finished();
}

Eigen::Vector2d as_vector(std::complex<double> z) { return {z.real(), z.imag()}; }

}  // namespace

std::complex<double> GpsFilter::State::position_m() const {
    return as_complex(mean.segment<2>(kPosition));
}

double GpsFilter::State::position_sigma_m() const {
    return std::sqrt(std::max(covariance.diagonal().segment<2>(kPosition).sum(), 0.0));
}

std::complex<double> GpsFilter::State::gain() const { return as_complex(mean.segment<2>(kGain)); }

void GpsFilter::begin_unknown(std::complex<double> near_m, std::complex<double> gain) {
    state_ = {Vector::Zero(), Matrix::Identity()};
    state_.mean.segment<2>(kPosition) = as_vector(near_m);
    state_.mean.segment<2>(kGain) = as_vector(gain);
    state_.covariance.diagonal().segment<2>(kPosition).setConstant(kFar_m2);
    state_.covariance(kDrift, kDrift) = square(params_.drift_sigma_radps);
    locked_ = oriented_ = false;
}

void GpsFilter::begin_at(std::complex<double> place_m, double sigma_m) {
    begin_unknown(place_m, 1.0);
    state_.covariance.diagonal().segment<2>(kPosition).setConstant(square(sigma_m) + kExact);
}

void GpsFilter::begin_facing(std::complex<double> place_m, double sigma_m,
                             double heading_sigma_rad) {
    begin_at(place_m, sigma_m);
    state_.covariance.diagonal().segment<2>(kGain) << kExact, square(heading_sigma_rad) + kExact;
    locked_ = oriented_ = true;
}

void GpsFilter::Transition::apply_to_columns(Matrix& matrix) const {
    const Vector real = matrix.col(kGain);
    const Vector imaginary = matrix.col(kGain + 1);
    for (int axis = 0; axis < 2; ++axis) {
        matrix.col(kPosition + axis) += position_per_gain(axis, 0) * real +
                                        position_per_gain(axis, 1) * imaginary +
                                        position_per_length_error[axis] * matrix.col(kLengthError);
        matrix.col(kGain + axis) = gain_per_gain(axis, 0) * real +
                                   gain_per_gain(axis, 1) * imaginary +
                                   gain_per_drift[axis] * matrix.col(kDrift);
        matrix.col(kGpsBias + axis) *= decay;
    }
}

GpsFilter::Matrix GpsFilter::transition() const {
    Matrix transposed = Matrix::Identity();
    transition_.apply_to_columns(transposed);
    return transposed.transpose();
}

double GpsFilter::unseen_turn_variance(const Move& move, double pause_s) const {
    if (!has_heading_ || std::isnan(course_rad_)) return 0.0;
    if (move.unseen_s > 0.0) {
        const double edges_s = std::max(move.unseen_walking_s - move.unseen_s, 0.0);
        return square(params_.unseen_turn_radps *
                      (move.unseen_s + params_.edge_turn_share * edges_s));
    }
    if (move.slip_rad <= params_.min_slip_rad) return 0.0;
    return square(
        std::min(move.slip_rad, params_.unseen_turn_radps * (pause_s + move.duration_s())));
}

void GpsFilter::add_gain_noise(double along, double across) {
    auto covariance = state_.covariance.block<2, 2>(kGain, kGain);
    if (covariance.trace() > params_.max_gain_variance) return;
    // Until the heading is found, "across" may be any direction.
    const bool directed = locked_ && has_heading_;
    const Eigen::Matrix2d axes = as_matrix(directed ? state_.gain() : 1.0);
    const Eigen::Vector2d variances(directed ? along : across, across);
    covariance += axes * variances.cwiseMin(1.0).asDiagonal() * axes.transpose();
}

void GpsFilter::predict(const Move& move) {
    auto& [x, p] = state_;
    const double pause_s =
        std::isinf(move_.end_s) ? 0.0 : std::max(move.start_s - move_.end_s, 0.0);
    const double dt_s = move.duration_s() + params_.rest_share * pause_s;
    if (const double variance = unseen_turn_variance(move, pause_s); variance > 0.0) {
        // A turn by a normal angle of variance v shortens the gain with a mean square of 3 v² / 4.
        constexpr double kShortening = 0.75;
        add_gain_noise(kShortening * square(variance), variance);
    }

    const double sigma = params_.stated_share * move.scale_sigma;
    const std::complex<double> stated_m = move.displacement_m();
    const std::complex<double> displacement_m = stated_m * (1.0 + sigma * x[kLengthError]);
    const std::complex<double> turn = std::polar(1.0, x[kDrift] * dt_s);
    const std::complex<double> gain = state_.gain() * turn;
    transition_ = {as_matrix(displacement_m * turn),
                   as_vector(sigma * gain * stated_m),
                   as_matrix(turn),
                   {-gain.imag() * dt_s, gain.real() * dt_s},
                   std::exp(-(move.duration_s() + pause_s) / params_.correlation_time_s)};
    x.segment<2>(kPosition) += as_vector(gain * displacement_m);
    x.segment<2>(kGain) = as_vector(gain);
    x.segment<2>(kGpsBias) *= transition_.decay;
    transition_.apply_to_columns(p);
    p.transposeInPlace();
    transition_.apply_to_columns(p);

    const bool follows = move.is_step && !std::isnan(course_rad_);
    const double change =
        follows && move.motion != motion_ ? square(params_.gait_change_sigma) : 0.0;
    const double turn_rad = follows ? move.course_rad - course_rad_ : 0.0;
    const double walk = has_heading_ ? params_.heading_walk : params_.unaided_walk;
    add_gain_noise(square(params_.scale_walk) * move.duration_s() + change,
                   square(walk) * dt_s + change + square(params_.turn_error * turn_rad));
    const double unseen_mps =
        std::max(params_.unseen_speed_mps,
                 move.duration_s() > 0.0 ? move.length_m / move.duration_s() : 0.0);
    p.diagonal().segment<2>(kPosition).array() +=
        square(params_.step_share * move.length_m) +
        0.5 * (square(params_.stated_share * move.length_sigma_m) +
               square(unseen_mps * move.unseen_walking_s));
    p(kDrift, kDrift) += square(params_.drift_walk) * move.duration_s();
    p.diagonal().segment<2>(kGpsBias).array() += 1.0 - square(transition_.decay);

    move_ = move;
    if (!move.is_step) return;
    course_rad_ = move.course_rad;
    motion_ = move.motion;
}

GpsFilter::Innovation GpsFilter::innovation(const MappedFix& fix) const {
    const double to_go =
        move_.duration_s() > 0.0 ? (move_.end_s - fix.t_s) / move_.duration_s() : 0.0;
    Jacobian jacobian = Jacobian::Zero();
    jacobian.middleCols<2>(kPosition).setIdentity();
    jacobian.middleCols<2>(kGain) = as_matrix(-to_go * move_.displacement_m());
    jacobian.middleCols<2>(kGpsBias) = as_matrix(params_.correlated_share * fix.accuracy_m);
    return innovation_of(jacobian, as_vector(fix.place_m) - jacobian * state_.mean,
                         square(params_.error_share * fix.accuracy_m));
}

void GpsFilter::update(const Innovation& innovation) {
    measurement_update(innovation);
    if (!locked_) try_to_lock();
}

void GpsFilter::reset(const Innovation& innovation) {
    state_.covariance.diagonal().segment<2>(kPosition).array() +=
        std::max(innovation.value.squaredNorm(), kFar_m2);
    state_.covariance.diagonal().segment<2>(kGain).array() += 1.0;
    locked_ = false;
}

GpsFilter::Innovation GpsFilter::innovation_of(const Jacobian& jacobian,
                                               const Eigen::Vector2d& value,
                                               double variance) const {
    const Eigen::Matrix<double, kSize, 2> cross_covariance =
        state_.covariance.lazyProduct(jacobian.transpose());
    return {jacobian, value,
            inverse_2x2(jacobian.lazyProduct(cross_covariance) + as_matrix(variance))};
}

void GpsFilter::measurement_update(const Innovation& innovation) {
    auto& [x, p] = state_;
    const Eigen::Matrix<double, kSize, 2> cross_covariance =
        p.lazyProduct(innovation.jacobian.transpose());
    const Eigen::Matrix<double, kSize, 2> gain =
        cross_covariance.lazyProduct(innovation.information);
    x += gain * innovation.value;
    p -= gain.lazyProduct(cross_covariance.transpose());
    p = (0.5 * (p + p.transpose())).eval();
}

/// Once the gain has a direction, a pseudo-measurement sets its size to about one.
void GpsFilter::try_to_lock() {
    const Eigen::Vector2d gain = state_.mean.segment<2>(kGain);
    const double size = gain.norm();
    const double sigma = std::sqrt(0.5 * state_.covariance.block<2, 2>(kGain, kGain).trace());
    // An implausible scale means a frozen receiver, or a ride in a vehicle.
    const bool plausible = size < params_.max_scale && size * params_.max_scale > 1.0;
    locked_ = plausible && (!has_heading_ || sigma < params_.locked_rad * size);
    oriented_ = oriented_ || locked_;
    if (!locked_ || !has_heading_) return;
    Jacobian jacobian = Jacobian::Zero();
    jacobian.block<1, 2>(0, kGain) = gain.transpose() / size;
    measurement_update(innovation_of(jacobian, {1.0 - size, 0.0},
                                     square(move_.scale_sigma) + square(params_.step_share)));
}

void GpsFilter::keep(Archive& archive) {
    constexpr double kFurthest_m = 1e9;
    constexpr double kLargestError = 100.0;
    double* const mean = state_.mean.data();
    archive.numbers("position_m", mean + kPosition, 2, -kFurthest_m, kFurthest_m);
    archive.numbers("gain", mean + kGain, 2, -kLargestError, kLargestError);
    archive.number("drift_radps", mean[kDrift], -1.0, 1.0);
    archive.numbers("receiver_error", mean + kGpsBias, 2, -kLargestError, kLargestError);
    archive.number("length_error", mean[kLengthError], -kLargestError, kLargestError);
    archive.vector("covariance", state_.covariance, square(kFurthest_m));
    archive.flag("heading_is_known", locked_);
    archive.flag("heading_was_known", oriented_);
    archive.number_or_nan("course_rad", course_rad_, -kFurthest_m, kFurthest_m);
    archive.time("t_s", move_.end_s);
    if (!archive.restores()) return;
    Matrix& p = state_.covariance;
    p = (0.5 * (p + p.transpose())).eval();
    // Rounding may leave a covariance that is not quite positive. Its variances still hold.
    if (p.llt().info() != Eigen::Success) p = Vector(p.diagonal().cwiseMax(kExact)).asDiagonal();
}

}  // namespace odograph
