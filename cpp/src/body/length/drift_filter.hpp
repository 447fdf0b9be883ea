#pragma once

#include <vector>

#include "body/contacts/interval.hpp"
#include "simd/pack.hpp"

namespace odograph {

/// An error-state Kalman filter and smoother that compares integrated horizontal velocity with the
/// step model's, once per interval. Its 13 states are the sensor's velocity (whole, as it is
/// linear), the tilt error, the biases of gyroscope and accelerometer, and the lever arm from the
/// centre of mass. Equations: docs/methods/trunk.md.
///
/// The model's velocity is known but for a complex factor c: its scale, and the angle at which the
/// sensor is mounted. All is linear in c, so each result is a matrix to be multiplied by
/// (1, Re c, Im c), and c can be chosen afterwards (Friedland 1969).
class DriftFilter {
public:
    struct Params {
        double tilt_random_walk = 0.001;      ///< The gyroscope's noise, in rad/√s.
        double velocity_random_walk = 0.006;  ///< The accelerometer's noise, in m/s/√s.
        double gyr_bias_sigma_radps = 0.004;  ///< The SD of the gyroscope's bias about its mean.
        double acc_bias_sigma_mps2 = 0.1;     ///< The prior SD of the accelerometer's bias.
        double lever_arm_sigma_m = 0.1;       ///< The prior SD of each axis of the lever arm.
        double gyr_memory_s = 500.0;          ///< The Gauss-Markov time of the gyroscope's bias.
        /// The Gauss-Markov time of the accelerometer's bias and the lever arm. If these were
        /// constant, a long walk would inflate them to explain the step model's errors.
        double memory_s = 60.0;
    };

    /// One interval's likelihood of c, with the information averaged over Re c and Im c:
    /// exp(Re(conj(c) · information_vector) − information · |c|² / 2).
    struct Evidence {
        double information = 0.0;
        std::complex<double> information_vector;
        /// The size of the innovation per unit of c: the model's unpredicted change of velocity.
        double model_innovation_mps = 0.0;
        double mahalanobis2 = 0.0;  ///< The innovation's squared distance, at the guess of c.
    };

    explicit DriftFilter(const Params& params);

    /// Resets velocity and tilt after a gap. The biases and the lever arm are kept.
    void restart();
    /// Resets the whole state. The gyroscope's bias starts from `bias`, and then wanders about it.
    void reset(const GyroscopeBias& bias);
    /// The estimate of the gyroscope's bias, for a given `c`.
    Eigen::Vector3d gyr_bias_radps(std::complex<double> c) const;
    /// Updates with `model_mps`, which has `variance` on each axis, and propagates to the end of
    /// the interval. The guess `c`, of variance `c_variance`, serves only for `mahalanobis2`.
    Evidence push(const IntervalFeatures& interval, std::complex<double> model_mps, double variance,
                  std::complex<double> c, double c_variance);

    /// Smooths back over the intervals that are held.
    void smooth();
    /// The body's mean velocity in the `i`-th held interval. Call `smooth` first.
    std::complex<double> velocity_mps(std::size_t i, std::complex<double> c) const;
    /// Discards the oldest `count` held intervals.
    void drop(std::size_t count);

private:
    static constexpr int kStates = 13;
    /// A column of `moments_` is one of the covariance, above that state's factors of 1, Re c and
    /// Im c. One pass then updates both.
    static constexpr int kRows = kStates + 3;
    /// One value for each axis of the two biases and the lever arm.
    using Slow = Eigen::Array<double, 9, 1>;
    /// A horizontal vector's factors of 1, Re c and Im c, and a row of zeros to fill a pack.
    using Parts = Eigen::Matrix<double, 4, 2>;

    /// The Jacobians of one interval.
    struct Jacobians {
        double duration_s = 0.0;
        IntervalFeatures::Plane level;  ///< The mean of the attitude matrix's horizontal rows.
        IntervalFeatures::Plane velocity_per_lever_arm;  ///< The mean rate of change of those rows.

        /// Calls `term(state, factor)` for each state that adds to the mean velocity on an axis.
        template <typename Term>
        ODOGRAPH_KERNEL inline void of_mean_velocity(int axis, const Term& term) const;
        /// `of_velocity` and `of_tilt` give the off-diagonal terms of the transition in that form.
        template <typename Term>
        ODOGRAPH_KERNEL inline void of_velocity(int axis, const Term& term) const;
        template <typename Term>
        ODOGRAPH_KERNEL inline void of_tilt(int axis, const Term& term) const;
        /// An element of `level` as it was a share `early` of the interval before the middle.
        /// Integrals weigh early times more, which matters when a large bias turns with the body.
        double level_at(double early, int axis, int i) const {
            return level(axis, i) - early * duration_s * velocity_per_lever_arm(axis, i);
        }
        double tilt_per_gyr_bias(double early, int axis, int i) const {
            return axis == 0 ? kGravity * level_at(early, 1, i) : -kGravity * level_at(early, 0, i);
        }
    };

    struct Node {
        Jacobians jacobians;
        /// P Hᵀ, above the three parts of the predicted mean velocity.
        Eigen::Matrix<double, kRows, 2> covariance;
        Eigen::Matrix2d information;
        Parts weighted_innovation;
        Parts smoothed;
        bool restarts = false;
        bool resets = false;
    };

    void predict(const IntervalFeatures& interval, const Jacobians& jacobians);

    alignas(kMaxPackBytes) Eigen::Matrix<double, kRows, kStates> moments_;
    Params params_;
    Slow slow_variances_;
    Slow slow_rates_per_s_;
    Eigen::Vector3d mean_gyr_bias_radps_;  ///< The mean of the Gauss-Markov process.
    bool restarts_ = true;
    bool resets_ = true;
    std::vector<Node> nodes_;
};

}  // namespace odograph
