#include "body/motion/rhythm.hpp"

#include <cmath>

namespace odograph {

Rhythm rhythm_of(const Candidate& before, const Candidate& step, const Candidate& after) {
    constexpr double kTiny = 1e-9;
    // The other neighbour, which is of the same leg, replaces a missing one.
    const Candidate& a = before.is_step() ? before : after.is_step() ? after : step;
    const Candidate& b = after.is_step() ? after : a;
    const auto mean = [&](const auto& of) { return 0.25 * (of(a) + of(b)) + 0.5 * of(step); };
    const auto harmonic = [&](int axis) {
        return mean([axis](const Candidate& i) { return i.first_harmonic[axis]; });
    };

    Rhythm rhythm;
    rhythm.flanked = &a != &b;
    rhythm.period_s = mean([](const Candidate& i) { return i.duration_s(); });
    const std::complex<double> vertical = harmonic(2);
    rhythm.vertical_mps2 = size_of(vertical) + kTiny;
    rhythm.coherence =
        rhythm.vertical_mps2 /
        (mean([&](const Candidate& i) { return size_of(i.first_harmonic[2]); }) + kTiny);

    const std::complex<double> unturn = std::conj(vertical) / rhythm.vertical_mps2;
    const std::complex<double> x = harmonic(0) * unturn;
    const std::complex<double> y = harmonic(1) * unturn;
    rhythm.anteroposterior_mps2 = {x.imag(), y.imag()};
    rhythm.pelvis_acc_mps2 = mean([](const Candidate& i) { return i.pelvis_acc_mps2; });
    rhythm.pelvis_coherence =
        size_of(rhythm.pelvis_acc_mps2) /
        (mean([&](const Candidate& i) { return size_of(i.pelvis_acc_mps2); }) + kTiny);
    rhythm.in_phase_mps2 = {x.real(), y.real()};
    rhythm.mediolateral_mps =
        0.5 * rhythm.period_s *
        as_complex((step.acc_mean - 0.5 * (a.acc_mean + b.acc_mean)).head<2>());
    const Eigen::Vector3cd stride =
        0.5 * step.half_harmonic - 0.25 * (a.half_harmonic + b.half_harmonic);
    rhythm.swing_vertical_mps2 = size_of(stride.z()) + kTiny;
    const std::complex<double> unswing = std::conj(stride.z()) / rhythm.swing_vertical_mps2;
    rhythm.swing_mps2 = {(stride.x() * unswing).real(), (stride.y() * unswing).real()};
    const auto rate_ahead = [&](int axis) {
        return (mean([axis](const Candidate& i) { return i.rate_harmonic[axis]; }) * unturn).imag();
    };
    rhythm.pitch_radps = {rate_ahead(1), -rate_ahead(0)};
    // Rate and angle are a quarter cycle apart, so together they see a yaw of any phase.
    const auto yaw_against = [&](const Candidate& other) {
        return Eigen::Vector2d(step.yaw_rate_mean_radps - other.yaw_rate_mean_radps,
                               (step.heading_rad - other.heading_rad) * kPi / rhythm.period_s);
    };
    rhythm.yaw_rate_radps = 0.5 * std::sqrt(std::max(yaw_against(a).dot(yaw_against(b)), 0.0));
    rhythm.overtone_mps2 = mean([](const Candidate& i) { return size_of(i.second_harmonic[2]); });
    rhythm.acc_sd_mps2 = mean([](const Candidate& i) { return i.acc_sd_mps2; });
    rhythm.asymmetry = std::abs(step.duration_s() / rhythm.period_s - 1.0);
    rhythm.turn_rad =
        std::abs(mean([](const Candidate& i) { return i.yaw_rate_mean_radps * i.duration_s(); }));

    const Candidate& later = &a == &b ? step : b;
    double alike = 0.0;
    double power = kTiny;
    for (const auto member :
         {&IntervalFeatures::first_harmonic, &IntervalFeatures::second_harmonic}) {
        for (int axis = 0; axis < 2; ++axis) {
            alike += 2.0 * ((a.*member)[axis] * std::conj((later.*member)[axis])).real();
            power += std::norm((a.*member)[axis]) + std::norm((later.*member)[axis]);
        }
    }
    rhythm.stride_regularity = &a == &step ? 0.0 : alike / power;

    rhythm.up_sensor =
        (a.nav_from_sensor.row(2) + 2.0 * step.nav_from_sensor.row(2) + b.nav_from_sensor.row(2))
            .normalized();
    const double upright = a.nav_from_sensor.row(2).dot(later.nav_from_sensor.row(2));
    rhythm.tilt_rad = std::acos(std::clamp(upright, -1.0, 1.0));
    return rhythm;
}

}  // namespace odograph
