#pragma once

#include <Eigen/Geometry>
#include <cstddef>

#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// A sample in a level frame: z is up, and x keeps an arbitrary direction over the ground. Without
/// a gyroscope, x turns with the wearer.
struct LevelSample {
    double t_s = 0.0;
    Eigen::Vector3d acc = Eigen::Vector3d::Zero();  ///< Gravity, as this sensor reads it, removed.
    Eigen::Vector3d gyr = Eigen::Vector3d::Zero();  ///< Less the bias found so far.
    Eigen::Vector3d mag = Eigen::Vector3d::Constant(kNan);
    Eigen::Quaterniond nav_from_sensor = Eigen::Quaterniond::Identity();
    /// The rate about x and y that was added to the raw gyroscope to stay level, rad/s.
    Eigen::Vector2d levelling_radps = Eigen::Vector2d::Zero();
};

/// Follows which way is up, for a sensor that never rests. A body goes nowhere fast, so whatever
/// horizontal velocity keeps growing must come from tilt, and is fed back.
class Leveller {
public:
    struct Params {
        double loop_radps = 0.5;  ///< Lower rides out starts and turns, but trusts the gyroscope.
        double loop_without_gyroscope_radps = 1.5;  ///< Must stay well below the stride rate.
        double bias_time_s = 20.0;                  ///< How fast tilt teaches the gyroscope's bias.
        double posture_time_s = 3.0;   ///< It teaches nothing along the mean vertical of this time.
        double gravity_time_s = 10.0;  ///< How fast the size of gravity is learned.
        double rest_window_s = 0.5;    ///< Rest is judged over this time,
        double rest_acc_sd_mps2 = 0.15;   ///< by an accelerometer this steady,
        double rest_gyr_sd_radps = 0.03;  ///< a gyroscope this steady,
        double max_bias_radps = 0.1;      ///< and a mean rate under this.
        double rest_memory_s = 20.0;      ///< The bias is the mean over so much rest.
    };

    Leveller(const Params& params, double rate_hz, bool has_gyroscope);

    /// Starts afresh from the samples that will be pushed next; a second of them is enough, also
    /// in mid-walk. Without this call the first sample alone says which way is up.
    void align(const ImuSample* samples, std::size_t count);
    LevelSample push(const ImuSample& sample);

    Eigen::Vector3d gyroscope_bias_radps() const { return bias_radps_.head<3>().cast<double>(); }

private:
    void judge_rest();

    Params params_;
    double dt_s_;
    double loop_radps_;
    bool has_gyroscope_;
    int rest_window_;

    bool aligned_ = false;
    // Single precision, with four lanes to fill a register.
    Eigen::Vector4f nav_from_sensor_ = Eigen::Vector4f::UnitW();
    Eigen::Vector4f last_gyr_ = Eigen::Vector4f::Zero();
    Eigen::Vector4f velocity_mps_ = Eigen::Vector4f::Zero();
    Eigen::Vector4f bias_radps_ = Eigen::Vector4f::Zero();
    Eigen::Vector4f mean_up_ = Eigen::Vector4f::Zero();
    double gravity_mps2_ = kGravity;
    double gravity_weight_ = 1.0;

    struct Window {
        int count = 0;
        Eigen::Vector4f first_acc = Eigen::Vector4f::Zero();  ///< The sums count from it.
        Eigen::Vector4f acc = Eigen::Vector4f::Zero();
        Eigen::Vector4f gyr = Eigen::Vector4f::Zero();
        Eigen::Vector4f acc_squares = Eigen::Vector4f::Zero();
        Eigen::Vector4f gyr_squares = Eigen::Vector4f::Zero();
    } window_;
    double rested_s_ = 0.0;
};

}  // namespace odograph
