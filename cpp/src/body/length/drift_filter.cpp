#include "body/length/drift_filter.hpp"

#include <cmath>
#include <utility>

#include "signal/scalar.hpp"
#include "simd/packed_column.hpp"

namespace odograph {
namespace {

// Where each state begins. Tilt is held as the horizontal acceleration that it causes.
constexpr int kVelocityAt = 0;
constexpr int kTiltAt = 2;
constexpr int kGyrBiasAt = 4;
constexpr int kAccBiasAt = 7;
constexpr int kLeverArmAt = 10;

constexpr double kUnknownVelocity_mps = 2.0;
constexpr double kUnknownTilt_mps2 = 0.5;

}  // namespace

template <typename Term>
void DriftFilter::Jacobians::of_mean_velocity(int axis, const Term& term) const {
    const double t = duration_s;
    term(kVelocityAt + axis, 1.0);
    term(kTiltAt + axis, -0.5 * t);
    ODOGRAPH_UNROLL
    for (int i = 0; i < 3; ++i) {
        term(kGyrBiasAt + i, -t * t * (1.0 / 6) * tilt_per_gyr_bias(1.0 / 4, axis, i));
        term(kAccBiasAt + i, -0.5 * t * level_at(1.0 / 6, axis, i));
        term(kLeverArmAt + i, -velocity_per_lever_arm(axis, i));
    }
}

template <typename Term>
void DriftFilter::Jacobians::of_velocity(int axis, const Term& term) const {
    const double t = duration_s;
    term(kTiltAt + axis, -t);
    ODOGRAPH_UNROLL
    for (int i = 0; i < 3; ++i) {
        term(kGyrBiasAt + i, -0.5 * t * t * tilt_per_gyr_bias(1.0 / 6, axis, i));
        term(kAccBiasAt + i, -t * level(axis, i));
    }
}

template <typename Term>
void DriftFilter::Jacobians::of_tilt(int axis, const Term& term) const {
    ODOGRAPH_UNROLL
    for (int i = 0; i < 3; ++i) term(kGyrBiasAt + i, duration_s * tilt_per_gyr_bias(0.0, axis, i));
}

DriftFilter::DriftFilter(const Params& params) : params_(params) {
    // Growing the vector would copy the nodes, and unused room costs nothing.
    constexpr std::size_t kUsualNodes = 2304;
    nodes_.reserve(kUsualNodes);
    slow_variances_.segment<3>(0) = square(params.gyr_bias_sigma_radps);
    slow_variances_.segment<3>(3) = square(params.acc_bias_sigma_mps2);
    slow_variances_.segment<3>(6) = square(params.lever_arm_sigma_m);
    slow_rates_per_s_ = 1.0 / params.memory_s;
    slow_rates_per_s_.head<3>() = 1.0 / params.gyr_memory_s;
    reset({});
}

void DriftFilter::reset(const GyroscopeBias& bias) {
    moments_.setZero();
    moments_.diagonal().tail<9>() = slow_variances_;
    moments_.diagonal().segment<3>(kGyrBiasAt).array() += square(bias.sigma_radps);
    mean_gyr_bias_radps_ = bias.radps;
    moments_.block<1, 3>(kStates, kGyrBiasAt) = bias.radps.transpose();
    restart();
    resets_ = true;
}

Eigen::Vector3d DriftFilter::gyr_bias_radps(std::complex<double> c) const {
    return moments_.block<3, 3>(kStates, kGyrBiasAt).transpose() *
           Eigen::Vector3d(1.0, c.real(), c.imag());
}

void DriftFilter::restart() {
    moments_.topRows<kGyrBiasAt>().setZero();
    moments_.leftCols<kGyrBiasAt>().setZero();
    moments_.diagonal().segment<2>(kVelocityAt).setConstant(square(kUnknownVelocity_mps));
    moments_.diagonal().segment<2>(kTiltAt).setConstant(square(kUnknownTilt_mps2));
    restarts_ = true;
}

DriftFilter::Evidence DriftFilter::push(const IntervalFeatures& interval,
                                        std::complex<double> model_mps, double variance,
                                        std::complex<double> c, double c_variance) {
    const Eigen::Matrix2d unit = Eigen::Matrix2d::Identity();
    Node& node = nodes_.emplace_back();
    node.restarts = std::exchange(restarts_, false);
    node.resets = std::exchange(resets_, false);
    const double t = interval.increments.duration_s;
    const IntervalFeatures::Plane& rate = interval.increments.velocity_per_lever_arm;
    // The mean of rows that turn by an angle a is shorter than they are, by a² / 24.
    const double shrink = 1.0 - t * t * rate.squaredNorm() * (1.0 / 48);
    node.jacobians = {t, shrink * interval.nav_from_sensor.topRows<2>(), rate};
    Eigen::Matrix2d innovation_covariance = variance * unit;
    with_widest_packs([&](auto bytes) ODOGRAPH_KERNEL {
        ODOGRAPH_UNROLL
        for (int axis = 0; axis < 2; ++axis) {
            PackedColumn<kRows, decltype(bytes)::value> sum{};
            node.jacobians.of_mean_velocity(
                axis, [&](int j, double by) ODOGRAPH_KERNEL { sum.add(by, &moments_(0, j)); });
            sum.store(&node.covariance(0, axis));
        }
    });
    for (int axis = 0; axis < 2; ++axis) {
        Eigen::Vector2d sum = innovation_covariance.col(axis);
        node.jacobians.of_mean_velocity(
            axis, [&](int j, double by) { sum += by * node.covariance.row(j).transpose(); });
        innovation_covariance.col(axis) = sum;
    }
    node.covariance.row(kStates) += interval.increments.mean_velocity.transpose();
    Eigen::Matrix<double, 2, 3> innovation;
    innovation << 0.0, model_mps.real(), -model_mps.imag(), 0.0, model_mps.imag(), model_mps.real();
    innovation -= node.covariance.bottomRows<3>().transpose();

    Evidence evidence;
    // The mean over Re c and Im c does not depend on how the sensor is mounted.
    evidence.model_innovation_mps = std::sqrt(0.5 * innovation.rightCols<2>().squaredNorm());
    const Eigen::Vector2d at_guess = innovation * Eigen::Vector3d(1.0, c.real(), c.imag());
    evidence.mahalanobis2 =
        at_guess.dot(inverse_2x2(innovation_covariance +
                                 c_variance * square(evidence.model_innovation_mps) * unit) *
                     at_guess);

    const Eigen::Matrix2d information = node.information = inverse_2x2(innovation_covariance);
    const Eigen::Matrix<double, 2, 3> weighted = information * innovation;
    node.weighted_innovation.topRows<3>() = weighted.transpose();
    node.weighted_innovation.row(3).setZero();
    const auto fit = [&](int i, int j) { return innovation.col(i).dot(weighted.col(j)); };
    evidence.information = 0.5 * (fit(1, 1) + fit(2, 2));
    evidence.information_vector = {-fit(1, 0), -fit(2, 0)};

    // The update uses the root of the information, so that the covariance stays symmetric to the
    // last bit.
    Eigen::Matrix<double, kRows, 2> gain_roots = node.covariance;
    gain_roots.bottomRows<3>() = -innovation.transpose();
    const double coupling = information(1, 0) / information(0, 0);
    gain_roots.col(0) =
        std::sqrt(information(0, 0)) * (gain_roots.col(0) + coupling * gain_roots.col(1));
    gain_roots.col(1) *= std::sqrt(1.0 / innovation_covariance(1, 1));
    with_widest_packs([&](auto bytes) ODOGRAPH_KERNEL {
        for (int j = 0; j < kStates; ++j) {
            auto next = PackedColumn<kRows, decltype(bytes)::value>::load(&moments_(0, j));
            next.add(-gain_roots(j, 0), &gain_roots(0, 0));
            next.add(-gain_roots(j, 1), &gain_roots(0, 1));
            next.store(&moments_(0, j));
        }
    });
    predict(interval, node.jacobians);
    return evidence;
}

void DriftFilter::predict(const IntervalFeatures& interval, const Jacobians& jacobians) {
    const IntervalFeatures::Increments& increments = interval.increments;
    const double t = increments.duration_s;
    Eigen::Array<double, kRows, 1> decay = Eigen::Array<double, kRows, 1>::Ones();
    decay.segment<9>(kGyrBiasAt) -= t * slow_rates_per_s_;
    if (interval.skipped_s > 0.0)
        decay.segment<9>(kGyrBiasAt) *= (-interval.skipped_s * slow_rates_per_s_).exp();
    with_widest_packs([&](auto bytes) ODOGRAPH_KERNEL {
        // Multiplies the first rows by Fᵀ from the right, apart from the decay.
        const auto transform = [&](auto rows) ODOGRAPH_KERNEL {
            ODOGRAPH_UNROLL
            for (int j = 0; j < kGyrBiasAt; ++j) {
                auto next = PackedColumn<decltype(rows)::value, decltype(bytes)::value>::load(
                    &moments_(0, j));
                const auto add = [&](int i, double by)
                                     ODOGRAPH_KERNEL { next.add(by, &moments_(0, i)); };
                if (j < kTiltAt) {
                    jacobians.of_velocity(j - kVelocityAt, add);
                } else {
                    jacobians.of_tilt(j - kTiltAt, add);
                }
                next.store(&moments_(0, j));
            }
        };
        transform(std::integral_constant<int, kRows>{});
        ODOGRAPH_UNROLL
        for (int j = 1; j < kStates; ++j) {
            ODOGRAPH_UNROLL
            for (int i = 0; i < kGyrBiasAt; ++i) {
                if (j >= kGyrBiasAt) {
                    moments_(i, j) = moments_(j, i);
                } else if (i < j) {
                    std::swap(moments_(i, j), moments_(j, i));
                }
            }
        }
        transform(std::integral_constant<int, kGyrBiasAt>{});
        using Column = PackedColumn<kRows, decltype(bytes)::value>;
        for (int j = 0; j < kStates; ++j) {
            Column factors = Column::load(decay.data());
            factors.scale(decay[j]);
            factors.scale(&moments_(0, j));
            factors.store(&moments_(0, j));
        }
    });
    for (int j = 1; j < kGyrBiasAt; ++j) {
        for (int i = 0; i < j; ++i) moments_(i, j) = moments_(j, i);
    }
    moments_.block<1, 2>(kStates, kVelocityAt) += increments.velocity.transpose();
    moments_.block<1, 2>(kStates, kTiltAt) += increments.levelling.transpose();
    moments_.block<1, 3>(kStates, kGyrBiasAt) +=
        (1.0 - decay[kGyrBiasAt]) * mean_gyr_bias_radps_.transpose();

    auto variances = moments_.diagonal().array();
    variances.segment<2>(kVelocityAt) += t * square(params_.velocity_random_walk);
    variances.segment<2>(kTiltAt) += t * square(kGravity * params_.tilt_random_walk);
    variances.tail<9>() += slow_variances_ * (1.0 - decay.segment<9>(kGyrBiasAt).square());
}

void DriftFilter::smooth() {
    // The modified Bryson-Frazier recursion, which inverts nothing.
    Eigen::Matrix<double, 4, kStates> adjoint = Eigen::Matrix<double, 4, kStates>::Zero();
    with_widest_packs([&](auto bytes) ODOGRAPH_KERNEL {
        using Column = PackedColumn<4, decltype(bytes)::value>;
        const auto adding = [&adjoint](const double* from) ODOGRAPH_KERNEL {
            return [&adjoint, from](int j, double by) ODOGRAPH_KERNEL {
                Column next = Column::load(&adjoint(0, j));
                next.add(by, from);
                next.store(&adjoint(0, j));
            };
        };
        const auto project = [&adjoint](const Node& node, Parts& to) ODOGRAPH_KERNEL {
            ODOGRAPH_UNROLL
            for (int axis = 0; axis < 2; ++axis) {
                Column sum{};
                ODOGRAPH_UNROLL
                for (int j = 0; j < kStates; ++j) sum.add(node.covariance(j, axis), &adjoint(0, j));
                sum.store(&to(0, axis));
            }
        };
        for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
            const Jacobians& jacobians = node->jacobians;
            ODOGRAPH_UNROLL
            for (int j = kGyrBiasAt; j < kStates; ++j) {
                adding (&adjoint(0, j))(j,
                                        -jacobians.duration_s* slow_rates_per_s_[j - kGyrBiasAt]);
            }
            ODOGRAPH_UNROLL
            for (int axis = 0; axis < 2; ++axis) {
                jacobians.of_tilt(axis, adding(&adjoint(0, kTiltAt + axis)));
                jacobians.of_velocity(axis, adding(&adjoint(0, kVelocityAt + axis)));
            }
            Parts adjoint_input;
            project(*node, adjoint_input);
            adjoint_input =
                node->weighted_innovation - Parts(adjoint_input.lazyProduct(node->information));
            jacobians.of_mean_velocity(0, adding(&adjoint_input(0, 0)));
            jacobians.of_mean_velocity(1, adding(&adjoint_input(0, 1)));
            project(*node, node->smoothed);
            if (node->restarts) adjoint.leftCols<kGyrBiasAt>().setZero();
            if (node->resets) adjoint.setZero();
        }
    });
}

std::complex<double> DriftFilter::velocity_mps(std::size_t i, std::complex<double> c) const {
    const Node& node = nodes_[i];
    const auto part = [&node](int k) {
        return as_complex((node.smoothed.row(k) + node.covariance.row(kStates + k)).transpose());
    };
    return part(0) + c.real() * part(1) + c.imag() * part(2);
}

void DriftFilter::drop(std::size_t count) {
    nodes_.erase(nodes_.begin(), nodes_.begin() + static_cast<std::ptrdiff_t>(count));
}

}  // namespace odograph
