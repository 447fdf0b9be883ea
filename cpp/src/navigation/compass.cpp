#include "navigation/compass.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "signal/plane.hpp"
#include "signal/quantile.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// What the field of one step says of the angle from the steps' frame to the map.
struct Bearing {
    double angle_rad = 0.0;
    double horizontal_ut = kNan;  ///< NaN without a field.
    double vertical_ut = kNan;
    double disturbance = kNan;
};

bool has_field(const Step& step) {
    return Eigen::Vector3d(step.field_ut.data()).squaredNorm() > 0.0;
}

double slip_rad_of(const Step& step, bool has_gyroscope) {
    return std::max(step.heading_slip_rad, has_gyroscope ? 0.0 : 1.0);
}

std::vector<FieldReading> readings_of(const std::vector<Step>& steps, bool has_gyroscope) {
    std::vector<FieldReading> readings;
    double slip_rad = 0.0;
    for (const Step& step : steps) {
        slip_rad += slip_rad_of(step, has_gyroscope);
        if (!has_field(step)) continue;
        const double cosine = std::cos(step.heading_rad);
        const double sine = std::sin(step.heading_rad);
        Eigen::Matrix3d turn;
        turn << cosine, -sine, 0, sine, cosine, 0, 0, 0, 1;
        readings.push_back({Eigen::Vector3d(step.field_ut.data()),
                            turn * Eigen::Matrix3f(step.field_per_offset.data()).cast<double>(),
                            Eigen::Vector3f(step.sensor_field_ut.data()).cast<double>(), slip_rad});
        slip_rad = 0.0;
    }
    return readings;
}

std::vector<Bearing> bearings_of(const std::vector<Step>& steps,
                                 const std::vector<FieldReading>& readings,
                                 const Eigen::Vector3d& offset_ut) {
    std::vector<Bearing> bearings(steps.size());
    auto reading = readings.begin();
    for (std::size_t i = 0; i < steps.size(); ++i) {
        if (!has_field(steps[i])) continue;
        const Eigen::Vector3d field = reading->field_ut - reading->per_offset * offset_ut;
        bearings[i] = {std::atan2(field.x(), field.y()), field.head<2>().norm(), field.z()};
        ++reading;
    }
    return bearings;
}

double median_of(const std::vector<Bearing>& bearings, double Bearing::* member) {
    std::vector<double> values;
    for (const Bearing& bearing : bearings) {
        if (!std::isnan(bearing.*member)) values.push_back(bearing.*member);
    }
    return quantile_of(values, 0.5);
}

/// The median share of a sharp turn by which the magnetometer disagrees with the gyroscope. It is
/// about 2 if the magnetometer's axes are mirrored, and 0 where there are too few turns to tell.
double turn_mismatch(const std::vector<Step>& steps, const std::vector<Bearing>& bearings,
                     bool has_gyroscope, const CompassParams& params) {
    std::vector<double> shares;
    for (std::size_t i = 1; i < steps.size(); ++i) {
        const double turn_rad = std::abs(steps[i].heading_rad - steps[i - 1].heading_rad);
        const bool seen = slip_rad_of(steps[i], has_gyroscope) <= params.hard_iron.seen_slip_rad;
        if (!seen || turn_rad < params.sharp_turn_rad || !has_field(steps[i]) ||
            !has_field(steps[i - 1]))
            continue;
        shares.push_back(std::abs(wrap_angle(bearings[i].angle_rad - bearings[i - 1].angle_rad)) /
                         turn_rad);
    }
    constexpr std::size_t kLeastTurns = 4;
    return shares.size() < kLeastTurns ? 0.0 : quantile_of(shares, 0.5);
}

/// The smoothed angle at each step. A bearing is unwrapped about the angle in `around_rad`, if any.
std::vector<double> smooth_angles(const std::vector<Step>& steps,
                                  const std::vector<Bearing>& bearings,
                                  const std::vector<double>& around_rad, bool has_gyroscope,
                                  const CompassParams& params) {
    struct Stage {
        double angle_rad = 0.0;      ///< The prediction.
        Eigen::Vector2d covariance;  ///< The first column of the prediction's.
        double dt_s = 0.0;
        double innovation_rad = 0.0;
        double information = 0.0;  ///< One over the innovation's variance; 0 without a bearing.
    };
    std::vector<Stage> stages(steps.size());
    Eigen::Vector2d state = Eigen::Vector2d::Zero();
    Eigen::Matrix2d covariance =
        Eigen::Vector2d(square(10.0 * kPi), square(params.drift_sigma_radps)).asDiagonal();
    for (std::size_t i = 0; i < steps.size(); ++i) {
        Stage& stage = stages[i];
        stage.dt_s = i > 0 ? steps[i].end_s - steps[i - 1].end_s : 0.0;
        const Eigen::Matrix2d transition =
            (Eigen::Matrix2d() << 1.0, stage.dt_s, 0.0, 1.0).finished();
        state = transition * state;
        covariance = transition * covariance * transition.transpose();
        covariance(0, 0) +=
            square(params.heading_walk) * stage.dt_s + square(slip_rad_of(steps[i], has_gyroscope));
        covariance(1, 1) += square(params.drift_walk) * stage.dt_s;
        stage.angle_rad = state[0];
        stage.covariance = covariance.col(0);
        const Bearing& bearing = bearings[i];
        if (std::isnan(bearing.disturbance)) continue;
        const double near_rad = around_rad.empty() ? state[0] : around_rad[i];
        stage.innovation_rad = near_rad + wrap_angle(bearing.angle_rad - near_rad) - state[0];
        stage.information = 1.0 / (covariance(0, 0) +
                                   square(params.disturbance_gain) *
                                       (square(params.floor_share) + square(bearing.disturbance)));
        state += stage.covariance * stage.information * stage.innovation_rad;
        covariance -= stage.covariance * stage.information * stage.covariance.transpose();
    }
    // The backward pass, in the modified Bryson-Frazier form.
    std::vector<double> angles_rad(steps.size());
    Eigen::Vector2d adjoint = Eigen::Vector2d::Zero();
    for (std::size_t i = steps.size(); i-- > 0;) {
        const Stage& stage = stages[i];
        adjoint[0] += stage.information * (stage.innovation_rad - stage.covariance.dot(adjoint));
        angles_rad[i] = stage.angle_rad + stage.covariance.dot(adjoint);
        adjoint[1] += stage.dt_s * adjoint[0];
    }
    return angles_rad;
}

}  // namespace

CompassUse steer_by_compass(std::vector<Step>& steps, bool has_gyroscope,
                            const CompassParams& params) {
    if (std::none_of(steps.begin(), steps.end(), has_field)) return CompassUse::none;
    const std::vector<FieldReading> readings = readings_of(steps, has_gyroscope);
    const HardIron iron = find_hard_iron(readings, params.hard_iron);
    std::vector<Bearing> bearings = bearings_of(steps, readings, iron.offset_ut);
    const double horizontal_ut = median_of(bearings, &Bearing::horizontal_ut);
    const double vertical_ut = median_of(bearings, &Bearing::vertical_ut);
    const double size_ut = std::hypot(horizontal_ut, vertical_ut);
    const bool checked = iron.sigma_ut < params.max_offset_share * horizontal_ut;
    const bool earthly = size_ut > params.min_field_ut && size_ut < params.max_field_ut;
    if (!(horizontal_ut > params.min_horizontal_ut) || !(checked || earthly) ||
        turn_mismatch(steps, bearings, has_gyroscope, params) > params.max_turn_mismatch)
        return CompassUse::disturbed;

    // A step's disturbance is its distance from the usual field, at first without the bearing.
    std::vector<double> angles_rad;
    const auto weigh = [&] {
        for (std::size_t i = 0; i < steps.size(); ++i) {
            Bearing& bearing = bearings[i];
            const double off_rad = angles_rad.empty() ? 0.0 : bearing.angle_rad - angles_rad[i];
            bearing.disturbance =
                std::sqrt(
                    square(bearing.vertical_ut - vertical_ut) +
                    std::norm(bearing.horizontal_ut * std::polar(1.0, off_rad) - horizontal_ut)) /
                horizontal_ut;
        }
    };
    weigh();
    for (int pass = 0; pass < params.passes; ++pass) {
        angles_rad = smooth_angles(steps, bearings, angles_rad, has_gyroscope, params);
        weigh();
    }
    if (!(median_of(bearings, &Bearing::disturbance) < params.max_disturbance))
        return CompassUse::disturbed;
    for (std::size_t i = 0; i < angles_rad.size(); ++i) {
        steps[i].heading_rad += angles_rad[i];
        steps[i].course_rad += angles_rad[i];
    }
    return checked ? CompassUse::used : CompassUse::unchecked;
}

}  // namespace odograph
