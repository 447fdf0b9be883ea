#include "input/survey.hpp"

#include <Eigen/Geometry>
#include <array>

#include "odograph/pipeline/walk.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

using Sensor = Eigen::Vector3d SurveyWindow::Reading::*;

SurveyWindow::Size size_of(const SurveyWindow& window, Sensor sensor) {
    const auto count = static_cast<double>(window.readings.size());
    const Eigen::Vector3d first = window.readings.front().*sensor;
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    double squares = 0.0;
    double norms = 0.0;
    for (const auto& reading : window.readings) {
        sum += reading.*sensor - first;
        squares += (reading.*sensor - first).squaredNorm();
        norms += (reading.*sensor).norm();
    }
    SurveyWindow::Size size;
    size.mean = (first + sum / count).norm();
    size.sd = std::sqrt(std::max(0.0, squares / count - (sum / count).squaredNorm()));
    const double power = (square(size.mean) + square(size.sd)) / square(norms / count);
    size.norm_cv = norms > 0.0 ? std::sqrt(std::max(0.0, power - 1.0)) : kInfinity;
    return size;
}

void measure_parts(Sensor acc, SurveyWindow& window) {
    constexpr double kPart_s = 0.95;
    const std::size_t count = window.readings.size();
    const auto parts = std::clamp<std::size_t>(
        static_cast<std::size_t>((window.end_s - window.start_s) / kPart_s), 1, count);
    window.least_part = kInfinity;
    window.greatest_part = 0.0;
    for (std::size_t part = 0; part < parts; ++part) {
        const std::size_t first = part * count / parts;
        const std::size_t end = (part + 1) * count / parts;
        double sum = 0.0;
        for (std::size_t i = first; i < end; ++i) sum += (window.readings[i].*acc).norm();
        const double mean = sum / static_cast<double>(end - first);
        window.least_part = std::min(window.least_part, mean);
        window.greatest_part = std::max(window.greatest_part, mean);
    }
}

/// The length of the mean acceleration with the rotation undone, for three units of the gyroscope.
Eigen::Array3d levelled_means(const SurveyWindow& window, Sensor acc, Sensor gyr,
                              const Eigen::Matrix3d& gyr_axes) {
    const std::array<double, 3> units = {1.0, kDegree, 1.0 / kDegree};
    const auto& readings = window.readings;
    std::array<Eigen::Vector3d, 3> sums;
    sums.fill(readings.front().*acc);
    // Each sum is carried along in the sensor's axes, by Cayley's form of a rotation: it keeps
    // lengths at any angle and needs no sine.
    for (std::size_t i = 1; i < readings.size(); ++i) {
        const Eigen::Vector3d turn =
            gyr_axes * (-0.25 * window.period_s * (readings[i - 1].*gyr + readings[i].*gyr));
        for (std::size_t k = 0; k < units.size(); ++k) {
            const Eigen::Vector3d half = units[k] * turn;
            const Eigen::Vector3d across = half.cross(sums[k]);
            sums[k] +=
                2.0 / (1.0 + half.squaredNorm()) * (across + half.cross(across)) + readings[i].*acc;
        }
    }
    return Eigen::Array3d(sums[0].norm(), sums[1].norm(), sums[2].norm()) /
           static_cast<double>(readings.size());
}

}  // namespace

bool gather_window(const ImuBlock& rows, std::size_t first, std::size_t end, double rate_hz,
                   const Correction& known, const SurveyParams& params, const SpikeParams& spikes,
                   SurveyWindow& window) {
    constexpr double kMaxSquare = 1e30;
    constexpr double kMaxHeld_s = 0.25;
    constexpr double kUnmissable = 0.3;
    constexpr double kOnGrid = 0.1;
    window.readings.clear();
    window.start_s = rows.t_s[first];
    window.end_s = rows.t_s[end - 1];
    window.unbroken = true;
    if (!(window.end_s - window.start_s >= params.min_window_s)) return false;
    const double row_s = (window.end_s - window.start_s) / static_cast<double>(end - first - 1);
    const double grid_s = std::min(row_s, 1.0 / rate_hz);
    const int factor = samples_in(1.0 / params.rate_hz, 1.0 / grid_s);
    SpikeLimits acc_limits = spikes.acc_mps2.before(known.acc_scale);
    SpikeLimits gyr_limits = spikes.gyr_radps.before(known.gyr_scale);
    if (known.swap) std::swap(acc_limits, gyr_limits);
    SpikeScan acc_spikes(rows.acc, rows.size, first, acc_limits);
    SpikeScan gyr_spikes(rows.gyr, rows.size, first, gyr_limits);
    const auto reading_of = [](const double* values, std::size_t row, SpikeScan& scan) {
        if (values == nullptr) return Eigen::Vector3d(0.0, 0.0, 0.0);
        return scan.covers(row) ? scan.mended(row) : Eigen::Vector3d(row_of(values, row));
    };

    SurveyWindow::Reading sum;
    int summed = 0;
    SurveyWindow::Reading before;
    double before_s = window.start_s;
    double next_s = kNan;
    double turned_s = window.start_s;
    SurveyWindow::Reading turned;
    for (std::size_t row = first; row < end; ++row) {
        const Eigen::Vector3d acc = reading_of(rows.acc, row, acc_spikes);
        const Eigen::Vector3d gyr = reading_of(rows.gyr, row, gyr_spikes);
        // Loggers write zeros while the sensor is off.
        if (!(acc.squaredNorm() + gyr.squaredNorm() < kMaxSquare) || acc.isZero(0.0)) continue;
        const double step_s = rows.t_s[row] - before_s;
        window.unbroken &= step_s <= params.max_hole_s;
        before_s = rows.t_s[row];
        // A gyroscope that is off or frozen amid motion cannot undo the window's rotation.
        if (rows.gyr == nullptr || gyr != turned.gyr || turned.acc.isZero(0.0)) {
            turned = {acc, gyr};
            turned_s = before_s;
        }
        window.unbroken &= before_s - turned_s <= kMaxHeld_s ||
                           (acc - turned.acc).norm() < kUnmissable * turned.acc.norm();
        // The readings lie on an even grid, which bridges short holes and skips longer ones.
        if (std::isnan(next_s) || step_s > params.max_hole_s) next_s = before_s;
        while (next_s < before_s + kOnGrid * grid_s) {
            const double back =
                next_s < before_s - kOnGrid * grid_s ? (before_s - next_s) / step_s : 0.0;
            next_s += grid_s;
            sum.acc += acc + back * (before.acc - acc);
            sum.gyr += gyr + back * (before.gyr - gyr);
            if (++summed < factor) continue;
            window.readings.push_back({sum.acc / factor, sum.gyr / factor});
            sum = {};
            summed = 0;
        }
        before = {acc, gyr};
    }
    window.period_s = factor * grid_s;
    const auto count = static_cast<double>(window.readings.size());
    return count > 2.0 && count * factor * row_s >= params.min_window_s;
}

void measure_window(const Correction& known, const SurveyParams& params, SurveyWindow& window) {
    Sensor acc = &SurveyWindow::Reading::acc;
    Sensor gyr = &SurveyWindow::Reading::gyr;
    if (known.swap) std::swap(acc, gyr);
    window.acc = size_of(window, acc);
    window.gyr = size_of(window, gyr);
    window.moving = window.acc.cv() > params.moving_cv;
    measure_parts(acc, window);

    const auto count = static_cast<double>(window.readings.size());
    const double stance_limit = square(params.stance_turning * window.gyr.sd);
    Eigen::Vector3d before = window.readings.front().*gyr;
    double steps = 0.0;
    double stance_sum = 0.0;
    double stance_weight = 0.0;
    double stance_count = 0.0;
    Eigen::Vector3d acc_before = window.readings.front().*acc;
    const double steady2 = square(params.stance_change * window.acc.mean);
    for (const auto& reading : window.readings) {
        steps += (reading.*gyr - before).squaredNorm();
        before = reading.*gyr;
        const double change2 = (reading.*acc - acc_before).squaredNorm();
        acc_before = reading.*acc;
        if (before.squaredNorm() >= stance_limit) continue;
        const double weight = 1.0 / (steady2 + change2);
        stance_sum += weight * (reading.*acc).norm();
        stance_weight += weight;
        ++stance_count;
    }
    window.gyr_step = std::sqrt(steps / count);
    const bool has_stance = window.unbroken && stance_count > params.stance_share * count;
    window.acc_at_stance = has_stance ? stance_sum / stance_weight : kNan;
    const Eigen::Array3d gravity = levelled_means(window, acc, gyr, known.gyr_axes);
    window.gravity_as_given = gravity[0];
    window.gravity_as_degrees = gravity[1];
    window.gravity_enlarged = gravity[2];
}

}  // namespace odograph
