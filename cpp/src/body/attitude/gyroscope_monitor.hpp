#pragma once

#include "body/attitude/bias_filter.hpp"
#include "body/attitude/heading_drift.hpp"

namespace odograph {

/// Holds the gyroscope against the accelerometer: it estimates the bias, and decides whether the
/// gyroscope may be used at all. It carries an attitude of its own, so it goes on testing a
/// gyroscope that the later stages do without.
class GyroscopeMonitor {
public:
    struct Params {
        WindowIntegrator::Params windows;
        BiasFilter::Params filter;
        HeadingDrift::Params heading;
        /// An estimate of the bias overrules another only if they are so many SDs apart.
        double significance = 3.0;
        double moving_sd_mps2 = 0.4;  ///< With a larger acceleration SD, the wearer moves.
        double memory_s = 2.0;        ///< The tests' sums fade with this time constant.
        /// The tilt innovations, summed as a change of velocity, may reach this much.
        double max_velocity_mps = 2.0;
        /// The change of velocity allowed on top, per m/s² of acceleration SD: runners are faster.
        double velocity_per_acc_sd_s = 0.7;
        /// The change of velocity allowed on top, per radian of SD of the predicted tilt.
        double velocity_per_tilt_mps = 15.0;
        /// Levelling by the gyroscope may multiply the acceleration's variance by this much.
        double max_variance_ratio = 1.7;
        /// A variance of the acceleration that is added to the raw one in that ratio, in (m/s²)².
        double variance_floor = 0.3;
        double max_rate_radps = 7.0;   ///< No walker keeps turning this fast for a whole window.
        double dead_sd_radps = 0.008;  ///< A gyroscope with a lower SD shows no rotation.
        /// A gyroscope that shows no rotation in this much motion is dead. A start can be as flat.
        double dead_s = 1.2;
        /// A gyroscope that was contradicted is used again after this much motion without a fault.
        double probation_s = 120.0;
        /// After a dead spell, or a lone jump of the vertical, it is used again after this time.
        double pause_s = 1.5;
        /// In a jump of the vertical, the gyroscope shows less than this share of the angle.
        double jump_share = 0.5;
        /// Steady turning is put down to bias only within so many SDs of what rests have shown.
        double heading_gate = 6.0;
        /// Turning is steady if its usual rates lie in a range this wide.
        double steady_range_radps = 0.15;
        /// Steady turning counts only within this angle of the posture in which it began.
        double posture_rad = 0.45;
    };

    enum class Fault {
        none,
        dead,           ///< The wearer moves, and the gyroscope shows nothing.
        jump,           ///< The vertical has jumped unseen, as when the sensor is put on anew.
        contradiction,  ///< The gyroscope shows a rotation that did not happen.
    };

    GyroscopeMonitor(const Params& params, double rate_hz);

    /// Returns whether this sample completes a window. Only then do the results change.
    bool push(const ImuSample& sample) {
        if (!integrator_.push(sample)) return false;
        judge(integrator_.take());
        return true;
    }
    /// The signal has a gap here. What is known of the gyroscope is kept.
    void restart();
    void keep(Archive& archive);

    /// What the last window showed.
    Fault fault() const { return fault_; }
    bool trusted() const { return probation_s_ <= 0.0 && pause_s_ <= 0.0; }
    /// The bias. Its part about the vertical is zero unless that is significant.
    Eigen::Vector3d bias_radps() const;
    /// That bias, but with the horizontal part of another estimate, unless that is surely wrong.
    Eigen::Vector3d corrected_bias_radps(const Eigen::Vector3d& other_radps) const;
    /// The SD of the bias about each horizontal axis.
    double bias_sigma_radps() const { return std::sqrt(filter_.horizontal_variance()); }
    /// The vertical in sensor axes.
    Eigen::Vector3d up_sensor() const { return integrator_.up_sensor(); }

private:
    /// Fading sums over the windows since the last alignment.
    struct Tests {
        Eigen::Vector2d velocity_mps = Eigen::Vector2d::Zero();
        double acc_nav_variance = 0.0;
        double acc_sensor_variance = 0.0;
    };

    double vertical_bias_radps() const;
    void judge(const SensorWindow& window);
    Fault test(const SensorWindow& window);
    void follow_heading(const SensorWindow& window);

    Params params_;
    WindowIntegrator integrator_;
    BiasFilter filter_;
    HeadingDrift heading_;

    bool aligned_ = false;
    Tests tests_;
    SensorWindow last_;
    Eigen::Vector3d heading_posture_ = Eigen::Vector3d::Zero();
    Fault fault_ = Fault::none;
    double probation_s_ = 0.0;         ///< The motion without a fault that is still needed.
    double pause_s_ = 0.0;             ///< What is left of the pause.
    double flat_s_ = 0.0;              ///< The motion since the gyroscope last showed a rotation.
    double since_jump_s_ = kInfinity;  ///< The time since the vertical last jumped.
};

}  // namespace odograph
