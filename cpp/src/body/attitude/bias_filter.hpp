#pragma once

#include "body/attitude/sensor_window.hpp"
#include "io/archive.hpp"

namespace odograph {

/// An error-state Kalman filter for the tilt and the gyroscope's bias, updated once per window.
/// Gravity shows the bias about the horizontal axes, also in mid-walk, and a steady rest shows all
/// of it. Equations: docs/methods/trunk.md.
class BiasFilter {
public:
    struct Params {
        double bias_sigma_radps = 0.1;  ///< The prior SD of the bias on each axis.
        double max_bias_radps = 0.4;    ///< A larger angular rate, over all axes, is no bias.
        /// How fast the bias about the horizontal axes may change, in rad/s/√s.
        double bias_random_walk = 0.001;
        /// How fast the bias about the vertical may change, in rad/s/√s. Only a rest corrects it.
        double vertical_random_walk = 0.0001;
        double tilt_random_walk = 0.003;  ///< The gyroscope's noise, in rad/√s.
        /// Noise of tilt from errors of scale and axes, in rad/√s per rad/s of RMS rate.
        double tilt_per_turn = 0.04;
        double acc_sigma_mps2 = 0.2;  ///< The least SD of a window's mean horizontal acceleration.
        double per_acc_sd = 0.35;     ///< The SD added per m/s² of acceleration SD in the window.
        /// The squared Mahalanobis distance above which an innovation gets less weight.
        double innovation_gate = 4.0;
        double posture_time_s = 3.0;      ///< The time constant of the mean vertical.
        double rest_acc_sd_mps2 = 0.15;   ///< Rest needs an SD of the acceleration below this.
        double rest_gyr_sd_radps = 0.03;  ///< Rest needs an SD of the angular rate below this.
        int rest_windows = 3;             ///< A zero-rate update needs so many windows of rest.
        /// The SD of a zero-rate update, as a multiple of the angular rate's SD during that rest.
        /// Slow sway does not average out as noise does.
        double sway_ratio = 2.0;
        double rest_sigma_radps = 0.001;  ///< The least SD of a zero-rate update.
    };

    /// A window's mean acceleration against the vertical that the gyroscope predicted.
    struct Innovation {
        Eigen::Vector2d tilt_rad = Eigen::Vector2d::Zero();
        double predicted_sigma_rad = 0.0;  ///< The SD that the filter's own errors explain.
    };

    explicit BiasFilter(const Params& params);

    /// Starts the tilt afresh from this window, and levels the integrator. The bias is kept.
    void align(const SensorWindow& window, WindowIntegrator& integrator);
    /// Updates with a window, and feeds the corrections back into the integrator.
    Innovation push(const SensorWindow& window, WindowIntegrator& integrator);
    /// Returns the bias to its prior. `align` must follow.
    void forget();
    void keep(Archive& archive);

    const Eigen::Vector3d& bias_radps() const { return bias_radps_; }
    /// The mean vertical in sensor axes, of unit length.
    const Eigen::Vector3d& posture() const { return posture_; }
    /// The variance of the bias about the mean vertical.
    double vertical_variance() const;
    /// The variance of the bias about each horizontal axis.
    double horizontal_variance() const;

private:
    /// The errors of tilt (2) and of the bias (3).
    using State = Eigen::Matrix<double, 5, 1>;

    /// The windows of rest since the last motion or zero-rate update.
    struct Rest {
        int count = 0;
        Eigen::Vector3d gyr_sum = Eigen::Vector3d::Zero();
        double square_sum = 0.0;
    };

    double tilt_variance_of(const SensorWindow& window) const;
    void zero_rate_update(const SensorWindow& window, State& error);

    Params params_;
    Eigen::Vector3d bias_radps_ = Eigen::Vector3d::Zero();
    Eigen::Matrix<double, 5, 5> covariance_;
    Eigen::Vector3d posture_ = Eigen::Vector3d::UnitZ();
    Rest rest_;
};

}  // namespace odograph
