#pragma once

#include <algorithm>
#include <array>

#include "io/archive.hpp"
#include "leg/mixture_prior.hpp"
#include "odograph/inertial/mechanization.hpp"
#include "simd/quad.hpp"

namespace odograph {

/// Error-state Kalman filter for a sensor on the leg, aided by zero-velocity updates (ZUPT) of a
/// pivot: the sole for a foot, the ankle for a shank. Equations: docs/methods/leg.md.
///
/// The 20 errors are position, velocity, tilt, both biases, both scales, the gyroscope's delay and
/// the lever arm from the pivot to the sensor. The covariance is propagated only before an update;
/// in between, a few integrals stand for the transition matrix and the process noise. Only the
/// covariance needs double precision.
class PivotFilter {
public:
    /// The defaults suit a foot. A random walk is given as the SD that it reaches in one second; a
    /// larger one trusts the integration less, or lets that state change faster.
    struct Params {
        double lever_arm_m = 0.07;         ///< Prior height of the sensor above the pivot.
        double lever_arm_sigma_m = 0.015;  ///< Prior SD of that height. Larger learns it faster.
        /// Prior SD of each horizontal part of the lever arm.
        double lever_arm_horizontal_sigma_m = 0.01;
        double lever_arm_walk_m = 2e-4;     ///< Random walk of the lever arm, as a strap slips.
        double gyr_bias_sigma_radps = 0.1;  ///< Prior SD of the gyroscope's bias on each axis.
        double gyr_bias_walk_radps = 1e-4;  ///< Random walk of the gyroscope's bias.
        double acc_bias_sigma_mps2 = 0.15;  ///< Prior SD of the accelerometer's bias on each axis.
        double acc_bias_walk_mps2 = 1e-3;   ///< Random walk of the accelerometer's bias.
        double acc_scale_sigma = 0.008;  ///< Prior SD of the accelerometer's common scale factor.
        /// Prior of the gyroscope's common scale factor, less one. The filter uses the narrow SD
        /// until the strides rule that out, because a false estimate would spoil every turn.
        MixturePrior gyr_scale = {1e-4, 0.1, 0.2, 0.02};
        /// The scale is estimated from when the wide SD has this probability.
        double gyr_scale_confidence = 0.7;
        double free_gyr_scale_sigma = 0.06;  ///< Its estimation then begins with this SD.
        double sound_gyr_scale = 0.04;       ///< It ends when the scale is within this of 1.
        int free_gyr_scale_reviews = 4;      ///< It lasts at least this many swings.
        /// Prior of the time by which the gyroscope lags the accelerometer, in seconds. The filter
        /// uses the wide SD.
        MixturePrior delay = {0.002, 0.03, 0.5, 0.001};
        double delay_walk_s = 1e-5;  ///< Random walk of that delay.
        double max_delay_s = 0.06;   ///< The estimate of the delay is limited to this, either way.

        double gravity_sigma_mps2 = 0.02;  ///< SD of the size of gravity as read in standing.

        double velocity_walk_mps = 0.01;  ///< Velocity random walk of a sensor at rest.
        /// Added velocity random walk, in m/s per m/s² of acceleration.
        double velocity_walk_per_acc = 0.002;
        /// Velocity noise of an impact between samples: the SD per sample, as a share of the
        /// acceleration's second difference times the sample period.
        double velocity_per_second_difference = 0.25;
        double tilt_walk_rad = 0.001;  ///< Angle random walk of a sensor at rest.
        /// Added angle random walk, in rad per rad/s of angular rate.
        double tilt_walk_per_rate = 0.004;
        /// Tilt noise of an impact between samples: the SD per sample, as a share of the angular
        /// rate's second difference times the sample period.
        double tilt_per_second_difference = 0.1;
        /// Added angle random walk near the gyroscope's full scale, where it is not linear.
        double tilt_walk_at_full_scale_rad = 0.2;
        /// SD of a clipped or interpolated reading, as a share of its size.
        double clipped_or_missing_error = 0.5;
        /// Squared innovation, in variances of one axis, above which noise is inflated to explain
        /// it. No update is rejected. Smaller protects the biases and the lever arm more.
        double innovation_gate = 6.0;

        /// A larger estimate of the gyroscope's bias means divergence, and resets the sensor
        /// errors.
        double max_gyr_bias_radps = 0.5;
        /// A larger estimate of the accelerometer's bias resets the sensor errors.
        double max_acc_bias_mps2 = 2.5;
        /// A scale factor further than this from 1 resets the sensor errors.
        double max_scale_error = 0.25;
        double max_lever_arm_m = 0.7;  ///< A longer estimate of the lever arm resets it.
    };

    /// Sums over a block of samples, from which its process noise follows.
    struct NoiseSums {
        double duration_s = 0.0;
        double acc_squares = 0.0;  ///< Sum of the squared acceleration without gravity.
        double gyr_squares = 0.0;  ///< Sum of the squared angular rate.
        /// Soft count of the samples near a typical gyroscope's full scale.
        double near_full_scale = 0.0;
        /// Sum of the acceleration's squared second differences.
        double acc_second_differences = 0.0;
        /// Sum of the angular rate's squared second differences.
        double gyr_second_differences = 0.0;
        /// Sum of the squared acceleration over clipped or interpolated samples, each times the
        /// length of its run so far, because their errors are correlated.
        double acc_clipped_or_missing = 0.0;
        /// Sum of the squared angular rate over such samples, each times the length of its run so
        /// far.
        double gyr_clipped_or_missing = 0.0;
    };

    /// Means over a short window around the current sample, in sensor axes. They suppress
    /// soft-tissue artefact, which does not turn about the pivot.
    struct StanceMeans {
        Quad gyr{};
        Quad angular_acc{};  ///< Angular acceleration, in rad/s².
        Quad acc{};
        Quad velocity_offset{};  ///< The window's mean velocity minus the current velocity.
    };

    /// The errors that only strides reveal, in the order of the state: the accelerometer's bias and
    /// scale, the gyroscope's scale and delay, and the lever arm.
    static constexpr int kCalibrationSize = 9;
    struct Calibration {
        using Values = Eigen::Matrix<double, kCalibrationSize, 1>;
        using Covariance = Eigen::Matrix<double, kCalibrationSize, kCalibrationSize>;
        Values values = Values::Zero();
        Covariance covariance = Covariance::Zero();
        static constexpr int kGyrScale = 4;  ///< The index of the gyroscope's scale.
        static constexpr int kDelay = 5;     ///< The index of its delay.
    };

    explicit PivotFilter(const Params& params);

    /// Resets the lever arm to its prior along `up_sensor`, and the sensor errors to theirs if they
    /// have diverged.
    void reset_lever_arm(const Eigen::Vector3d& up_sensor);
    bool is_plausible() const {
        return is_sensor_plausible() && length_of(lever_arm_) < params_.max_lever_arm_m;
    }
    /// Saves the gyroscope's bias and a calibration, or restores them as independent errors.
    void keep(Archive& archive, Calibration known);
    /// Makes the tilt as unsure as it becomes in a rest of this length without any update.
    void skip_rest(double duration_s);
    /// Remembers the calibration. A reset of any part of it does so too.
    void save_calibration() { saved_ = calibration(); }
    /// Goes back to the saved calibration, as independent of the other errors.
    void restore_calibration();
    Calibration calibration() const;
    const Calibration& saved_calibration() const { return saved_; }
    /// Points the lever arm along `up_sensor`, until the calibration is restored or reset.
    void redirect_lever_arm(const Eigen::Vector3d& up_sensor) {
        lever_arm_ = length_of(lever_arm_) * quad_of(up_sensor);
    }
    /// Sets the gyroscope's bias, and makes it as uncertain as at first.
    void reset_gyr_bias(Quad bias);
    /// Resets the accelerometer's errors to their priors. The gyroscope's scale and delay keep
    /// their estimates, and become as uncertain as at first.
    /// With `suspects_scale`, the scale is estimated until it proves sound.
    /// `gravity_mps2` is the size of gravity as the sensor read it in standing, or NaN. Strides
    /// alone could not tell it from the gyroscope's scale.
    void reopen_calibration(bool suspects_scale, double gravity_mps2);
    /// What the strides say of the factor that the gyroscope's readings need.
    struct GyrScale {
        double expected = 1.0;
        double probability = 0.0;  ///< The probability that they need any.
    };
    /// Begins or ends the estimation of the gyroscope's scale, as the strides so far suggest. Call
    /// it after each swing's last update.
    GyrScale review_gyr_scale();
    /// While held, the calibration's errors are consider states, as in a Schmidt-Kalman filter: an
    /// update allows for their covariance, and changes neither it nor them.
    void hold_calibration(bool held) { calibration_held_ = held; }
    /// Starts in stance, at a sample with these readings. The estimates of the sensor errors and of
    /// the lever arm are kept.
    void start(Quad acc, Quad gyr, const Eigen::Quaterniond& nav_from_sensor, double tilt_sigma_rad,
               double velocity_sigma_mps);

    /// The nominal state. The caller integrates a copy over a block of samples, in registers, and
    /// hands it back to `accumulate`.
    struct Strapdown {
        Quad nav_from_sensor = quad(0, 0, 0, 1);
        Quad position{};
        Quad velocity{};
        Quad acc{};  ///< In the nav frame, without gravity.
        Quad gyr_bias{};
        Quad acc_bias{};
        Quad acc_scale = all_lanes(1.0);
        Quad gyr_scale = all_lanes(1.0);
        Quad turned{};  ///< The integral of the angular rate in the nav frame, over this block
                        ///< alone.
        /// Jacobian of the velocity by the gyroscope's scale, over this block alone.
        Quad velocity_per_gyr_scale{};
        /// Jacobian of the velocity by the gyroscope's delay, over this block alone.
        Quad velocity_per_delay{};

        /// Strapdown mechanization of one sample period, from the uncorrected angle increment and
        /// the uncorrected specific force at its end.
        ODOGRAPH_KERNEL void advance(Quad raw_rad, Quad raw_force, Quad dt_s) {
            const Quad turn = gyr_scale * (raw_rad - dt_s * gyr_bias);
            const Quad before = acc + quad(0, 0, kGravity);
            nav_from_sensor = composed(nav_from_sensor, small_turn(turn));
            const Quad after = rotated(nav_from_sensor, force(raw_force));
            const Quad nav_turn = rotated(nav_from_sensor, turn);
            const Quad mean_force = 0.5 * (before + after);
            velocity_per_delay += cross(nav_turn, mean_force);
            velocity_per_gyr_scale +=
                cross((turned + 0.5 * nav_turn) * quad(1, 1, 0), dt_s * mean_force);
            turned += nav_turn;
            const Quad next = after - quad(0, 0, kGravity);
            const Quad increment = (0.5 * dt_s) * (acc + next);
            position += dt_s * (velocity + 0.5 * increment);
            velocity += increment;
            acc = next;
        }
        ODOGRAPH_KERNEL Quad force(Quad raw) const { return acc_scale * raw - acc_bias; }
        ODOGRAPH_KERNEL Quad rate(Quad raw) const { return gyr_scale * (raw - gyr_bias); }
    };
    const Strapdown& strapdown() const { return state_; }
    const Strapdown& strapdown_at_update() const { return state_at_update_; }
    /// Goes back to the latest update, so that the samples since can be integrated again.
    void rewind();
    /// Adopts the state after a block of at most about 0.05 s, and adds the block to the integrals.
    void accumulate(const Strapdown& advanced, const NoiseSums& sums, double period_s);

    /// The velocity of the pivot at the current sample, whose raw rate is `gyr`.
    Quad pivot_velocity(Quad gyr) const {
        return state_.velocity - times(attitude_, cross(state_.rate(gyr), lever_arm_));
    }
    Quad pivot_velocity(const StanceMeans& stance) const {
        return pivot_velocity(stance.gyr) + times(attitude_, stance.velocity_offset);
    }
    Quad pivot_acceleration(const StanceMeans& stance) const {
        return times(attitude_, state_.force(stance.acc) - rotational_acc(stance)) -
               quad(0, 0, kGravity);
    }
    /// The pivot's velocity and acceleration, if the state were `nav`.
    std::pair<Quad, Quad> pivot_motion(const Strapdown& nav, const StanceMeans& stance) const {
        const Quad relative = stance.velocity_offset - cross(nav.rate(stance.gyr), lever_arm_);
        return {nav.velocity + rotated(nav.nav_from_sensor, relative),
                rotated(nav.nav_from_sensor, nav.force(stance.acc) - rotational_acc(stance)) -
                    quad(0, 0, kGravity)};
    }
    /// The approximate SD of each horizontal part of the velocity, without propagating the
    /// covariance.
    double velocity_sigma_mps() const;
    /// The same for the acceleration of a sensor at rest.
    double acceleration_sigma_mps2() const;

    /// Measures that the pivot is at rest, with `variance` in (m/s)² on each axis.
    void zero_velocity_update(const StanceMeans& stance, double variance);
    /// Measures the gyroscope's bias as its mean reading at rest, with `variance` in (rad/s)².
    void zero_rate_update(const Eigen::Vector3d& mean_gyr, double variance);

    /// The pivot's displacement in the nav frame, from the origin to the latest update.
    struct Displacement {
        Eigen::Vector3d vector_m = Eigen::Vector3d::Zero();
        double sigma_m = 0.0;  ///< SD of its horizontal length, given the calibration.
        /// The estimate that `vector_m` rests on.
        Calibration::Values calibration = Calibration::Values::Zero();
        /// Jacobian of `vector_m` by the calibration, with which a later estimate corrects it.
        Eigen::Matrix<double, 3, kCalibrationSize> per_calibration =
            Eigen::Matrix<double, 3, kCalibrationSize>::Zero();

        /// `vector_m` as it would have come out with this calibration.
        Eigen::Vector3d given(const Calibration::Values& later) const {
            return vector_m + per_calibration * (later - calibration);
        }
    };
    Displacement displacement() const;
    /// What the uncorrected accelerometer read of gravity, from the origin to the latest update.
    struct GravityReading {
        double duration_s = 0.0;
        /// The integral of the upward specific force, less the gain in upward velocity.
        double integral_mps = 0.0;
        double by_delay_mps = 0.0;  ///< What the correction of the delay has added to it.
    };
    const GravityReading& gravity_reading() const { return gravity_at_update_; }
    /// Moves the origin to the pivot's position at the latest update.
    void reset_displacement();
    /// Takes back the change of heading since the origin, if it was slower than this. Call it
    /// directly after an update.
    void hold_heading(double max_rate_radps);
    /// The estimate of the gyroscope's bias, with its variance about the present vertical.
    struct GyrBias {
        Eigen::Vector3d radps = Eigen::Vector3d::Zero();
        double vertical_variance = 0.0;
        bool from_rest = false;  ///< A zero-rate update has measured it.
    };
    GyrBias gyr_bias() const;

    Eigen::Vector3d lever_arm_m() const { return vector_of(lever_arm_); }
    /// The time by which the gyroscope lags. The caller reads it that much later.
    double delay_s() const { return delay_s_; }
    /// The SD of the lever arm's vertical part.
    double lever_arm_sigma_m() const;
    /// The size of gravity as the sensor reads it in this attitude, over the true size.
    double gravity_ratio() const;
    /// The covariance after the latest update, in the order of `Index`.
    const Eigen::Matrix<double, 20, 20>& covariance() const { return covariance_; }

private:
    /// Where each error starts in the state vector.
    enum Index : int {
        kPosition = 0,
        kVelocity = 3,
        kTilt = 6,
        kGyrBias = 8,
        kAccBias = 11,
        kAccScale = 14,
        kGyrScale = 15,
        kDelay = 16,
        kLeverArm = 17,
        kSize = 20
    };
    static_assert(kCalibrationSize == kSize - kAccBias);
    using Vector = std::array<double, kSize>;
    /// The columns of a measurement's Jacobian from the gyroscope's scale on.
    using PivotJacobian = std::array<Quad, kSize - kGyrScale>;

    /// Process noise along each nav axis, as the covariance of three errors that feed each other:
    /// tilt times gravity (a), velocity (v) and position (p).
    struct ProcessNoise {
        Quad aa{}, av{}, ap{}, vv{}, vp{}, pp{};
        void scale(double factor);
        ODOGRAPH_KERNEL inline void advance(Quad dt_s, Quad acc_variance, Quad velocity_variance);
    };
    /// Integrals since the covariance was last propagated: the blocks of the transition matrix.
    struct Integrals {
        double duration_s = 0.0;
        Quad force{};             ///< Integral of the specific force in the nav frame.
        Quad force2{};            ///< Double integral of the specific force in the nav frame.
        QuadColumns attitude{};   ///< Integral of the rotation matrix nav_from_sensor.
        QuadColumns attitude2{};  ///< Double integral of the rotation matrix nav_from_sensor.
        QuadColumns velocity_per_gyr_bias{};  ///< Jacobian of the velocity by the gyroscope's bias.
        QuadColumns position_per_gyr_bias{};  ///< Jacobian of the position by the gyroscope's bias.
        Quad tilt_per_gyr_scale{};            ///< The horizontal part of the angle turned through.
        Quad velocity_per_gyr_scale{};
        Quad position_per_gyr_scale{};
        Quad velocity_per_delay{};
        Quad position_per_delay{};
        ProcessNoise noise;
    };

    /// The acceleration of the sensor about the pivot, in sensor axes.
    Quad rotational_acc(const StanceMeans& stance) const {
        const Quad rate = state_.rate(stance.gyr);
        return cross(state_.gyr_scale * stance.angular_acc, lever_arm_) +
               cross(rate, cross(rate, lever_arm_));
    }
    Calibration::Values calibration_values() const;
    /// Sets the gyroscope's scale, and moves every other error along its regression on it.
    void move_gyr_scale(double scale);
    bool is_sensor_plausible() const;
    void reset_sensor_errors();
    /// Makes the errors from `first` on independent of all others, each with this SD.
    void reset_covariance(int first, int count, double sigma);
    /// The variance that the gyroscope's bias gives the x and y of a vector with this Jacobian.
    double horizontal_variance(const QuadColumns& per_gyr_bias) const;
    ODOGRAPH_KERNEL inline void accumulate_kernel(const Strapdown& advanced, const NoiseSums& sums,
                                                  double period_s);
    /// P = F P Fᵀ + Q, over the time that the integrals cover.
    void propagate_covariance();
    void apply_transition();
    /// Kalman update for a measurement of the three errors from `first` on, plus `jacobian`
    /// times the last errors.
    void measurement_update(int first, const PivotJacobian& jacobian, Quad innovation,
                            double variance);
    /// Adds the estimated error to the nominal state.
    void inject_error(const Vector& error);

    alignas(kMaxPackBytes) Eigen::Matrix<double, kSize, kSize> covariance_ =
        Eigen::Matrix<double, kSize, kSize>::Zero();
    Strapdown state_;
    Quad lever_arm_{};
    double gyr_scale_ = 1.0;  ///< Under the narrow prior, its changes are too small for `state_`.
    bool gyr_scale_is_free_ = false;  ///< It has the wide prior.
    int gyr_scale_reviews_ = 0;       ///< The reviews since it became free.
    double delay_s_ = 0.0;
    Quad stance_rate_{};  ///< The angular rate at the latest ZUPT, in the nav frame.
    Calibration saved_;

    Integrals integrals_;
    /// The nominal attitude as a matrix.
    QuadColumns attitude_ = rotation_of(state_.nav_from_sensor);
    Strapdown state_at_update_;
    QuadColumns attitude_at_update_ = attitude_;
    QuadColumns attitude_at_origin_ = attitude_;
    /// Since the origin, and without the present upward velocity taken off.
    GravityReading gravity_;
    GravityReading gravity_at_update_;
    bool gyr_bias_from_rest_ = false;
    bool calibration_held_ = false;
    Params params_;
};

}  // namespace odograph
