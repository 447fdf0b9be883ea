#include "leg/pivot_filter.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "signal/scalar.hpp"
#include "simd/packed_column.hpp"

namespace odograph {

void PivotFilter::ProcessNoise::advance(Quad dt_s, Quad acc_variance, Quad velocity_variance) {
    // Half of the noise comes before the step and half after, as if it all came in the middle.
    aa += 0.5 * acc_variance;
    vv += 0.5 * velocity_variance;
    const Quad half = 0.5 * dt_s * dt_s;
    const Quad next_ap = ap + dt_s * av + half * aa;
    const Quad v_with_p = vp + dt_s * vv + half * av;
    pp += dt_s * (vp + v_with_p) + half * (ap + next_ap);
    vp = v_with_p + dt_s * next_ap;
    vv += dt_s * (2.0 * av + dt_s * aa) + 0.5 * velocity_variance;
    av += dt_s * aa;
    ap = next_ap;
    aa += 0.5 * acc_variance;
}

void PivotFilter::ProcessNoise::scale(double factor) {
    for (Quad* term : {&aa, &av, &ap, &vv, &vp, &pp}) *term = factor * *term;
}

PivotFilter::PivotFilter(const Params& params) : params_(params) { reset_sensor_errors(); }

bool PivotFilter::is_sensor_plausible() const {
    return length_of(state_.gyr_bias) < params_.max_gyr_bias_radps &&
           length_of(state_.acc_bias) < params_.max_acc_bias_mps2 &&
           std::abs(state_.acc_scale.lanes[0] - 1.0) < params_.max_scale_error;
}

void PivotFilter::reset_covariance(int first, int count, double sigma) {
    covariance_.middleRows(first, count).setZero();
    covariance_.middleCols(first, count).setZero();
    for (int i = first; i < first + count; ++i) covariance_(i, i) = square(sigma);
}

void PivotFilter::reset_gyr_bias(Quad bias) {
    state_.gyr_bias = bias;
    gyr_bias_from_rest_ = false;
    reset_covariance(kGyrBias, 3, params_.gyr_bias_sigma_radps);
}

void PivotFilter::reopen_calibration(bool suspects_scale, double gravity_mps2) {
    state_.acc_bias = Quad{};
    state_.acc_scale = all_lanes(1.0);
    state_.gyr_scale =
        all_lanes(gyr_scale_ = gyr_scale_is_free_ && !suspects_scale ? gyr_scale_ : 1.0);
    gyr_scale_reviews_ = 0;
    if (suspects_scale) delay_s_ = 0.0;
    gyr_scale_is_free_ = gyr_scale_is_free_ || suspects_scale;
    reset_covariance(
        kGyrScale, 1,
        gyr_scale_is_free_ ? params_.free_gyr_scale_sigma : params_.gyr_scale.narrow_sigma);
    reset_covariance(kDelay, 1, params_.delay.wide_sigma);
    reset_covariance(kAccBias, 3, params_.acc_bias_sigma_mps2);
    reset_covariance(kAccScale, 1, params_.acc_scale_sigma);
    if (!std::isnan(gravity_mps2)) {
        Eigen::Vector4d jacobian;
        jacobian << -vector_of(row_of(attitude_, 2)), gravity_mps2;
        auto covariance = covariance_.block<4, 4>(kAccBias, kAccBias);
        const Eigen::Vector4d cross_covariance = covariance * jacobian;
        const double variance = jacobian.dot(cross_covariance) + square(params_.gravity_sigma_mps2);
        const Eigen::Vector4d error = (kGravity - gravity_mps2) / variance * cross_covariance;
        covariance -= Eigen::Matrix4d(cross_covariance * cross_covariance.transpose()) / variance;
        state_.acc_bias = quad(error[0], error[1], error[2]);
        state_.acc_scale = all_lanes(1.0 + error[3]);
    }
    save_calibration();
}

void PivotFilter::reset_sensor_errors() {
    reset_gyr_bias(Quad{});
    gyr_scale_is_free_ = false;
    delay_s_ = 0.0;
    reopen_calibration(false, kNan);
}

void PivotFilter::move_gyr_scale(double scale) {
    const double weight = (scale - gyr_scale_) / covariance_(kGyrScale, kGyrScale);
    Vector error{};
    for (int i = 0; i < kSize; ++i) error[i] = weight * covariance_(i, kGyrScale);
    inject_error(error);
}

PivotFilter::GyrScale PivotFilter::review_gyr_scale() {
    // The leg may have moved on since the update, and then the state must stay as it is.
    const bool may_change = integrals_.duration_s == 0.0;
    const MixturePrior& prior = params_.gyr_scale;
    const double error = gyr_scale_ - 1.0;
    if (gyr_scale_is_free_) {
        gyr_scale_reviews_ = std::min(gyr_scale_reviews_ + 1, params_.free_gyr_scale_reviews);
        const bool sound = gyr_scale_reviews_ == params_.free_gyr_scale_reviews &&
                           std::abs(error) < params_.sound_gyr_scale;
        if (may_change && (sound || std::abs(error) > params_.max_scale_error)) {
            move_gyr_scale(1.0);
            reset_covariance(kGyrScale, 1, prior.narrow_sigma);
            gyr_scale_is_free_ = false;
        }
        return {gyr_scale_, 1.0};
    }
    const MixturePrior::Posterior found =
        prior.posterior(error, covariance_(kGyrScale, kGyrScale), prior.narrow_sigma);
    if (may_change && found.wide_probability > params_.gyr_scale_confidence &&
        std::abs(found.wide_mean) < params_.max_scale_error) {
        move_gyr_scale(1.0 + found.wide_mean);
        gyr_scale_is_free_ = true;
        gyr_scale_reviews_ = 0;
        // The covariance so far was linearized about a wrong scale, and would hold on to its
        // errors.
        reset_covariance(kGyrScale, 1, params_.free_gyr_scale_sigma);
        reset_covariance(kDelay, 1, params_.delay.wide_sigma);
    }
    return {1.0 + std::clamp(found.mean, -params_.max_scale_error, params_.max_scale_error),
            found.wide_probability};
}

void PivotFilter::reset_lever_arm(const Eigen::Vector3d& up_sensor) {
    if (!is_sensor_plausible()) reset_sensor_errors();
    lever_arm_ = params_.lever_arm_m * quad_of(up_sensor);
    reset_covariance(kLeverArm, 3, 0.0);
    const double horizontal = square(params_.lever_arm_horizontal_sigma_m);
    covariance_.block<3, 3>(kLeverArm, kLeverArm) =
        horizontal * Eigen::Matrix3d::Identity() +
        (square(params_.lever_arm_sigma_m) - horizontal) * up_sensor * up_sensor.transpose();
    save_calibration();
}

PivotFilter::Calibration::Values PivotFilter::calibration_values() const {
    Calibration::Values values;
    values << vector_of(state_.acc_bias), state_.acc_scale.lanes[0], gyr_scale_, delay_s_,
        lever_arm_m();
    return values;
}

PivotFilter::Calibration PivotFilter::calibration() const {
    return {calibration_values(),
            covariance_.block<kCalibrationSize, kCalibrationSize>(kAccBias, kAccBias)};
}

void PivotFilter::restore_calibration() {
    const auto saved = [this](int index) { return saved_.values[index - kAccBias]; };
    state_.acc_bias = quad(saved(kAccBias), saved(kAccBias + 1), saved(kAccBias + 2));
    state_.acc_scale = all_lanes(saved(kAccScale));
    state_.gyr_scale = all_lanes(gyr_scale_ = saved(kGyrScale));
    delay_s_ = saved(kDelay);
    lever_arm_ = quad(saved(kLeverArm), saved(kLeverArm + 1), saved(kLeverArm + 2));
    reset_covariance(kAccBias, kCalibrationSize, 0.0);
    covariance_.block<kCalibrationSize, kCalibrationSize>(kAccBias, kAccBias) = saved_.covariance;
}

void PivotFilter::start(Quad acc, Quad gyr, const Eigen::Quaterniond& nav_from_sensor,
                        double tilt_sigma_rad, double velocity_sigma_mps) {
    state_.nav_from_sensor = quad_of(nav_from_sensor);
    attitude_ = rotation_of(state_.nav_from_sensor);
    state_.position = state_.velocity = Quad{};
    state_.velocity -= pivot_velocity(gyr);
    covariance_.topRows<kGyrBias>().setZero();
    covariance_.leftCols<kGyrBias>().setZero();
    covariance_.diagonal().segment<3>(kVelocity).setConstant(square(velocity_sigma_mps));
    covariance_.diagonal().segment<2>(kTilt).setConstant(square(tilt_sigma_rad));
    integrals_ = {};
    gravity_ = {0.0, state_.velocity.lanes[2]};
    gravity_at_update_ = {};
    state_.acc = times(attitude_, state_.force(acc)) - quad(0, 0, kGravity);
    attitude_at_origin_ = attitude_at_update_ = attitude_;
    state_at_update_ = state_;
}

void PivotFilter::skip_rest(double duration_s) {
    covariance_.diagonal().segment<2>(kTilt).array() += square(params_.tilt_walk_rad) * duration_s;
}

void PivotFilter::rewind() {
    state_.nav_from_sensor = state_at_update_.nav_from_sensor;
    state_.position = state_at_update_.position;
    state_.velocity = state_at_update_.velocity;
    state_.acc = state_at_update_.acc;
    attitude_ = attitude_at_update_;
    integrals_ = {};
    gravity_ = gravity_at_update_;
    gravity_.integral_mps += state_.velocity.lanes[2];
}

void PivotFilter::accumulate_kernel(const Strapdown& advanced, const NoiseSums& sums,
                                    double period_s) {
    const double dt = sums.duration_s;
    const Quad whole = all_lanes(dt);
    const Quad half = 0.5 * whole;
    const Quad force = advanced.velocity - state_.velocity + whole * quad(0, 0, kGravity);
    state_.nav_from_sensor = normalized(advanced.nav_from_sensor);
    state_.position = advanced.position;
    state_.velocity = advanced.velocity;
    state_.acc = advanced.acc;
    const QuadColumns axes = rotation_of(state_.nav_from_sensor);

    Integrals& integral = integrals_;
    integral.duration_s += dt;
    integral.force2 += whole * integral.force + half * force;
    integral.force += force;
    ODOGRAPH_UNROLL
    for (int i = 0; i < 3; ++i) {
        const Quad half_step = (0.5 * half) * (attitude_[i] + axes[i]);
        const Quad attitude = integral.attitude[i] + half_step;
        integral.attitude2[i] += whole * attitude;
        integral.attitude[i] = attitude + half_step;
        const Quad increment = cross(force, attitude * quad(1, 1, 0));
        integral.position_per_gyr_bias[i] +=
            whole * integral.velocity_per_gyr_bias[i] + half * increment;
        integral.velocity_per_gyr_bias[i] += increment;
    }
    const Quad per_gyr_scale =
        cross(integral.tilt_per_gyr_scale, force) + advanced.velocity_per_gyr_scale;
    integral.tilt_per_gyr_scale += advanced.turned * quad(1, 1, 0);
    integral.position_per_gyr_scale +=
        whole * integral.velocity_per_gyr_scale + half * per_gyr_scale;
    integral.velocity_per_gyr_scale += per_gyr_scale;
    integral.position_per_delay +=
        whole * integral.velocity_per_delay + half * advanced.velocity_per_delay;
    integral.velocity_per_delay += advanced.velocity_per_delay;
    const Quad uncorrected =
        force + half * (times(attitude_, state_.acc_bias) + times(axes, state_.acc_bias));
    gravity_.duration_s += dt;
    gravity_.by_delay_mps += delay_s_ * advanced.velocity_per_delay.lanes[2];
    gravity_.integral_mps += uncorrected.lanes[2] / state_.acc_scale.lanes[0];
    attitude_ = axes;
    const Params& noise = params_;
    const double velocity_variance =
        square(noise.velocity_walk_mps) * dt +
        period_s * square(noise.velocity_walk_per_acc) * sums.acc_squares +
        square(period_s) *
            (square(noise.velocity_per_second_difference) * sums.acc_second_differences +
             square(noise.clipped_or_missing_error) * sums.acc_clipped_or_missing);
    const double tilt_variance =
        square(noise.tilt_walk_rad) * dt +
        period_s * (square(noise.tilt_walk_per_rate) * sums.gyr_squares +
                    square(noise.tilt_walk_at_full_scale_rad) * sums.near_full_scale) +
        square(period_s) * (square(noise.tilt_per_second_difference) * sums.gyr_second_differences +
                            square(noise.clipped_or_missing_error) * sums.gyr_clipped_or_missing);
    integral.noise.advance(whole, square(kGravity) * tilt_variance * quad(1, 1, 0),
                           all_lanes(velocity_variance));
}

void PivotFilter::accumulate(const Strapdown& advanced, const NoiseSums& sums, double period_s) {
    with_widest_packs([&](auto /*bytes*/)
                          ODOGRAPH_KERNEL { accumulate_kernel(advanced, sums, period_s); });
}

double PivotFilter::horizontal_variance(const QuadColumns& per_gyr_bias) const {
    Quad variances{};
    for (int i = 0; i < 3; ++i) {
        const double* column = &covariance_(kGyrBias, kGyrBias + i);
        variances += per_gyr_bias[i] * times(per_gyr_bias, quad(column[0], column[1], column[2]));
    }
    return std::max(0.0F, variances.lanes[0] + variances.lanes[1]);
}

double PivotFilter::acceleration_sigma_mps2() const {
    const double tilt = covariance_(kTilt, kTilt) + covariance_(kTilt + 1, kTilt + 1) +
                        horizontal_variance(integrals_.attitude);
    return std::sqrt(square(kGravity) * (0.5 * tilt + covariance_(kAccScale, kAccScale)) +
                     covariance_.diagonal().segment<3>(kAccBias).mean() +
                     integrals_.noise.aa.lanes[0]);
}

double PivotFilter::velocity_sigma_mps() const {
    const double tilt = covariance_(kTilt, kTilt) + covariance_(kTilt + 1, kTilt + 1);
    const double velocity = covariance_(kVelocity, kVelocity) +
                            covariance_(kVelocity + 1, kVelocity + 1) +
                            horizontal_variance(integrals_.velocity_per_gyr_bias);
    return std::sqrt(0.5 * (velocity + square(kGravity * integrals_.duration_s) * tilt) +
                     integrals_.noise.vv.lanes[0]);
}

void PivotFilter::apply_transition() {
    // F - I: what each error from the tilt on adds to the position (block 0) and to the velocity
    // (block 1). The tilt itself depends on the gyroscope's bias and scale alone.
    constexpr int kSources = kLeverArm - kTilt;
    const Integrals& integral = integrals_;
    std::array<std::array<Quad, kSources>, 2> blocks{};
    for (int k = 0; k < 2; ++k) {
        const Quad force = k == 0 ? integral.force2 : integral.force;
        blocks[k][0] = cross(quad(1, 0, 0), force);
        blocks[k][1] = cross(quad(0, 1, 0), force);
        blocks[k][kAccScale - kTilt] = force;
        blocks[k][kGyrScale - kTilt] =
            k == 0 ? integral.position_per_gyr_scale : integral.velocity_per_gyr_scale;
        blocks[k][kDelay - kTilt] =
            k == 0 ? integral.position_per_delay : integral.velocity_per_delay;
        for (int i = 0; i < 3; ++i) {
            blocks[k][kGyrBias - kTilt + i] =
                k == 0 ? integral.position_per_gyr_bias[i] : integral.velocity_per_gyr_bias[i];
            blocks[k][kAccBias - kTilt + i] =
                Quad{} - (k == 0 ? integral.attitude2[i] : integral.attitude[i]);
        }
    }
    with_widest_packs([&blocks, &integral, p = covariance_.data()](auto bytes) ODOGRAPH_KERNEL {
        const auto column = [p](std::ptrdiff_t j) ODOGRAPH_KERNEL { return p + j * kSize; };
        // Multiplies the first rows by Fᵀ from the right. Only the columns of position, velocity
        // and tilt change.
        const auto transform = [&](auto rows) ODOGRAPH_KERNEL {
            using Column = PackedColumn<decltype(rows)::value, decltype(bytes)::value>;
            for (int j = 0; j < kTilt; ++j) {
                Column next = Column::load(column(j));
                if (j < kVelocity) next.add(integral.duration_s, column(kVelocity + j));
                const std::array<Quad, kSources>& sources = blocks[j < kVelocity ? 0 : 1];
                const int axis = j < kVelocity ? j : j - kVelocity;
                ODOGRAPH_UNROLL
                for (int i = 0; i < kSources; ++i)
                    next.add(sources[i].lanes[axis], column(kTilt + i));
                next.store(column(j));
            }
            for (int axis = 0; axis < 2; ++axis) {
                Column next = Column::load(column(kTilt + axis));
                ODOGRAPH_UNROLL
                for (int i = 0; i < 3; ++i)
                    next.add(-integral.attitude[i].lanes[axis], column(kGyrBias + i));
                next.add(integral.tilt_per_gyr_scale.lanes[axis], column(kGyrScale));
                next.store(column(kTilt + axis));
            }
        };
        transform(std::integral_constant<int, kSize>{});
        for (int j = kGyrBias; j < kSize; ++j) {
            ODOGRAPH_UNROLL
            for (int i = 0; i < kGyrBias; ++i) column(j)[i] = column(i)[j];
        }
        ODOGRAPH_UNROLL
        for (int i = 0; i < kGyrBias; ++i) {
            ODOGRAPH_UNROLL
            for (int j = 0; j < i; ++j) {
                const double above = column(i)[j];
                column(i)[j] = column(j)[i];
                column(j)[i] = above;
            }
        }
        transform(std::integral_constant<int, kGyrBias>{});
        ODOGRAPH_UNROLL
        for (int i = 0; i < kGyrBias; ++i) {
            ODOGRAPH_UNROLL
            for (int j = 0; j < i; ++j) column(j)[i] = column(i)[j];
        }
    });
}

void PivotFilter::propagate_covariance() {
    const Integrals& integral = integrals_;
    if (integral.duration_s == 0.0) return;
    apply_transition();
    auto& p = covariance_;
    const auto add = [&p](int i, int j, double value) { p(i, j) = p(j, i) += value; };
    const ProcessNoise& noise = integral.noise;
    const double drifting_s = calibration_held_ ? 0.0 : integral.duration_s;
    ODOGRAPH_UNROLL
    for (int i = 0; i < 3; ++i) {
        p(kPosition + i, kPosition + i) += noise.pp.lanes[i];
        p(kVelocity + i, kVelocity + i) += noise.vv.lanes[i];
        add(kPosition + i, kVelocity + i, noise.vp.lanes[i]);
        p(kGyrBias + i, kGyrBias + i) += square(params_.gyr_bias_walk_radps) * integral.duration_s;
        p(kAccBias + i, kAccBias + i) += square(params_.acc_bias_walk_mps2) * drifting_s;
        if (i == 2) break;
        const int tilt = kTilt + 1 - i;
        const double tilt_per_acc = (i == 0 ? 1.0 : -1.0) / kGravity;
        p(tilt, tilt) += square(tilt_per_acc) * noise.aa.lanes[i];
        add(kVelocity + i, tilt, tilt_per_acc * noise.av.lanes[i]);
        add(kPosition + i, tilt, tilt_per_acc * noise.ap.lanes[i]);
    }
    p(kDelay, kDelay) += square(params_.delay_walk_s) * drifting_s;
    // The lever arm is unobservable in standing, so its variance must not grow without bound.
    if (p.diagonal().segment<3>(kLeverArm).sum() < square(params_.lever_arm_sigma_m)) {
        p.diagonal().segment<3>(kLeverArm).array() += square(params_.lever_arm_walk_m) * drifting_s;
    }
    integrals_ = {};
}

void PivotFilter::measurement_update(int first, const PivotJacobian& jacobian, Quad innovation,
                                     double variance) {
    auto calibration = covariance_.block<kCalibrationSize, kCalibrationSize>(kAccBias, kAccBias);
    Calibration::Covariance held;
    if (calibration_held_) held = calibration;
    alignas(kMaxPackBytes) Vector error{};
    with_widest_packs([&, p = covariance_.data()](auto bytes) ODOGRAPH_KERNEL {
        using Column = PackedColumn<kSize, decltype(bytes)::value>;
        const auto column = [p](std::ptrdiff_t j) ODOGRAPH_KERNEL { return p + j * kSize; };
        // Three sequential scalar updates, with a single pass over the covariance. Each has the
        // cross-covariance P hᵀ and the innovation variance h P hᵀ + R.
        alignas(kMaxPackBytes) double cross_covariances[3][kSize];
        double inverse_variances[3];
        ODOGRAPH_UNROLL
        for (int i = 0; i < 3; ++i) {
            constexpr int kLast = kSize - kGyrScale;
            double h[kLast];
            ODOGRAPH_UNROLL
            for (int k = 0; k < kLast; ++k) h[k] = jacobian[k].lanes[i];
            const auto times_h = [&](const double* x) ODOGRAPH_KERNEL {
                double sum = x[first + i];
                ODOGRAPH_UNROLL
                for (int k = 0; k < kLast; ++k) sum += h[k] * x[kGyrScale + k];
                return sum;
            };
            Column cross_covariance = Column::load(column(first + i));
            ODOGRAPH_UNROLL
            for (int k = 0; k < kLast; ++k) cross_covariance.add(h[k], column(kGyrScale + k));
            ODOGRAPH_UNROLL
            for (int k = 0; k < i; ++k)
                cross_covariance.add(-times_h(cross_covariances[k]) * inverse_variances[k],
                                     cross_covariances[k]);
            cross_covariance.store(cross_covariances[i]);
            inverse_variances[i] = 1.0 / (times_h(cross_covariances[i]) + variance);
            Column sum = Column::load(error.data());
            sum.add((innovation.lanes[i] - times_h(error.data())) * inverse_variances[i],
                    cross_covariances[i]);
            sum.store(error.data());
        }
        // Each factor takes the square root, so that the covariance stays symmetric to the last
        // bit.
        ODOGRAPH_UNROLL
        for (int i = 0; i < 3; ++i) {
            Column scaled = Column::load(cross_covariances[i]);
            scaled.scale(std::sqrt(inverse_variances[i]));
            scaled.store(cross_covariances[i]);
        }
        for (int j = 0; j < kSize; ++j) {
            Column next = Column::load(column(j));
            ODOGRAPH_UNROLL
            for (const double* scaled : cross_covariances) next.add(-scaled[j], scaled);
            next.store(column(j));
        }
    });
    if (calibration_held_) {
        calibration = held;
        std::fill(error.begin() + kAccBias, error.end(), 0.0);
    }
    inject_error(error);
}

void PivotFilter::zero_velocity_update(const StanceMeans& stance, double variance) {
    const Quad innovation = Quad{} - pivot_velocity(stance);
    // An innovation beyond the gate is put down to clipped or missing samples: inflating the
    // process noise keeps it out of the biases and the lever arm.
    const double excess = lane_sum(innovation * innovation) / params_.innovation_gate -
                          square(velocity_sigma_mps()) - variance;
    const double noise = integrals_.noise.vv.lanes[0];
    if (excess > 0.0 && noise > 0.0) integrals_.noise.scale(1.0 + excess / noise);
    propagate_covariance();
    const Quad rate = stance_rate_ = times(attitude_, state_.rate(stance.gyr));
    const QuadColumns& axes = attitude_;
    measurement_update(
        kVelocity,
        {cross(times(axes, lever_arm_), rate), Quad{} - times(axes, rotational_acc(stance)),
         cross(axes[0], rate), cross(axes[1], rate), cross(axes[2], rate)},
        innovation, variance);
}

void PivotFilter::zero_rate_update(const Eigen::Vector3d& mean_gyr, double variance) {
    propagate_covariance();
    // Beyond the gate the leg may be turning slowly, so the measurement noise is inflated.
    const Quad innovation = quad_of(mean_gyr) - state_.gyr_bias;
    const double excess = lane_sum(innovation * innovation) / params_.innovation_gate - variance -
                          covariance_.diagonal().segment<3>(kGyrBias).sum() / 3;
    stance_rate_ = Quad{};
    gyr_bias_from_rest_ = true;
    measurement_update(kGyrBias, PivotJacobian{}, innovation, variance + std::max(0.0, excess));
}

void PivotFilter::inject_error(const Vector& error) {
    const auto three = [&error](std::size_t i) {
        return quad(error[i], error[i + 1], error[i + 2]);
    };
    state_.position += three(kPosition);
    state_.velocity += three(kVelocity);
    const double later_s =
        std::clamp(delay_s_ + error[kDelay], -params_.max_delay_s, params_.max_delay_s) - delay_s_;
    delay_s_ += later_s;
    // The attitude is that of the gyroscope's latest reading, so it moves on with the delay.
    const Quad tilt =
        small_turn(quad(error[kTilt], error[kTilt + 1], 0.0) + later_s * stance_rate_);
    state_.nav_from_sensor = normalized(composed(tilt, state_.nav_from_sensor));
    const Quad gravity = quad(0, 0, kGravity);
    state_.acc = rotated(tilt, state_.acc + gravity) - gravity;
    state_.gyr_bias += three(kGyrBias);
    state_.acc_bias += three(kAccBias);
    state_.acc_scale += all_lanes(error[kAccScale]);
    state_.gyr_scale = all_lanes(gyr_scale_ += error[kGyrScale]);
    lever_arm_ += three(kLeverArm);
    state_at_update_ = state_;
    gravity_at_update_ = gravity_;
    gravity_at_update_.integral_mps -= state_.velocity.lanes[2];
    attitude_at_update_ = attitude_ = rotation_of(state_.nav_from_sensor);
}

PivotFilter::Displacement PivotFilter::displacement() const {
    Displacement displacement;
    const Eigen::Matrix3d swept = matrix_of(attitude_at_update_) - matrix_of(attitude_at_origin_);
    displacement.calibration = calibration_values();
    displacement.vector_m = vector_of(state_at_update_.position) - swept * lever_arm_m();
    // The regression of the position's error on the calibration's. An error that is known exactly
    // has no part in it.
    Calibration::Covariance covariance =
        covariance_.block<kCalibrationSize, kCalibrationSize>(kAccBias, kAccBias);
    covariance.diagonal().array() += std::numeric_limits<float>::min();
    const Eigen::LLT<Calibration::Covariance> factors(covariance);
    const auto with_position = covariance_.block<kCalibrationSize, 3>(kAccBias, kPosition);
    for (int i = 0; i < 3; ++i)
        displacement.per_calibration.row(i) =
            factors.solve(Calibration::Values(with_position.col(i)));
    const Eigen::Matrix3d conditional = covariance_.block<3, 3>(kPosition, kPosition) -
                                        displacement.per_calibration.lazyProduct(with_position);
    displacement.per_calibration.rightCols<3>() -= swept;
    const Eigen::Vector3d along =
        Eigen::Vector3d(displacement.vector_m.x(), displacement.vector_m.y(), 0.0).normalized();
    displacement.sigma_m = std::sqrt(std::max(0.0, along.dot(conditional * along)));
    return displacement;
}

void PivotFilter::reset_displacement() {
    state_.position -= state_at_update_.position;
    state_at_update_.position = Quad{};
    gravity_.duration_s -= gravity_at_update_.duration_s;
    gravity_.by_delay_mps -= gravity_at_update_.by_delay_mps;
    gravity_.integral_mps -= gravity_at_update_.integral_mps;
    gravity_at_update_ = {};
    covariance_.middleRows<3>(kPosition).setZero();
    covariance_.middleCols<3>(kPosition).setZero();
    attitude_at_origin_ = attitude_at_update_;
}

void PivotFilter::hold_heading(double max_rate_radps) {
    // For a small rotation, this is twice its vector.
    Quad turn{};
    for (int i = 0; i < 3; ++i) turn += cross(attitude_at_origin_[i], attitude_[i]);
    const double turn_rad = 0.5 * turn.lanes[2];
    if (std::abs(turn_rad) > max_rate_radps * gravity_.duration_s) return;
    state_at_update_.nav_from_sensor = state_.nav_from_sensor =
        composed(small_turn(quad(0, 0, -turn_rad)), state_.nav_from_sensor);
    attitude_at_update_ = attitude_ = rotation_of(state_.nav_from_sensor);
}

PivotFilter::GyrBias PivotFilter::gyr_bias() const {
    const Eigen::Vector3d up = vector_of(row_of(attitude_, 2));
    return {vector_of(state_.gyr_bias), up.dot(covariance_.block<3, 3>(kGyrBias, kGyrBias) * up),
            gyr_bias_from_rest_};
}

double PivotFilter::lever_arm_sigma_m() const {
    const Eigen::Vector3d up = vector_of(row_of(attitude_, 2));
    return std::sqrt(up.dot(covariance_.block<3, 3>(kLeverArm, kLeverArm) * up));
}

double PivotFilter::gravity_ratio() const {
    return (1.0 + times(attitude_, state_.acc_bias).lanes[2] / kGravity) /
           state_.acc_scale.lanes[0];
}

}  // namespace odograph
