#include "input/gyro_axes.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>

#include "signal/scalar.hpp"

namespace odograph {
namespace {

constexpr std::size_t kPermutations = 48;

/// Candidate zero is the identity.
Eigen::Matrix3d candidate_axes(std::size_t candidate) {
    constexpr std::array<double, 3> kScales = {0.5, 0.75, 1.5};
    if (candidate >= kPermutations)
        return kScales[candidate - kPermutations] * Eigen::Matrix3d::Identity();
    constexpr std::array<std::array<int, 3>, 6> kOrders = {
        {{0, 1, 2}, {1, 0, 2}, {0, 2, 1}, {2, 1, 0}, {1, 2, 0}, {2, 0, 1}}};
    Eigen::Matrix3d axes = Eigen::Matrix3d::Zero();
    for (std::size_t row = 0; row < 3; ++row) {
        axes(static_cast<int>(row), kOrders[candidate / 8][row]) =
            ((candidate >> row) & 1U) != 0 ? -1.0 : 1.0;
    }
    return axes;
}

/// The mean of each column's values within `span` rows around each row.
Eigen::ArrayXXd running_mean(const Eigen::ArrayXXd& values, int span) {
    const Eigen::Index count = values.rows();
    Eigen::ArrayXXd means(count, values.cols());
    for (Eigen::Index column = 0; column < values.cols(); ++column) {
        for (Eigen::Index i = 0; i < count; ++i) {
            const Eigen::Index first = std::max<Eigen::Index>(i - span / 2, 0);
            const Eigen::Index end = std::min<Eigen::Index>(i + span / 2 + 1, count);
            means(i, column) = values.col(column).segment(first, end - first).mean();
        }
    }
    return means;
}

/// The share of the readings in which an axis of the gyroscope stays at the end of its range.
double clipped_share(const std::vector<SurveyWindow::Reading>& readings,
                     const GyroAxes::Params& params) {
    Eigen::Array3d high = Eigen::Array3d::Constant(params.min_range_radps);
    Eigen::Array3d low = -high;
    for (const auto& reading : readings) {
        high = high.max((1.0 - params.range_tolerance) * reading.gyr.array());
        low = low.min((1.0 - params.range_tolerance) * reading.gyr.array());
    }
    int clipped = 0;
    for (std::size_t i = 1; i < readings.size(); ++i) {
        const Eigen::Array3d before = readings[i - 1].gyr;
        const Eigen::Array3d now = readings[i].gyr;
        if ((before.min(now) > high || before.max(now) < low).any()) ++clipped;
    }
    return clipped / static_cast<double>(readings.size());
}

/// One window in SI units, with all of the fit that the candidates share.
class VelocityFit {
public:
    VelocityFit(const SurveyWindow& window, const Correction& known, const GyroAxes::Params& params)
        : params_(params), period_s_(window.period_s), readings_(window.readings) {
        for (auto& reading : readings_) {
            if (known.swap) std::swap(reading.acc, reading.gyr);
            reading = {known.acc_scale * reading.acc, known.gyr_scale * reading.gyr};
        }
        floor_mps_ = std::hypot(params.floor_mps,
                                params.clipped_floor_mps * clipped_share(readings_, params));
        weigh();
        Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
        for (Eigen::Index i = 0; i < weights_.size(); ++i) {
            normal += weights_[i] * powers(i) * powers(i).transpose();
        }
        inverse_ = normal.ldlt().solve(Eigen::Matrix3d::Identity());
    }

    /// The RMS residual in m/s, with the penalties.
    double residual_mps(const Eigen::Matrix3d& axes) const {
        // The columns of `terms` are the velocity per unit of lever arm, and the velocity.
        using Terms = Eigen::Matrix<double, 3, 4>;
        const double negligible = 1e-3 / static_cast<double>(weights_.size());
        Eigen::Matrix4d products = Eigen::Matrix4d::Zero();
        Eigen::Matrix<double, 12, 3> moments = Eigen::Matrix<double, 12, 3>::Zero();
        Eigen::Quaterniond attitude = Eigen::Quaterniond::Identity();
        Eigen::Vector3d velocity = Eigen::Vector3d::Zero();
        Eigen::Vector3d acc_before = readings_[0].acc;
        Eigen::Vector3d gyr_before = axes * readings_[0].gyr;
        for (Eigen::Index i = 0; i < weights_.size(); ++i) {
            const auto& reading = readings_[static_cast<std::size_t>(i)];
            const Eigen::Vector3d gyr = axes * reading.gyr;
            if (i > 0) {
                const Eigen::Vector3d half = 0.25 * period_s_ * (gyr_before + gyr);
                // The tangent's series, so that the quaternion needs no sine.
                const Eigen::Vector3d turn = (1.0 + half.squaredNorm() / 3.0) * half;
                attitude = attitude * Eigen::Quaterniond(1.0, turn.x(), turn.y(), turn.z());
                attitude.coeffs() *= 1.0 / attitude.norm();
                const Eigen::Vector3d acc = attitude * reading.acc;
                velocity += 0.5 * period_s_ * (acc_before + acc);
                acc_before = acc;
                gyr_before = gyr;
            }
            if (weights_[i] < negligible) continue;
            const Eigen::Matrix3d r = attitude.toRotationMatrix();
            Terms terms;
            terms << gyr.z() * r.col(1) - gyr.y() * r.col(2),
                gyr.x() * r.col(2) - gyr.z() * r.col(0), gyr.y() * r.col(0) - gyr.x() * r.col(1),
                velocity;
            const Terms weighted = weights_[i] * terms;
            products.noalias() += weighted.transpose() * terms;
            moments.noalias() += weighted.reshaped() * powers(i).transpose();
        }
        // With the polynomial in time projected out, only the lever arm is left to solve for.
        const Eigen::Matrix<double, 12, 3> trends = moments * inverse_;
        for (int k = 0; k < 3; ++k) {
            products -= Eigen::Map<const Terms>(trends.col(k).data()).transpose() *
                        Eigen::Map<const Terms>(moments.col(k).data());
        }
        Eigen::Matrix3d normal = products.topLeftCorner<3, 3>();
        normal.diagonal().array() += square(params_.lever_ridge_radps);
        const Eigen::Vector3d lever_m = normal.ldlt().solve(products.col(3).head<3>());
        const Eigen::Vector4d mix(-lever_m.x(), -lever_m.y(), -lever_m.z(), 1.0);
        const auto trend = [&](int power) {
            return (Eigen::Map<const Terms>(trends.col(power).data()) * mix).norm();
        };
        const double gravity_miss = std::abs(trend(1) - kGravity) - params_.gravity_slack_mps2;
        const double drift_excess = 2.0 * trend(2) / kGravity - params_.bias_slack_radps;
        return std::sqrt(std::max(0.0, products(3, 3) - lever_m.dot(products.col(3).head<3>())) +
                         square(floor_mps_) +
                         square(params_.gravity_weight_s * std::max(0.0, gravity_miss)) +
                         square(params_.bias_weight_m * std::max(0.0, drift_excess)));
    }

private:
    /// One, the time from the window's middle, and its square.
    Eigen::Vector3d powers(Eigen::Index i) const {
        const double t_s = 0.5 * period_s_ * static_cast<double>(2 * i + 1 - weights_.size());
        return {1.0, t_s, t_s * t_s};
    }

    /// The calmest readings of each stride get nearly all of its weight.
    void weigh() {
        Eigen::ArrayXXd parts(readings_.size(), 4);
        for (Eigen::Index i = 0; i < parts.rows(); ++i) {
            const auto& [acc, gyr] = readings_[static_cast<std::size_t>(i)];
            parts.row(i).head<3>() = params_.unrest_sd_s * acc.transpose();
            parts(i, 3) = square(params_.unrest_radius_m) * gyr.squaredNorm() +
                          square(params_.unrest_norm_s * (acc.norm() - kGravity)) +
                          square(params_.unrest_sd_s) * acc.squaredNorm();
        }
        const Eigen::ArrayXXd means =
            running_mean(parts, samples_in(params_.calm_s, 1 / period_s_));
        const Eigen::ArrayXd unrest = means.col(3) - means.leftCols<3>().square().rowwise().sum() +
                                      square(params_.unrest_floor_mps);
        weights_ = unrest.inverse().square().square().square();
        weights_ /= running_mean(weights_, samples_in(params_.stride_s, 1 / period_s_)).col(0);
        weights_ /= weights_.sum();
    }

    const GyroAxes::Params& params_;
    double period_s_;
    double floor_mps_ = 0.0;
    std::vector<SurveyWindow::Reading> readings_;
    Eigen::ArrayXd weights_;
    Eigen::Matrix3d inverse_;  ///< The inverse of the polynomial's normal matrix.
};

}  // namespace

void GyroAxes::push(const SurveyWindow& window, const Correction& known) {
    if (settled_ || !window.unbroken || window.end_s - window.start_s < params_.min_window_s)
        return;
    const VelocityFit fit(window, known, params_);
    const double given_mps = fit.residual_mps(Eigen::Matrix3d::Identity());
    if (!std::isfinite(given_mps)) return;
    first_s_ = std::min(first_s_, window.start_s);
    const bool on_limb = known.gyr_scale * window.gyr.sd > params_.limb_radps;
    if (given_mps < (on_limb ? params_.sound_limb_mps : params_.sound_trunk_mps)) {
        ++sound_windows_;
        if (windows_ == 0) sound_ = window;
    } else {
        ++windows_;
        const double hopeless = *std::min_element(costs_.begin(), costs_.end()) + params_.hopeless;
        costs_[0] += std::log(given_mps);
        for (std::size_t i = 1; i < kCandidates; ++i) {
            const double cost =
                costs_[i] > hopeless ? kInfinity : std::log(fit.residual_mps(candidate_axes(i)));
            costs_[i] += cost;
            if (gains_[i] == 0.0) since_s_[i] = window.start_s;
            gains_[i] = std::max(0.0, gains_[i] + std::log(given_mps) - cost - params_.margin);
        }
    }
    const auto best =
        static_cast<std::size_t>(std::min_element(costs_.begin(), costs_.end()) - costs_.begin());
    const double lead = costs_[0] - costs_[best];
    const double best_mps = std::exp(costs_[best] / std::max(windows_, 1));
    const int seen = windows_ + sound_windows_;
    const double margin = params_.margin + params_.margin_s2pm2 * square(best_mps);
    // Axes that spoil a window which was sound would only explain a fault that began later.
    const auto spoils_sound_window = [&] {
        if (sound_.readings.empty()) return false;
        const VelocityFit earlier(sound_, known, params_);
        return earlier.residual_mps(candidate_axes(best)) >
               params_.max_spoiling * earlier.residual_mps(Eigen::Matrix3d::Identity());
    };
    if (best >= kPermutations || lead < margin * (seen + params_.margin_windows) ||
        spoils_sound_window()) {
        chosen_ = 0;
    } else if (chosen_ == 0 || costs_[chosen_] - costs_[best] > params_.tie * windows_) {
        chosen_ = best;
    }
    // A sound window settles nothing: a straight walk may not turn about the faulty axis.
    settled_ = windows_ >= params_.max_windows ||
               (windows_ >= params_.min_windows && lead <= params_.tie * windows_);
}

Eigen::Matrix3d GyroAxes::axes() const { return candidate_axes(chosen_); }

std::string GyroAxes::text(const Eigen::Matrix3d& axes) {
    std::string text;
    for (int row = 0; row < 3; ++row) {
        int column = 0;
        axes.row(row).cwiseAbs().maxCoeff(&column);
        text +=
            std::string(row > 0 ? ", " : "") + (axes(row, column) < 0.0 ? "-" : "") + "xyz"[column];
    }
    return text;
}

}  // namespace odograph
