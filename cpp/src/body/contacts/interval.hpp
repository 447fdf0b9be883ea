#pragma once

#include <Eigen/Core>
#include <complex>

#include "odograph/constants.hpp"
#include "signal/plane.hpp"

namespace odograph {

/// What the sensor measured over one interval of time. Intervals follow each other without a gap,
/// at about two a second, and all later stages work on them in place of samples. Vectors are in
/// the level frame, and a horizontal one may be a complex number, x + iy.
struct IntervalFeatures {
    using Plane = Eigen::Matrix<double, 2, 3>;

    /// Horizontal inertial increments, as if the leveller had made no correction in the interval.
    struct Increments {
        double duration_s = 0.0;  ///< The duration, rounded to whole samples.
        /// The change of velocity from start to end.
        Eigen::Vector2d velocity = Eigen::Vector2d::Zero();
        /// The mean velocity, less that at the start.
        Eigen::Vector2d mean_velocity = Eigen::Vector2d::Zero();
        /// The mean velocity, less that of the interval before.
        Eigen::Vector2d mean_change = Eigen::Vector2d::Zero();
        /// The leveller's corrections of tilt, as the acceleration that they add by the end.
        Eigen::Vector2d levelling = Eigen::Vector2d::Zero();
        /// The Jacobian of the sensor's mean velocity by its lever arm, which is in sensor axes.
        Plane velocity_per_lever_arm = Plane::Zero();
    };

    double start_s = 0.0;
    double end_s = 0.0;
    double skipped_s = 0.0;  ///< Rest between the two whose samples were left out.
    /// Whether a gyroscope was in use throughout. If not, the increments and the yaw are void.
    bool has_gyroscope = true;
    Increments increments;

    Eigen::Matrix3d nav_from_sensor = Eigen::Matrix3d::Identity();  ///< The mean attitude.
    double heading_rad = 0.0;          ///< The sensor's mean heading, never wrapped.
    double rate_rms_radps = 0.0;       ///< The RMS of the angular rate.
    double yaw_rate_rms_radps = 0.0;   ///< The RMS of the rate about the vertical.
    double yaw_rate_mean_radps = 0.0;  ///< The mean of the rate about the vertical.
    Eigen::Vector3d acc_mean = Eigen::Vector3d::Zero();
    Eigen::Vector3d field_ut = Eigen::Vector3d::Constant(kNan);  ///< The mean magnetic field.
    /// With a magnetometer, the mean of the attitude matrices, which a swing makes smaller.
    Eigen::Matrix3f field_per_offset = Eigen::Matrix3f::Zero();
    Eigen::Vector3f sensor_field_ut = Eigen::Vector3f::Zero();  ///< The mean field in sensor axes.
    double acc_sd_mps2 = 0.0;  ///< The SD of the acceleration, over all three axes.
    double vertical_sd_mps2 = 0.0;
    double vertical_range_mps2 = 0.0;

    /// Complex amplitudes of the acceleration at once and twice the step frequency, with phase zero
    /// at the start. These and the pelvis acceleration are zero unless the interval is a step.
    Eigen::Vector3cd first_harmonic = Eigen::Vector3cd::Zero();
    Eigen::Vector3cd second_harmonic = Eigen::Vector3cd::Zero();
    /// The same at half the step frequency. Its part that alternates in sign is the stride's.
    Eigen::Vector3cd half_harmonic = Eigen::Vector3cd::Zero();
    /// The same for the angular rate about x and y, at the step frequency.
    Eigen::Vector2cd rate_harmonic = Eigen::Vector2cd::Zero();
    /// The horizontal acceleration of the pelvis late in the step. The body falls ever faster over
    /// the stance foot until the next contact, so in walking this points along the travel.
    std::complex<double> pelvis_acc_mps2;

    /// The time that the samples cover.
    double duration_s() const { return end_s - start_s - skipped_s; }
};

/// An estimate of the gyroscope's bias, in sensor axes.
struct GyroscopeBias {
    Eigen::Vector3d radps = Eigen::Vector3d::Zero();
    double sigma_radps = 0.0;  ///< The SD about each horizontal axis.
};

enum class IntervalKind {
    rest,      ///< Nobody walks.
    lead_in,   ///< It ends in the first contact of a bout.
    step,      ///< It runs from one contact to the next.
    lead_out,  ///< It follows the last contact that was seen.
};

/// An interval with its place in a chain of contacts. The chain may yet turn out to be no gait.
struct Candidate : IntervalFeatures {
    IntervalKind kind = IntervalKind::rest;
    bool closes = false;  ///< A lead-out that ends in a contact, as the other foot comes alongside.
    /// It lies at an end of the signal, beyond which the walk goes on.
    bool flying = false;
    /// How sure the contact is in which a step or a lead-in ends.
    double contact_log_odds = 0.0;

    GyroscopeBias gyr_bias;  ///< The bias as the attitude stage has found it.

    bool is_step() const { return kind == IntervalKind::step; }
    bool walks() const { return kind != IntervalKind::rest; }
};

}  // namespace odograph
