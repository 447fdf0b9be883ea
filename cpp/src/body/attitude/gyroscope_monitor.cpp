#include "body/attitude/gyroscope_monitor.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "signal/scalar.hpp"

namespace odograph {

GyroscopeMonitor::GyroscopeMonitor(const Params& params, double rate_hz)
    : params_(params),
      integrator_(params.windows, rate_hz),
      filter_(params.filter),
      heading_(params.heading) {}

void GyroscopeMonitor::restart() {
    integrator_.restart();
    aligned_ = false;
}

void GyroscopeMonitor::keep(Archive& archive) {
    filter_.keep(archive);
    heading_.keep(archive);
    archive.total("distrusted_for_s", probation_s_);
    if (!archive.restores()) return;
    heading_posture_ = filter_.posture();
    integrator_.set_bias(filter_.bias_radps());
}

void GyroscopeMonitor::judge(const SensorWindow& window) {
    const bool moves = std::min(window.acc_sensor_variance, window.acc_nav_variance) >
                       square(params_.moving_sd_mps2);
    const bool is_flat = window.gyr_variance < square(params_.dead_sd_radps);
    flat_s_ = is_flat ? flat_s_ + (moves ? window.duration_s : 0.0) : 0.0;
    if (moves && flat_s_ > params_.dead_s) {
        fault_ = Fault::dead;
    } else if (window.gyr_sensor.norm() > params_.max_rate_radps) {
        fault_ = Fault::contradiction;
    } else {
        fault_ = aligned_ ? test(window) : Fault::none;
    }
    pause_s_ -= window.duration_s;
    since_jump_s_ += window.duration_s;
    if (fault_ == Fault::jump && std::exchange(since_jump_s_, 0.0) < params_.probation_s)
        fault_ = Fault::contradiction;

    if (fault_ != Fault::none) {
        pause_s_ = params_.pause_s;
        if (fault_ == Fault::contradiction) probation_s_ = params_.probation_s;
        filter_.forget();
        heading_.restart();
        // The attitude is void, so the accelerometer alone gives the vertical.
        integrator_.align(window.acc_sensor);
        aligned_ = false;
    } else if (!std::exchange(aligned_, true)) {
        filter_.align(window, integrator_);
        tests_ = {};
    } else if (moves) {
        probation_s_ -= window.duration_s;
        follow_heading(window);
    }
    last_ = window;
}

GyroscopeMonitor::Fault GyroscopeMonitor::test(const SensorWindow& window) {
    const double t = window.duration_s;
    const Eigen::Vector3d posture = filter_.posture();
    const BiasFilter::Innovation innovation = filter_.push(window, integrator_);
    const double share = t / params_.memory_s;
    // In a flight phase the mean acceleration is small, and its direction means little.
    tests_.velocity_mps +=
        window.acc_nav.norm() * t * innovation.tilt_rad - share * tests_.velocity_mps;
    tests_.acc_nav_variance += share * (window.acc_nav_variance - tests_.acc_nav_variance);
    tests_.acc_sensor_variance += share * (window.acc_sensor_variance - tests_.acc_sensor_variance);

    const double allowed_mps =
        params_.max_velocity_mps +
        params_.velocity_per_acc_sd_s * std::sqrt(tests_.acc_sensor_variance) +
        params_.velocity_per_tilt_mps * innovation.predicted_sigma_rad;
    const bool tilts = tests_.velocity_mps.norm() > allowed_mps;
    const bool shakes =
        tests_.acc_nav_variance >
        params_.max_variance_ratio * (tests_.acc_sensor_variance + params_.variance_floor);
    if (!tilts && !shakes) return Fault::none;

    const Eigen::Vector3d up_by_gyr = window.nav_from_sensor.conjugate() * Eigen::Vector3d::UnitZ();
    const bool unseen = (up_by_gyr - posture).norm() <
                        params_.jump_share * (window.acc_sensor.normalized() - posture).norm();
    return unseen && !shakes ? Fault::jump : Fault::contradiction;
}

void GyroscopeMonitor::follow_heading(const SensorWindow& window) {
    const Eigen::Vector3d& posture = filter_.posture();
    if ((posture - heading_posture_).norm() > params_.posture_rad) {
        heading_posture_ = posture;
        heading_.restart();
        return;
    }
    // From mean attitudes, as the integral of the vertical rate would drift on a swinging thigh.
    const Eigen::Quaterniond change = window.nav_from_sensor * last_.nav_from_sensor.conjugate();
    const double turn_rad = change.w() != 0.0 ? 2.0 * std::atan(change.z() / change.w()) : kPi;
    heading_.push(turn_rad / window.duration_s + posture.dot(filter_.bias_radps()));
}

double GyroscopeMonitor::vertical_bias_radps() const {
    const double of_rests = filter_.posture().dot(filter_.bias_radps());
    const double variance = filter_.vertical_variance();
    const double vertical =
        square(of_rests) > square(params_.significance) * variance ? of_rests : 0.0;
    const auto& usual = heading_.range();
    if (!usual || usual->high_radps - usual->low_radps > params_.steady_range_radps)
        return vertical;
    const bool circles = vertical < usual->low_radps || vertical > usual->high_radps;
    const bool may_be_bias =
        std::abs(usual->median_radps) < params_.filter.max_bias_radps &&
        square(usual->median_radps - of_rests) < square(params_.heading_gate) * variance;
    return circles && may_be_bias ? usual->median_radps : vertical;
}

Eigen::Vector3d GyroscopeMonitor::bias_radps() const {
    const Eigen::Vector3d& up = filter_.posture();
    return filter_.bias_radps() + (vertical_bias_radps() - up.dot(filter_.bias_radps())) * up;
}

Eigen::Vector3d GyroscopeMonitor::corrected_bias_radps(const Eigen::Vector3d& other_radps) const {
    const Eigen::Vector3d& up = filter_.posture();
    const Eigen::Vector3d own = bias_radps();
    const Eigen::Vector3d offset = other_radps - own - up.dot(other_radps - own) * up;
    const bool agrees =
        offset.squaredNorm() < square(params_.significance) * filter_.horizontal_variance();
    return agrees ? Eigen::Vector3d(own + offset) : own;
}

}  // namespace odograph
