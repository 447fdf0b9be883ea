#include "leg/pivot_filter.hpp"

#include "analytic_motion.hpp"
#include "check.hpp"
#include "signal/scalar.hpp"

namespace pivot_filter_test {
namespace {

using namespace odograph;
using Eigen::Matrix3d;
using Eigen::Quaterniond;
using Eigen::Vector3d;
constexpr int kN = 20;
using Matrix = Eigen::Matrix<double, kN, kN>;
using Error = Eigen::Matrix<double, kN, 1>;
using Jacobian = Eigen::Matrix<double, 3, kN>;
using Params = PivotFilter::Params;

// Where position, velocity, tilt, the two biases, the two scales, the delay and the lever arm
// begin.
constexpr int kP = 0, kV = 3, kTilt = 6, kBg = 8, kBa = 11, kS = 14, kK = 15, kD = 16, kR = 17;
constexpr double kDt = 0.005;
constexpr int kBlock = 4;

Matrix3d skew(const Vector3d& v) {
    return (Matrix3d() << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0).finished();
}

/// The nonlinear model, in double precision.
struct Nominal {
    NavState nav;
    Vector3d gyr_bias = Vector3d::Zero();
    Vector3d acc_bias = Vector3d::Zero();
    double scale = 1.0;
    double gyr_scale = 1.0;
    double delay_s = 0.0;
    Vector3d lever_arm = Vector3d::Zero();

    ImuSample corrected(const ImuSample& raw) const {
        return {raw.t_s, scale * raw.acc - acc_bias, gyr_scale * (raw.gyr - gyr_bias)};
    }
    void advance(const ImuSample& from, const ImuSample& to) {
        mechanize(nav, corrected(from), corrected(to), kDt);
    }
    Vector3d pivot_velocity(const Vector3d& gyr) const {
        return nav.velocity - nav.nav_from_sensor * (gyr_scale * (gyr - gyr_bias)).cross(lever_arm);
    }
    void inject(const Error& error) {
        nav.position += error.segment<3>(kP);
        nav.velocity += error.segment<3>(kV);
        nav.nav_from_sensor =
            rotation_by({error[kTilt], error[kTilt + 1], 0.0}) * nav.nav_from_sensor;
        gyr_bias += error.segment<3>(kBg);
        acc_bias += error.segment<3>(kBa);
        scale += error[kS];
        gyr_scale += error[kK];
        delay_s += error[kD];
        lever_arm += error.segment<3>(kR);
    }
};

/// The filter of docs/methods/leg.md, with dense matrices and one step per sample.
struct DenseFilter {
    Params params;
    Nominal x;
    Matrix p = Matrix::Zero();
    Matrix transition = Matrix::Identity();  ///< Since the last update.
    Matrix noise = Matrix::Zero();           ///< Since the last update.
    double elapsed_s = 0.0;
    bool held = false;  ///< The errors from the accelerometer's bias on are consider states.

    /// The noise densities are in (m/s)²/s and rad²/s.
    void predict(const ImuSample& from, const ImuSample& to, double velocity_density,
                 double tilt_density) {
        const Matrix3d before = x.nav.nav_from_sensor.toRotationMatrix();
        x.advance(from, to);
        const Matrix3d after = x.nav.nav_from_sensor.toRotationMatrix();
        const Matrix3d attitude = 0.5 * (before + after);
        const Vector3d force = 0.5 * (before * x.corrected(from).acc + after * x.corrected(to).acc);

        Matrix a = Matrix::Zero();
        a.block<3, 3>(kP, kV).setIdentity();
        a.block<3, 2>(kV, kTilt) = -skew(force).leftCols<2>();
        a.block<3, 3>(kV, kBa) = -attitude;
        a.block<3, 1>(kV, kS) = force;
        a.block<2, 3>(kTilt, kBg) = -attitude.topRows<2>();
        const Vector3d rate = 0.5 * (before * x.corrected(from).gyr + after * x.corrected(to).gyr);
        a.block<2, 1>(kTilt, kK) = rate.head<2>();
        a.block<3, 1>(kV, kD) = rate.cross(force);
        transition = exponential(a) * transition;

        // Tilt noise reaches the velocity through gravity alone.
        a.block<3, 2>(kV, kTilt) = -skew(Vector3d(0, 0, kGravity)).leftCols<2>();
        Matrix half = Matrix::Zero();
        half.diagonal().segment<3>(kV).setConstant(0.5 * kDt * velocity_density);
        half.diagonal().segment<2>(kTilt).setConstant(0.5 * kDt * tilt_density);
        noise = sandwich(exponential(a), noise + half) + half;
        elapsed_s += kDt;
    }
    void zero_velocity_update(const Vector3d& gyr, double variance) {
        const Vector3d innovation = -x.pivot_velocity(gyr);
        const Eigen::Matrix<double, 2, 3> per_bias = transition.block<2, 3>(kV, kBg);
        const double expected =
            noise(kV, kV) + variance +
            0.5 * (p.diagonal().segment<2>(kV).sum() +
                   per_bias.lazyProduct(p.block<3, 3>(kBg, kBg)).cwiseProduct(per_bias).sum() +
                   square(kGravity * elapsed_s) * p.diagonal().segment<2>(kTilt).sum());
        const double excess = innovation.squaredNorm() / params.innovation_gate - expected;
        if (excess > 0.0) noise *= 1.0 + excess / noise(kV, kV);
        propagate();
        Jacobian h = Jacobian::Zero();
        h.middleCols<3>(kV).setIdentity();
        const Matrix3d attitude = x.nav.nav_from_sensor.toRotationMatrix();
        const Vector3d rate = x.gyr_scale * (gyr - x.gyr_bias);
        h.col(kK) = -attitude * rate.cross(x.lever_arm);
        h.col(kD) = -attitude * rate.cross(rate.cross(x.lever_arm));
        h.middleCols<3>(kR) = -attitude * skew(rate);
        const double delay_s = x.delay_s;
        update(h, innovation, variance);
        x.nav.nav_from_sensor *= rotation_by((x.delay_s - delay_s) * rate);
    }
    void zero_rate_update(const Vector3d& mean_gyr, double variance) {
        propagate();
        const Vector3d innovation = mean_gyr - x.gyr_bias;
        Jacobian h = Jacobian::Zero();
        h.middleCols<3>(kBg).setIdentity();
        update(h, innovation,
               std::max(variance, innovation.squaredNorm() / params.innovation_gate -
                                      p.diagonal().segment<3>(kBg).mean()));
    }

    static Matrix exponential(const Matrix& a) {
        return Matrix::Identity() + kDt * a + 0.5 * kDt * kDt * Matrix(a * a);
    }
    static Matrix sandwich(const Matrix& f, const Matrix& m) {
        return Matrix(f * m) * Matrix(f.transpose());
    }
    void propagate() {
        p = sandwich(transition, p) + noise;
        p.diagonal().segment<3>(kBg).array() += square(params.gyr_bias_walk_radps) * elapsed_s;
        if (held) elapsed_s = 0.0;
        p.diagonal().segment<3>(kBa).array() += square(params.acc_bias_walk_mps2) * elapsed_s;
        p(kD, kD) += square(params.delay_walk_s) * elapsed_s;
        if (p.diagonal().segment<3>(kR).sum() < square(params.lever_arm_sigma_m))
            p.diagonal().segment<3>(kR).array() += square(params.lever_arm_walk_m) * elapsed_s;
        transition.setIdentity();
        noise.setZero();
        elapsed_s = 0.0;
    }
    void update(const Jacobian& h, const Vector3d& innovation, double variance) {
        const Jacobian hp = h.lazyProduct(p);
        const Matrix3d innovation_covariance =
            hp.lazyProduct(h.transpose()) + variance * Matrix3d::Identity();
        Eigen::Matrix<double, kN, 3> gain =
            hp.transpose().lazyProduct(innovation_covariance.inverse().eval());
        if (held) gain.bottomRows<kN - kBa>().setZero();
        x.inject(gain.lazyProduct(innovation));
        // Joseph's form holds for any gain.
        p = sandwich(Matrix::Identity() - gain.lazyProduct(h), p) +
            variance * gain.lazyProduct(gain.transpose());
    }
};

/// A shank that swings, turns and rocks, so that no block of a Jacobian vanishes.
analytic::Leg shank() {
    analytic::Leg leg;
    leg.stride_m = {1.0, 0.5, 0.1};
    leg.turn_rad = 0.6;
    leg.rock_rad = 0.2;
    leg.stands_first = false;
    leg.lever_arm_m = {0.01, -0.02, 0.22};
    return leg;
}

/// The filter under test and the nonlinear model, started alike just before a swing.
struct Run {
    analytic::Leg leg = shank();
    PivotFilter filter;
    Nominal start;
    ImuSample now = read(0.9);

    Run(const Params& params, double tilt_sigma_rad, double velocity_sigma_mps) : filter(params) {
        start.nav.nav_from_sensor = leg.attitude(now.t_s);
        const Vector3d up = analytic::body_from_sensor().conjugate() * Vector3d::UnitZ();
        start.lever_arm = params.lever_arm_m * up;
        start.nav.velocity = -start.pivot_velocity(now.gyr);
        filter.reset_lever_arm(up);
        filter.start(quad_of(now.acc), quad_of(now.gyr), start.nav.nav_from_sensor, tilt_sigma_rad,
                     velocity_sigma_mps);
    }
    ImuSample read(double t_s) const {
        ImuSample sample = analytic::sample_of(leg, t_s);
        sample.gyr += Vector3d(0.01, -0.02, 0.015);
        sample.acc = 1.005 * sample.acc + Vector3d(0.1, 0.05, -0.1);
        return sample;
    }
    /// Integrates `blocks` blocks, and calls `each(from, to)` for every sample.
    template <typename Each>
    void advance(int blocks, PivotFilter::NoiseSums sums, Each&& each) {
        sums.duration_s = kBlock * kDt;
        for (int block = 0; block < blocks; ++block) {
            PivotFilter::Strapdown nav = filter.strapdown();
            for (int i = 0; i < kBlock; ++i) {
                const ImuSample next = read(now.t_s + kDt);
                nav.advance(quad_of(Vector3d(0.5 * kDt * (now.gyr + next.gyr))), quad_of(next.acc),
                            all_lanes(kDt));
                each(now, next);
                now = next;
            }
            filter.accumulate(nav, sums, kDt);
        }
    }
    void zero_velocity_update(double variance) {
        PivotFilter::StanceMeans means;
        means.gyr = quad_of(now.gyr);
        filter.zero_velocity_update(means, variance);
    }
    /// An update without information only propagates the covariance.
    void propagate() { filter.zero_rate_update(Vector3d::Zero(), 1e30); }
};

/// Each difference is in units of the dense filter's own standard deviations.
void check_alike(const PivotFilter& filter, const DenseFilter& dense) {
    const PivotFilter::Strapdown& got = filter.strapdown();
    const Nominal& x = dense.x;
    const Quaterniond rotation =
        quaternion_of(got.nav_from_sensor) * x.nav.nav_from_sensor.conjugate();
    Error difference;
    difference << vector_of(got.position) - x.nav.position,
        vector_of(got.velocity) - x.nav.velocity, 2.0 * rotation.vec().head<2>(),
        vector_of(got.gyr_bias) - x.gyr_bias, vector_of(got.acc_bias) - x.acc_bias,
        got.acc_scale.lanes[0] - x.scale, got.gyr_scale.lanes[0] - x.gyr_scale,
        filter.delay_s() - x.delay_s, filter.lever_arm_m() - x.lever_arm;
    const Matrix covariance = filter.covariance();
    double worst_state = 0.0;
    double worst_covariance = 0.0;
    for (int i = 0; i < kN; ++i) {
        worst_state = std::max(worst_state, std::abs(difference[i]) / std::sqrt(dense.p(i, i)));
        for (int j = 0; j < kN; ++j) {
            worst_covariance =
                std::max(worst_covariance, std::abs(covariance(i, j) - dense.p(i, j)) /
                                               std::sqrt(dense.p(i, i) * dense.p(j, j)));
        }
    }
    CHECK(difference.allFinite() && covariance.allFinite());
    CHECK_NEAR(worst_state, 0.0, 0.01);
    CHECK_NEAR(worst_covariance, 0.0, 0.02);
}

Params without_uncertainty() {
    Params params;
    params.lever_arm_m = 0.2;
    params.lever_arm_sigma_m = params.lever_arm_horizontal_sigma_m = params.lever_arm_walk_m = 0.0;
    params.gyr_bias_sigma_radps = params.gyr_bias_walk_radps = 0.0;
    params.acc_bias_sigma_mps2 = params.acc_bias_walk_mps2 = params.acc_scale_sigma = 0.0;
    params.gyr_scale.narrow_sigma = params.delay.wide_sigma = params.delay_walk_s = 0.0;
    params.velocity_walk_mps = params.tilt_walk_rad = 0.0;
    return params;
}

}  // namespace

TEST(pivot_filter_matches_a_dense_kalman_filter) {
    Params params;
    params.lever_arm_m = 0.18;
    params.lever_arm_sigma_m = 0.08;
    params.lever_arm_walk_m = 0.02;  // The walks are large enough to show within a second.
    params.gyr_bias_walk_radps = 0.01;
    params.acc_bias_walk_mps2 = 0.1;
    params.gyr_scale.narrow_sigma = 0.005;
    params.delay.wide_sigma = 0.005;
    params.delay_walk_s = 0.003;
    Run run(params, 0.01, 0.02);
    DenseFilter dense{params, run.start};
    const Vector3d up = run.start.lever_arm.normalized();
    dense.p.diagonal().segment<3>(kV).setConstant(square(0.02));
    dense.p.diagonal().segment<2>(kTilt).setConstant(square(0.01));
    dense.p.diagonal().segment<3>(kBg).setConstant(square(params.gyr_bias_sigma_radps));
    dense.p.diagonal().segment<3>(kBa).setConstant(square(params.acc_bias_sigma_mps2));
    dense.p(kS, kS) = square(params.acc_scale_sigma);
    dense.p(kK, kK) = square(params.gyr_scale.narrow_sigma);
    dense.p(kD, kD) = square(params.delay.wide_sigma);
    dense.p.block<3, 3>(kR, kR) = square(params.lever_arm_sigma_m) * up * up.transpose() -
                                  square(params.lever_arm_horizontal_sigma_m) * skew(up) * skew(up);

    // Each source of noise adds a like amount.
    const PivotFilter::NoiseSums sums{0.0, 200.0, 20.0, 0.01, 5.0, 1.0, 1.0, 0.05};
    const double velocity_density =
        square(params.velocity_walk_mps) +
        (square(params.velocity_walk_per_acc) * sums.acc_squares +
         kDt * square(params.velocity_per_second_difference) * sums.acc_second_differences +
         kDt * square(params.clipped_or_missing_error) * sums.acc_clipped_or_missing) /
            kBlock;
    const double tilt_density =
        square(params.tilt_walk_rad) +
        (square(params.tilt_walk_per_rate) * sums.gyr_squares +
         square(params.tilt_walk_at_full_scale_rad) * sums.near_full_scale +
         kDt * square(params.tilt_per_second_difference) * sums.gyr_second_differences +
         kDt * square(params.clipped_or_missing_error) * sums.gyr_clipped_or_missing) /
            kBlock;
    const auto advance = [&](int blocks) {
        run.advance(blocks, sums, [&](const ImuSample& from, const ImuSample& to) {
            dense.predict(from, to, velocity_density, tilt_density);
        });
    };
    const auto zero_velocity = [&] {
        run.zero_velocity_update(1e-4);
        dense.zero_velocity_update(run.now.gyr, 1e-4);
        check_alike(run.filter, dense);
    };
    const auto zero_rate = [&](const Vector3d& mean_gyr, double variance) {
        run.filter.zero_rate_update(mean_gyr, variance);
        dense.zero_rate_update(mean_gyr, variance);
        check_alike(run.filter, dense);
    };

    advance(3);
    zero_velocity();
    advance(30);  // The swing.
    zero_rate(Vector3d::Zero(), 1e30);
    for (int i = 0; i < 3; ++i) {
        advance(2);
        zero_velocity();
    }
    for (const bool held : {true, false}) {
        run.filter.hold_calibration(dense.held = held);
        advance(1);
        zero_velocity();
    }
    advance(1);
    zero_rate({0.01, -0.02, 0.015}, 1e-4);
    zero_rate({0.1, 0.1, -0.1}, 1e-6);  // Beyond the gate.
    advance(9);
    zero_velocity();  // In the next swing, so beyond the gate.
}

TEST(pivot_filter_restores_its_calibration) {
    Run run({}, 0.01, 0.02);
    const Matrix before = run.filter.covariance();
    run.advance(33, {}, [](const ImuSample& /*from*/, const ImuSample& /*to*/) {});
    run.zero_velocity_update(1e-4);
    CHECK((run.filter.lever_arm_m() - run.start.lever_arm).norm() > 1e-5);
    run.filter.restore_calibration();
    CHECK_NEAR((run.filter.lever_arm_m() - run.start.lever_arm).norm(), 0.0, 1e-7);
    CHECK(run.filter.gravity_ratio() == 1.0);
    CHECK(run.filter.covariance().rightCols(kN - kBa) == before.rightCols(kN - kBa));
}

TEST(pivot_filter_transition_matches_finite_differences) {
    // Without noise, and with unit variance on one group of errors alone, the propagated covariance
    // holds that group's columns of the transition matrix.
    const auto check_group = [](int first, int count, const Params& params, double tilt,
                                double velocity) {
        Run run(params, tilt, velocity);
        constexpr double kStep = 1e-6;
        Nominal nominal = run.start;
        std::vector<Nominal> perturbed(count, nominal);
        for (int i = 0; i < count; ++i) perturbed[i].inject(kStep * Error::Unit(first + i));
        const auto attitude_error = [&](const Nominal& x) -> Vector3d {
            return 2.0 * (x.nav.nav_from_sensor * nominal.nav.nav_from_sensor.conjugate()).vec();
        };
        run.advance(22, {}, [&](const ImuSample& from, const ImuSample& to) {
            nominal.advance(from, to);
            for (Nominal& x : perturbed) {
                // A gyroscope that is read later leads the attitude that the error state describes.
                const auto at = [&](ImuSample sample) {
                    sample.acc = rotation_by(x.delay_s * sample.gyr) * sample.acc;
                    return sample;
                };
                x.advance(at(from), at(to));
                // The heading is no state of the filter, so its error is taken out.
                x.nav.nav_from_sensor =
                    rotation_by({0.0, 0.0, -attitude_error(x).z()}) * x.nav.nav_from_sensor;
            }
        });
        run.propagate();
        const Matrix transition = run.filter.covariance();
        for (int i = 0; i < count; ++i) {
            const Nominal& x = perturbed[i];
            Eigen::Matrix<double, kBg, 1> wanted;
            wanted << x.nav.position - nominal.nav.position, x.nav.velocity - nominal.nav.velocity,
                attitude_error(x).head<2>();
            wanted /= kStep;
            const Eigen::Matrix<double, kBg, 1> error =
                transition.col(first + i).head<kBg>() - wanted;
            for (const auto& [row, rows] : {std::pair(kP, 3), {kV, 3}, {kTilt, 2}}) {
                CHECK_NEAR(error.segment(row, rows).norm(), 0.0,
                           0.03 * wanted.segment(row, rows).norm() + 1e-6);
            }
        }
    };
    const auto with_unit = [](double Params::* sigma) {
        Params params = without_uncertainty();
        params.*sigma = 1.0;
        return params;
    };
    check_group(kV, 3, without_uncertainty(), 0.0, 1.0);
    check_group(kTilt, 2, without_uncertainty(), 1.0, 0.0);
    check_group(kBg, 3, with_unit(&Params::gyr_bias_sigma_radps), 0.0, 0.0);
    check_group(kBa, 3, with_unit(&Params::acc_bias_sigma_mps2), 0.0, 0.0);
    check_group(kS, 1, with_unit(&Params::acc_scale_sigma), 0.0, 0.0);
    Params scale = without_uncertainty();
    scale.gyr_scale.narrow_sigma = 1.0;
    check_group(kK, 1, scale, 0.0, 0.0);
    Params delay = without_uncertainty();
    delay.delay.wide_sigma = 1.0;
    check_group(kD, 1, delay, 0.0, 0.0);
}

TEST(pivot_filter_lever_arm_jacobian_matches_finite_differences) {
    Params params = without_uncertainty();
    params.lever_arm_sigma_m = params.lever_arm_horizontal_sigma_m = 1.0;
    Run run(params, 0.0, 1.0);
    Nominal nominal = run.start;
    run.advance(12, {},
                [&](const ImuSample& from, const ImuSample& to) { nominal.advance(from, to); });
    CHECK_NEAR((vector_of(run.filter.pivot_velocity(quad_of(run.now.gyr))) -
                nominal.pivot_velocity(run.now.gyr))
                   .norm(),
               0.0, 1e-4);

    // With unit priors, the update leaves I - S⁻¹ on the velocity, and -S⁻¹ H beside it.
    run.zero_velocity_update(1.0);
    const Matrix p = run.filter.covariance();
    const Matrix3d jacobian =
        -Matrix3d(Matrix3d::Identity() - p.block<3, 3>(kV, kV)).inverse() * p.block<3, 3>(kV, kR);
    for (int i = 0; i < 3; ++i) {
        constexpr double kStep = 1e-6;
        Nominal x = nominal;
        x.inject(kStep * Error::Unit(kR + i));
        const Vector3d wanted =
            (x.pivot_velocity(run.now.gyr) - nominal.pivot_velocity(run.now.gyr)) / kStep;
        CHECK(wanted.norm() > 0.5);
        CHECK_NEAR((jacobian.col(i) - wanted).norm(), 0.0, 1e-4);
    }
}

TEST(pivot_filter_gyroscope_jacobians_match_finite_differences) {
    for (const int error : {kK, kD}) {
        Params params = without_uncertainty();
        Run run(params, 0.0, 1.0);
        (error == kK ? params.gyr_scale.narrow_sigma : params.delay.wide_sigma) = 1.0;
        // In mid-swing, with the exact attitude and without a transition in between.
        constexpr double kAt_s = 1.2;
        constexpr double kStep = 1e-4;
        const auto state_at = [&](double t_s) {
            Nominal x = run.start;
            x.nav.nav_from_sensor = run.leg.attitude(t_s);
            return x;
        };
        const auto gyr_at = [&](double t_s) { return analytic::sample_of(run.leg, t_s).gyr; };
        PivotFilter filter(params);
        filter.reset_lever_arm(run.start.lever_arm.normalized());
        filter.start(Quad{}, quad_of(gyr_at(kAt_s)), run.leg.attitude(kAt_s), 0.0, 1.0);
        PivotFilter::StanceMeans means;
        means.gyr = quad_of(gyr_at(kAt_s));
        means.angular_acc =
            quad_of(Vector3d((gyr_at(kAt_s + kStep) - gyr_at(kAt_s - kStep)) / (2.0 * kStep)));
        filter.zero_velocity_update(means, 1.0);
        const Matrix p = filter.covariance();
        const Vector3d jacobian =
            -Matrix3d(Matrix3d::Identity() - p.block<3, 3>(kV, kV)).inverse() *
            p.block<3, 1>(kV, error);

        const auto pivot_velocity = [&](double step) {
            const double t_s = error == kD ? kAt_s + step : kAt_s;
            Nominal x = state_at(t_s);
            x.gyr_scale += error == kK ? step : 0.0;
            return x.pivot_velocity(gyr_at(t_s));
        };
        const Vector3d wanted = (pivot_velocity(kStep) - pivot_velocity(-kStep)) / (2.0 * kStep);
        CHECK(wanted.norm() > 0.1);
        CHECK_NEAR((jacobian - wanted).norm(), 0.0, 0.01 * wanted.norm());
    }
}

TEST(pivot_filter_rewinds_to_its_latest_update) {
    const auto ignore = [](const ImuSample& /*from*/, const ImuSample& /*to*/) {};
    Run once({}, 0.01, 0.02);
    once.advance(3, {}, ignore);
    once.zero_velocity_update(1e-4);
    Run twice = once;
    twice.advance(20, {}, ignore);
    twice.filter.rewind();
    twice.now = once.now;
    for (Run* run : {&once, &twice}) {
        run->advance(30, {}, ignore);
        run->zero_velocity_update(1e-4);
    }
    CHECK(once.filter.covariance() == twice.filter.covariance());
    CHECK(once.filter.displacement().vector_m == twice.filter.displacement().vector_m);
    CHECK_NEAR(once.filter.gravity_reading().integral_mps,
               twice.filter.gravity_reading().integral_mps, 1e-9);
}

}  // namespace pivot_filter_test
