#include "navigation/hard_iron.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include "odograph/constants.hpp"
#include "signal/plane.hpp"
#include "signal/quantile.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

using Readings = std::vector<FieldReading>;

/// No magnetometer is quieter. It keeps the weights finite.
constexpr double kFieldNoise_ut = 0.1;
constexpr int kOffsetPasses = 4;

/// Normal equations for the offset.
struct OffsetEvidence {
    Eigen::Matrix3d information = Eigen::Matrix3d::Zero();
    Eigen::Vector3d vector = Eigen::Vector3d::Zero();

    Eigen::Matrix3d covariance(double prior_ut) const {
        return (information + Eigen::Matrix3d::Identity() / square(prior_ut)).inverse();
    }
    Eigen::Vector3d offset_ut(double prior_ut) const { return covariance(prior_ut) * vector; }
};

/// Each value's distance from their median, squared.
std::vector<double> squared_deviations(std::vector<double> values) {
    const double median = quantile_of(values, 0.5);
    for (double& value : values) value = square(value - median);
    return values;
}

/// The information in each reading's change of field, once `offset_ut` is taken out. It is less
/// where that change is large, and far less where the field is unusual, as beside a magnet.
std::vector<double> weights_of(const Readings& readings, const Eigen::Vector3d& offset_ut) {
    std::vector<double> changes(readings.size()), horizontals(readings.size()),
        verticals(readings.size());
    Eigen::Vector3d last_ut = Eigen::Vector3d::Zero();
    for (std::size_t i = 0; i < readings.size(); ++i) {
        const Eigen::Vector3d field_ut = readings[i].field_ut - readings[i].per_offset * offset_ut;
        changes[i] = (field_ut - std::exchange(last_ut, field_ut)).squaredNorm();
        horizontals[i] = field_ut.head<2>().norm();
        verticals[i] = field_ut.z();
    }
    std::vector<double> anomalies = squared_deviations(std::move(horizontals));
    verticals = squared_deviations(std::move(verticals));
    for (std::size_t i = 0; i < readings.size(); ++i) anomalies[i] += verticals[i];
    const double usual_change = quantile_of(changes, 0.5) + square(kFieldNoise_ut);
    // Three times the median anomaly counts half.
    const double large_anomaly = square(3.0) * quantile_of(anomalies, 0.5) + square(kFieldNoise_ut);
    std::vector<double> weights(readings.size());
    for (std::size_t i = 0; i < readings.size(); ++i) {
        constexpr double kAxes = 3.0;
        weights[i] =
            kAxes / (usual_change + changes[i]) / (1.0 + square(anomalies[i] / large_anomaly));
    }
    return weights;
}

/// With a gyroscope, the field should not change as the sensor turns: neither from step to step,
/// nor within a step.
OffsetEvidence evidence_of_turns(const Readings& readings, const Eigen::Vector3d& guess_ut,
                                 const HardIronParams& params) {
    // A steady change across a step has a twelfth of its square as its variance.
    constexpr double kWithinWeight = 12.0;
    const std::vector<double> weights = weights_of(readings, guess_ut);
    OffsetEvidence between;
    OffsetEvidence within;
    for (std::size_t i = 1; i < readings.size(); ++i) {
        const FieldReading& now = readings[i];
        if (now.slip_rad > params.seen_slip_rad) continue;
        const double weight = weights[i];
        const Eigen::Matrix3d turn = now.per_offset - readings[i - 1].per_offset;
        // The gyroscope's drift turns field and attitude together, just as an offset would.
        const double turned = 0.5 * turn.squaredNorm();
        const double sure = weight * turned / (turned + square(params.least_turn_rad));
        between.information += sure * turn.transpose() * turn;
        between.vector += sure * turn.transpose() * (now.field_ut - readings[i - 1].field_ut);
        if (now.sensor_ut.isZero()) continue;
        within.information +=
            kWithinWeight * weight *
            (Eigen::Matrix3d::Identity() - now.per_offset.transpose() * now.per_offset);
        within.vector +=
            kWithinWeight * weight * (now.sensor_ut - now.per_offset.transpose() * now.field_ut);
    }
    const Eigen::Matrix3d share =
        (Eigen::Matrix3d::Identity() + square(params.within_floor_ut) * within.information)
            .inverse();
    return {between.information + share * within.information,
            between.vector + share * within.vector};
}

/// Without a gyroscope, only the field's size and its vertical part should stay the same.
OffsetEvidence evidence_of_sizes(const Readings& readings, const HardIronParams& params) {
    const auto count = static_cast<double>(readings.size());
    // In sensor axes p, |p|² / 2 − p·b is constant, and so is the vertical field less up·b.
    using Rows = Eigen::Matrix<double, 4, 2>;
    const auto rows_of = [](const FieldReading& reading) {
        Rows rows;
        rows.col(0) << reading.per_offset.transpose() * reading.field_ut,
            0.5 * reading.field_ut.squaredNorm();
        rows.col(1) << reading.per_offset.row(2).transpose(), reading.field_ut.z();
        return rows;
    };
    Rows mean = Rows::Zero();
    for (const FieldReading& reading : readings) mean += rows_of(reading) / count;
    // The first equation is in µT², so the second is scaled by a typical horizontal field.
    constexpr double kTypicalField_ut = 25.0;
    Eigen::Matrix4d sums = Eigen::Matrix4d::Zero();
    for (const FieldReading& reading : readings) {
        const Rows rows =
            (rows_of(reading) - mean) * Eigen::Vector2d(1.0 / kTypicalField_ut, 1.0).asDiagonal();
        sums += rows * rows.transpose();
    }
    const OffsetEvidence fit{sums.topLeftCorner<3, 3>(), sums.topRightCorner<3, 1>()};
    const Eigen::Vector3d offset_ut = fit.offset_ut(params.largest_ut);

    // A disturbance also spreads the field, and a fit to that puts the offset in its middle.
    Eigen::Vector2d sizes = Eigen::Vector2d::Zero();
    double squares = 0.0;
    std::complex<double> fields;
    std::complex<double> doubled;
    double horizontal = 0.0;
    for (const FieldReading& reading : readings) {
        const Eigen::Vector3d field = reading.field_ut - reading.per_offset * offset_ut;
        const std::complex<double> level = as_complex(field.head<2>());
        sizes += Eigen::Vector2d(size_of(level), field.z()) / count;
        squares += field.squaredNorm() / count;
        fields += level / count;
        doubled += level * level / count;
        horizontal += std::norm(level) / count;
    }
    const double noise = 0.5 * (squares - sizes.squaredNorm()) + square(kFieldNoise_ut);
    const double least_spread =
        0.5 * (horizontal - std::norm(fields) - size_of(doubled - fields * fields));
    if (least_spread < square(params.min_spread) * noise) return {};
    // A disturbance lasts for about so many steps.
    constexpr double kCorrelatedSteps = 10.0;
    return {fit.information / (kCorrelatedSteps * noise), fit.vector / (kCorrelatedSteps * noise)};
}

}  // namespace

HardIron find_hard_iron(const Readings& readings, const HardIronParams& params) {
    const auto seen = std::count_if(
        readings.begin(), readings.end(),
        [&](const FieldReading& each) { return each.slip_rad <= params.seen_slip_rad; });
    OffsetEvidence evidence;
    if (2 * static_cast<std::size_t>(seen) > readings.size()) {
        for (int pass = 0; pass < kOffsetPasses; ++pass)
            evidence = evidence_of_turns(readings, evidence.offset_ut(params.largest_ut), params);
    } else {
        evidence = evidence_of_sizes(readings, params);
    }
    // The prior is as wide as the offset that it leads to, so that a large one is not held back.
    HardIron found;
    for (int pass = 0; pass < 2 * kOffsetPasses; ++pass)
        found.offset_ut = evidence.offset_ut(std::hypot(params.usual_ut, found.offset_ut.norm()));

    const Eigen::Matrix3d covariance = evidence.covariance(params.largest_ut);
    double variance = 0.0;
    for (const FieldReading& reading : readings) {
        const auto level = reading.per_offset.topRows<2>();
        variance += level.isZero() ? square(params.largest_ut)
                                   : (level * covariance * level.transpose()).trace();
    }
    found.sigma_ut = std::sqrt(variance / static_cast<double>(readings.size()));
    return found;
}

}  // namespace odograph
