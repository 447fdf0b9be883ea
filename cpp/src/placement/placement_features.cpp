#include "placement/placement_features.hpp"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>

#include "signal/principal_axis.hpp"
#include "signal/quantile.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

using Frames = std::vector<Eigen::Vector3d>;
using Channel = std::vector<double>;

/// A cheap test for movement, on a few samples.
bool seems_to_move(const ImuBlock& block, RowSpan rows, double min_sd_mps2) {
    constexpr std::size_t kProbes = 23;
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    double squares = 0.0;
    double count = 0.0;
    for (std::size_t i = 0; i < kProbes; ++i) {
        const std::size_t row = rows.first + i * (rows.end - rows.first) / kProbes;
        const Eigen::Vector3d acc(block.acc + 3 * row);
        if (!acc.allFinite()) continue;
        sum += acc;
        squares += acc.squaredNorm();
        ++count;
    }
    return squares / count - (sum / count).squaredNorm() > square(min_sd_mps2);
}

/// The mean over each frame of the straight lines between samples. False if there is a hole.
bool cut_into_frames(const ImuBlock& block, RowSpan rows, const PlacementWindowParams& params,
                     Frames& acc, Frames& gyr) {
    std::optional<ImuSample> last;
    ImuSample sum;
    double end_s = 0.0;
    for (std::size_t i = rows.first; i < rows.end; ++i) {
        const ImuSample next = block.at(i, 0.0);
        if (!(next.acc + next.gyr).allFinite() || !std::isfinite(next.t_s)) continue;
        if (!last) {
            last = next;
            end_s = next.t_s + params.frame_s;
        }
        if (next.t_s - last->t_s > params.max_hole_s) return false;
        while (last->t_s < next.t_s) {
            // A stamp can be so large that a frame adds nothing to it.
            if (!(end_s > last->t_s)) return false;
            const double until_s = std::min(end_s, next.t_s);
            const double share = (until_s - last->t_s) / (next.t_s - last->t_s);
            const ImuSample there{until_s, last->acc + share * (next.acc - last->acc),
                                  last->gyr + share * (next.gyr - last->gyr)};
            const double weight = 0.5 * (until_s - last->t_s) / params.frame_s;
            sum.acc += weight * (last->acc + there.acc);
            sum.gyr += weight * (last->gyr + there.gyr);
            last = there;
            if (until_s < end_s) break;
            acc.push_back(sum.acc);
            gyr.push_back(sum.gyr);
            sum = {};
            end_s += params.frame_s;
        }
    }
    return true;
}

template <typename Value>
Value mean_of(const std::vector<Value>& values) {
    Value sum = 0.0 * values[0];
    for (const Value& value : values) sum += value;
    return sum / static_cast<double>(values.size());
}

template <typename Value>
std::vector<Value> centred(std::vector<Value> values) {
    const Value mean = mean_of(values);
    for (Value& value : values) value -= mean;
    return values;
}

/// The central difference per frame, and zero at both ends.
template <typename Value>
std::vector<Value> slopes_of(const std::vector<Value>& values) {
    std::vector<Value> slopes(values.size(), 0.0 * values[0]);
    for (std::size_t i = 1; i + 1 < values.size(); ++i)
        slopes[i] = 0.5 * (values[i + 1] - values[i - 1]);
    return slopes;
}

/// Each value less the mean of the `span` values around it.
Frames less_running_mean(const Frames& values, std::size_t span) {
    Frames sums(1, Eigen::Vector3d::Zero());
    for (const Eigen::Vector3d& value : values) sums.emplace_back(sums.back() + value);
    Frames rest = values;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const std::size_t first = std::min(i - std::min(i, span / 2), values.size() - span);
        rest[i] -= (sums[first + span] - sums[first]) / static_cast<double>(span);
    }
    return rest;
}

/// The sum of `a[i + lag] * b[i]`.
double lagged_sum(const double* a, const double* b, std::size_t size, std::size_t lag) {
    using View = Eigen::Map<const Eigen::VectorXd>;
    const auto count = static_cast<Eigen::Index>(size - lag);
    return View(a + lag, count).dot(View(b, count));
}

double mean_product(const Channel& a, const Channel& b, std::size_t lag = 0) {
    return lagged_sum(a.data(), b.data(), a.size(), lag) / static_cast<double>(a.size() - lag);
}

double mean_product(const Frames& a, const Frames& b, std::size_t lag = 0) {
    return lagged_sum(a[0].data(), b[0].data(), 3 * a.size(), 3 * lag) /
           static_cast<double>(a.size() - lag);
}

double mean_cube(const Channel& values) {
    double sum = 0.0;
    for (const double value : values) sum += square(value) * value;
    return sum / static_cast<double>(values.size());
}

/// The part along `axis`, less its mean.
Channel along(const Frames& frames, const Eigen::Vector3d& axis) {
    Channel values(frames.size());
    for (std::size_t i = 0; i < frames.size(); ++i) values[i] = frames[i].dot(axis);
    return centred(std::move(values));
}

/// An axis has no sign of its own, so it gets the one toward which the values are skewed.
Eigen::Vector3d skewed_way(const Frames& frames, const Eigen::Vector3d& axis) {
    return mean_cube(along(frames, axis)) < 0.0 ? Eigen::Vector3d(-axis) : axis;
}

Eigen::Vector3d major_axis(const Frames& frames, const Eigen::Vector3d& up) {
    return skewed_way(frames, principal_horizontal_axis(centred(frames), up,
                                                        [](const auto& each) { return each; }));
}

/// Lists the features of one window.
class WindowDescription {
public:
    WindowDescription(Frames acc, Frames gyr, const PlacementWindowParams& params)
        : params_(params),
          acc_(std::move(acc)),
          gyr_(std::move(gyr)),
          up_(mean_of(acc_).normalized()),
          vertical_(along(acc_, up_)) {}

    void add_acceleration() {
        const double floor = params_.acc_floor_mps2;
        const Frames moving = centred(acc_);
        Channel sizes;
        for (const Eigen::Vector3d& acc : acc_) sizes.push_back(acc.norm());
        const double mean_size = mean_of(sizes);
        sizes = centred(sizes);
        find_stride(moving, sizes);
        const double variance = mean_product(moving, moving) + square(floor);
        add(std::log(static_cast<double>(stride_)));
        add(mean_product(moving, moving, stride_) / variance);
        // The mean falls short of the mean size where the sensor tilts or swings widely.
        add(std::log(mean_size - mean_of(acc_).norm() + floor));
        // A change of posture, as in sitting down, does not come back after a stride.
        const Frames cyclic = less_running_mean(acc_, stride_);
        add(std::log(mean_product(cyclic, cyclic) / variance));
        add(std::asinh(quantile_of(sizes, params_.low_quantile)));
        add(std::asinh(quantile_of(sizes, 1.0 - params_.low_quantile)));
        add_stillness(slopes_of(acc_), floor);

        const Eigen::Vector3d axis = major_axis(acc_, up_);
        const Channel major = along(acc_, axis);
        const Channel minor = along(acc_, skewed_way(acc_, up_.cross(axis)));
        add_shape(sizes, floor);
        add_shape(vertical_, floor);
        add_shape(major, floor);
        add_shape(minor, floor);
        add_coupling(vertical_, floor, major, floor);
        add_coupling(vertical_, floor, minor, floor);
        add_coupling(major, floor, minor, floor);
    }

    void add_rotation() {
        const double floor = params_.gyr_floor_radps;
        const Eigen::Vector3d axis = major_axis(gyr_, up_);
        const Channel pitch = along(gyr_, axis);
        add_stillness(gyr_, floor);
        add_shape(along(gyr_, skewed_way(gyr_, up_)), floor);
        add_shape(pitch, floor);
        add_shape(along(gyr_, skewed_way(gyr_, up_.cross(axis))), floor);
        add_coupling(pitch, floor, along(acc_, axis.cross(up_)), params_.acc_floor_mps2);
        add_coupling(pitch, floor, vertical_, params_.acc_floor_mps2);
        add_travel();
    }

    std::optional<Eigen::VectorXf> features() const {
        const Eigen::Map<const Eigen::VectorXd> all(features_.data(),
                                                    static_cast<Eigen::Index>(features_.size()));
        if (!all.allFinite()) return {};
        return all.cast<float>();
    }

private:
    void add(double feature) { features_.push_back(feature); }

    std::size_t frames(double duration_s) const {
        return static_cast<std::size_t>(std::lround(duration_s / params_.frame_s));
    }

    /// The acceleration repeats after a stride, and its size mostly after a step too.
    void find_stride(const Frames& moving, const Channel& sizes) {
        const double variance = mean_product(moving, moving);
        const double size_variance = mean_product(sizes, sizes) + square(params_.acc_floor_mps2);
        const std::size_t longest = std::min(frames(params_.max_stride_s), 2 * acc_.size() / 3);
        double best = -kInfinity;
        for (std::size_t lag = stride_ = frames(params_.min_stride_s); lag <= longest; ++lag) {
            const double score =
                static_cast<double>(acc_.size() - lag) *
                (mean_product(moving, moving, lag) / variance +
                 params_.step_weight * mean_product(sizes, sizes, lag / 2) / size_variance);
            if (score <= best) continue;
            best = score;
            stride_ = lag;
        }
    }

    /// A low quantile of the squared size over its mean, which is small where a foot rests.
    void add_stillness(const Frames& values, double floor) {
        Channel squares;
        for (const Eigen::Vector3d& value : values)
            squares.push_back(value.squaredNorm() + square(floor));
        add(std::log(quantile_of(squares, params_.low_quantile) / mean_of(squares)));
    }

    /// Variance, its shares by octave, regularity by stride and step, and three higher moments.
    void add_shape(const Channel& values, double floor) {
        constexpr std::size_t kLongestSpan = 16;
        const double variance = mean_product(values, values) + square(floor);
        add(std::log(variance));
        Channel sums(1, 0.0);
        for (const double value : values) sums.push_back(sums.back() + value);
        for (std::size_t span = 1; span <= kLongestSpan; span *= 2) {
            double allan = 0.0;
            for (std::size_t i = 2 * span; i < sums.size(); ++i)
                allan += square(sums[i] - 2.0 * sums[i - span] + sums[i - 2 * span]);
            allan /= static_cast<double>(2 * span * span * (sums.size() - 2 * span));
            add(std::log((allan + square(floor)) / variance));
        }
        add(mean_product(values, values, stride_) / variance);
        add((mean_product(values, values, stride_ / 2) +
             mean_product(values, values, (stride_ + 1) / 2)) /
            (2.0 * variance));
        Channel squares = values;
        for (double& value : squares) value = square(value) + square(floor);
        add(std::log(mean_product(squares, squares) / square(variance)));
        add_skewness(values, floor);
        add_skewness(slopes_of(values), floor);
    }

    void add_skewness(const Channel& values, double floor) {
        const double variance = mean_product(values, values) + square(floor);
        add(std::asinh(mean_cube(values) / (variance * std::sqrt(variance))));
    }

    /// The correlations in phase and in quadrature.
    void add_coupling(const Channel& a, double a_floor, const Channel& b, double b_floor) {
        for (const Channel& each : {a, slopes_of(a)}) {
            add(mean_product(each, b) / std::sqrt((mean_product(each, each) + square(a_floor)) *
                                                  (mean_product(b, b) + square(b_floor))));
        }
    }

    /// How the sensor moves within a stride, once the gyroscope has taken its tilting out.
    void add_travel() {
        Eigen::Quaterniond start_from_sensor = Eigen::Quaterniond::Identity();
        std::vector<Eigen::Quaterniond> attitudes;
        Frames forces;
        for (std::size_t i = 0; i < acc_.size(); ++i) {
            const Eigen::Quaterniond half_turn(
                Eigen::AngleAxisd(0.5 * params_.frame_s * gyr_[i].norm(), gyr_[i].normalized()));
            attitudes.push_back(start_from_sensor * half_turn);
            start_from_sensor = attitudes.back() * half_turn;
            forces.push_back(attitudes.back() * acc_[i]);
        }
        const Eigen::Vector3d up = mean_of(forces).normalized();
        Frames linear = less_running_mean(forces, stride_);
        Frames velocity(1, Eigen::Vector3d::Zero());
        for (const Eigen::Vector3d& acc : linear)
            velocity.emplace_back(velocity.back() + params_.frame_s * acc);
        add_parts(linear, up, params_.acc_floor_mps2);
        add_parts(less_running_mean(velocity, stride_), up,
                  params_.frame_s * params_.acc_floor_mps2);
        for (std::size_t i = 0; i < acc_.size(); ++i)
            linear[i] = attitudes[i].conjugate() * linear[i];
        add_lever_arm(linear);
    }

    /// The variances of the vertical and the horizontal part.
    void add_parts(const Frames& values, const Eigen::Vector3d& up, double floor) {
        const Channel vertical = along(values, up);
        const double variance = mean_product(vertical, vertical);
        add(std::log(variance + square(floor)));
        add(std::log(std::max(0.0, mean_product(values, values) - variance) + square(floor)));
    }

    /// Fits a = α × r + ω × (ω × r). A thigh or an arm hangs below its pivot, and a shank stands on
    /// it.
    void add_lever_arm(const Frames& linear) {
        const Frames changes = slopes_of(gyr_);
        const auto count = static_cast<double>(linear.size());
        Eigen::Matrix3d normal = square(params_.lever_ridge_radps2) * Eigen::Matrix3d::Identity();
        Eigen::Vector3d moment = Eigen::Vector3d::Zero();
        for (std::size_t i = 0; i < linear.size(); ++i) {
            Eigen::Matrix3d effect;
            for (int k = 0; k < 3; ++k) {
                const Eigen::Vector3d unit = Eigen::Vector3d::Unit(k);
                effect.col(k) =
                    changes[i].cross(unit) / params_.frame_s + gyr_[i].cross(gyr_[i].cross(unit));
            }
            normal += effect.transpose() * effect / count;
            moment += effect.transpose() * linear[i] / count;
        }
        const Eigen::Vector3d lever_arm_m = normal.inverse() * moment;
        add(lever_arm_m.dot(up_));
        add(lever_arm_m.cross(up_).norm());
        add(lever_arm_m.dot(moment) /
            (mean_product(linear, linear) + square(params_.acc_floor_mps2)));
        add(std::log(mean_of(gyr_).norm() + params_.gyr_floor_radps));
    }

    const PlacementWindowParams& params_;
    Frames acc_;
    Frames gyr_;
    Eigen::Vector3d up_;
    Channel vertical_;
    std::size_t stride_ = 0;  ///< The stride period, in frames.
    std::vector<double> features_;
};

}  // namespace

std::size_t row_after(const ImuBlock& block, std::size_t first, double duration_s) {
    const double* found =
        std::upper_bound(block.t_s + first, block.t_s + block.size, block.t_s[first] + duration_s);
    return std::max(first + 1, static_cast<std::size_t>(found - block.t_s));
}

std::vector<RowSpan> moving_windows(const ImuBlock& block, const PlacementWindowParams& params) {
    std::vector<RowSpan> moving;
    for (RowSpan rows; rows.end < block.size && rows.first < block.size;
         rows.first = row_after(block, rows.first, params.hop_s)) {
        rows.end = row_after(block, rows.first, params.window_s);
        if (seems_to_move(block, rows, params.min_sd_mps2)) moving.push_back(rows);
    }
    return moving;
}

std::optional<Eigen::VectorXf> placement_features(const ImuBlock& block, RowSpan window,
                                                  const PlacementWindowParams& params) {
    Frames acc;
    Frames gyr;
    if (!cut_into_frames(block, window, params, acc, gyr) ||
        static_cast<double>(acc.size()) * params.frame_s < params.min_window_s)
        return {};
    WindowDescription description(std::move(acc), std::move(gyr), params);
    description.add_acceleration();
    if (block.gyr != nullptr) description.add_rotation();
    return description.features();
}

}  // namespace odograph
