#pragma once

#include <Eigen/Geometry>
#include <optional>
#include <vector>

#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// Where a sensor is at one sample.
struct Pose {
    Eigen::Quaterniond nav_from_sensor = Eigen::Quaterniond::Identity();
    Eigen::Vector3d position_m = Eigen::Vector3d::Zero();
    Eigen::Vector3d velocity_mps = Eigen::Vector3d::Zero();
};

/// What is known about one stretch of a walk.
struct KnownSpan {
    double start_s = 0.0;
    double end_s = 0.0;
    std::optional<double> distance_m;  ///< The length of the horizontal path.
    bool straight = false;
    /// The speed is constant, apart from gait initiation and termination.
    bool constant_speed = false;
};

struct SmootherParams {
    /// Least angle random walk, in rad/√s. More is used if the standstills show more.
    double gyr_noise = 5e-4;
    /// Least velocity random walk, in m/s/√s. More is used if the standstills show more.
    double acc_noise = 2.5e-2;
    /// Added angle random walk, in rad/√s per rad/s, for errors of scale and alignment.
    double turn_noise = 3e-3;
    /// Position random walk, in m/√s. It keeps the problem well conditioned.
    double position_noise = 1e-3;
    /// Prior SD of the gyroscope's constant bias; 0.02 suits a phone.
    double gyr_bias_radps = 0.02;
    double acc_bias_mps2 = 0.1;  ///< Prior SD of the accelerometer's constant bias.
    double still_mps = 0.03;     ///< SD of a zero-velocity measurement, per sample at 100 Hz.
    bool level_floor = true;   ///< Standstills are at the same height, unless they clearly differ.
    double floor_m = 0.03;     ///< SD of the level-floor measurement, per sample at 100 Hz.
    double stair_m = 0.1;      ///< A clear change of height beyond this is a new floor.
    double distance_m = 0.02;  ///< SD of a known distance.
    double line_m = 0.1;  ///< SD of the lateral offset from a straight line, per tenth of a second.
    double max_bend_rad = 1.0;    ///< A span whose heading strays further is not straight.
    double peak_speed_mps = 0.1;  ///< SD of the speed's peaks in a walk at constant speed.
    /// A stride whose speed is off the mean by more than this share contradicts a constant speed.
    double max_unevenness = 0.12;
    /// If the constraints raise χ² by more than this per span, they are refused.
    double max_misfit = 100.0;
    /// The solve has converged once no speed changes by more in an iteration.
    double tolerance_mps = 2e-3;
    int max_rounds = 200;  ///< The most Gauss-Newton iterations in each stage.
};

/// The settings for a foot. Its heel strike needs more noise, and a swing's errors of rotation
/// mostly cancel.
SmootherParams foot_smoother_params();

struct Trajectory {
    std::vector<Pose> poses;  ///< They start at the origin; z is up, and x along the first walking.
    Eigen::Vector3d gyr_bias_radps = Eigen::Vector3d::Zero();
    Eigen::Vector3d acc_bias_mps2 = Eigen::Vector3d::Zero();
    int rounds = 0;
    bool converged = false;
};

/// The likeliest trajectory, as one sparse least-squares problem over all samples (Pham 2022,
/// chapters 2 and 3). Samples are evenly spaced; `still` flags those without velocity; spans are
/// in order of time. Throws InputError without a standstill, or where the signal contradicts a
/// span.
Trajectory smooth(const std::vector<ImuSample>& samples, double rate_hz,
                  const std::vector<bool>& still, const std::vector<KnownSpan>& spans,
                  const SmootherParams& params = {});

/// The indirect Kalman filter with zero-velocity and level-floor updates (Pham 2022, 2.1), which is
/// the smoother's first guess. Each pose rests on the samples up to it; only the noise and the
/// gyroscope's bias come from all standstills. Throws InputError without a standstill.
Trajectory indirect_filter(const std::vector<ImuSample>& samples, double rate_hz,
                           const std::vector<bool>& still, const SmootherParams& params = {});

}  // namespace odograph
