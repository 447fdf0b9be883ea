#include "input/channel_monitor.hpp"

#include <cmath>
#include <utility>

#include "input/row_buffer.hpp"

namespace odograph {
namespace {

/// An axis that never changes while another does, or else -1.
int stuck_axis(const double* values, std::size_t rows) {
    std::array<bool, 3> changes{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
        for (std::size_t row = 1; row < rows && !changes[axis]; ++row) {
            changes[axis] = std::abs(values[3 * row + axis] - values[3 * row + axis - 3]) > 0.0;
        }
    }
    if (!changes[0] && !changes[1] && !changes[2]) return -1;
    return !changes[0] ? 0 : !changes[1] ? 1 : !changes[2] ? 2 : -1;
}

/// Whether the readings change less from row to row than they vary, as noise does not.
bool is_smooth(const double* values, std::size_t rows) {
    const Eigen::Map<const Eigen::Matrix3Xd> all(values, 3, static_cast<Eigen::Index>(rows));
    const Eigen::Index steps = all.cols() - 1;
    const Eigen::Vector3d mean = all.rowwise().mean();
    return (all.rightCols(steps) - all.leftCols(steps)).squaredNorm() <
           (all.colwise() - mean).squaredNorm();
}

/// The rate between the holes.
double real_rate_hz(const ImuBlock& window) {
    constexpr std::size_t kSteps = 15;
    constexpr std::size_t kRun = 4;
    const std::size_t run = std::min(kRun, window.size - 1);
    std::array<double, kSteps> runs_s{};
    for (std::size_t i = 0; i < kSteps; ++i) {
        const std::size_t first = i * (window.size - run) / kSteps;
        runs_s[i] = window.t_s[first + run] - window.t_s[first];
    }
    std::nth_element(runs_s.begin(), runs_s.begin() + kSteps / 2, runs_s.end());
    return static_cast<double>(run) / runs_s[kSteps / 2];
}

}  // namespace

ChannelMonitor::Sound ChannelMonitor::push(const ImuBlock& window, double end_s,
                                           const Glance& glance) {
    double start_s = window.t_s[0];
    // An axis at its rail raises the mean, which must not hide the motion.
    const double mean_g = glance.acc_g < params_.max_rail_g ? std::max(glance.acc_g, 1.0) : 1.0;
    Sound sound;
    if (window.size < 2) return sound;
    const auto note = [&](Fault& fault, bool spoils, const auto& detail) {
        if (!fault) fault.detail = detail();
        fault.add(start_s, end_s);
        if (spoils) unsure_.add(start_s, end_s);
    };
    const double dead_since_s = std::exchange(dead_since_s_, kNan);
    const bool is_long = end_s - start_s >= params_.min_window_s;
    if (!is_long || !(glance.acc_cv * mean_g > params_.moving_cv)) {
        // At rest an axis may keep one value by chance, but gravity is not measured on such a one.
        sound.acc = stuck_axis(window.acc, window.size) < 0;
        if (is_long && has_moved_ && glance.acc_cv < params_.dead_cv &&
            glance.tilting_sd_radps > params_.tilting_sd_radps &&
            is_smooth(window.gyr, window.size)) {
            sound.acc = false;
            dead_since_s_ = start_s;
            // One such window may hold no more than the first twitch of a movement.
            if (std::isnan(dead_since_s)) return sound;
            start_s = dead_since_s;
            note(dead_, true,
                 [] { return "The accelerometer shows no motion while the gyroscope does"; });
        }
        return sound;
    }
    has_moved_ = true;
    for (const double* values : {window.acc, window.gyr}) {
        if (values == nullptr) continue;
        const char* sensor = values == window.acc ? "The accelerometer" : "The gyroscope";
        double update_hz = 0.0;
        if (const int axis = stuck_axis(values, window.size); axis >= 0) {
            (values == window.acc ? sound.acc : sound.gyr) = false;
            note(stuck_, true, [&] {
                return std::string(sensor) + "'s " + "xyz"[axis] + " axis is stuck at " +
                       digits_text(values[axis], 3);
            });
        } else if (is_held(values, window, update_hz)) {
            sound.gyr &= values == window.acc;
            note(held_, true, [&] {
                return std::string(sensor) + " gives new values at only " +
                       digits_text(update_hz, 2) + " Hz";
            });
        }
    }
    const double real_hz = real_rate_hz(window);
    const double mean_hz = static_cast<double>(window.size) / (end_s - start_s);
    const double most = 1.0 + params_.rate_tolerance;
    if (std::max(real_hz, mean_hz) * most < rate_hz_ ||
        std::min(real_hz, mean_hz) > most * rate_hz_) {
        note(rate_, real_hz < std::min(rate_hz_, params_.low_rate_hz), [&] {
            return "The samples come at " + digits_text(real_hz, 3) + " Hz, not " +
                   digits_text(rate_hz_, 3) + " Hz,";
        });
    }
    return sound;
}

bool ChannelMonitor::is_held(const double* values, const ImuBlock& window,
                             double& update_hz) const {
    int changes = 0;
    int quick = 0;
    for (std::size_t row = 1, changed = 0; row < window.size; ++row) {
        if (row_of(values, row) == row_of(values, row - 1)) continue;
        const double held_s = window.t_s[row] - window.t_s[changed];
        quick += row == changed + 1 || held_s * params_.min_update_hz < 1.0 ? 1 : 0;
        if (quick >= params_.quick_changes) return false;
        ++changes;
        changed = row;
    }
    update_hz = changes / (window.t_s[window.size - 1] - window.t_s[0]);
    return changes > 2 * quick + 1;
}

std::vector<Warning> ChannelMonitor::warnings() const {
    std::vector<Warning> all;
    const auto add = [&](const char* code, const Fault& fault, const char* remedy) {
        if (fault) all.push_back({code, fault.detail + " " + fault.text() + ". " + remedy});
    };
    add("stuck_axis", stuck_, "Lengths there are unsure. Check the sensor and its column.");
    add("frozen", dead_, "Walking there is missed. Check the sensor.");
    add("held_values", held_, "Lengths there are unsure. Raise the sensor's own output rate.");
    add("rate_mismatch", rate_, "State the real rate, or find out why it changes.");
    return all;
}

}  // namespace odograph
