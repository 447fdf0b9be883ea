#pragma once

#include "body/contacts/interval.hpp"

namespace odograph {

/// A step's features, averaged with its neighbours' (¼, ½, ¼) so that left and right even out.
/// Horizontal vectors are complex numbers in the level frame, as the body's axes are not yet known.
struct Rhythm {
    bool flanked = false;   ///< Both neighbours are steps.
    double period_s = 0.0;  ///< The mean step time.
    /// The amplitude of the vertical acceleration at the step frequency.
    double vertical_mps2 = 0.0;
    /// The phase coherence of the vertical acceleration: 1 if all steps agree, less in a limp.
    double coherence = 1.0;
    /// The correlation of the horizontal harmonics one stride apart: 1 if they repeat, 0 in noise.
    double stride_regularity = 1.0;
    double tilt_rad = 0.0;  ///< How far the posture changed over the stride.
    Eigen::Vector3d up_sensor = Eigen::Vector3d::UnitZ();  ///< The posture: the mean vertical.
    std::complex<double> pelvis_acc_mps2;                  ///< The mean pelvis acceleration.
    /// The coherence of the pelvis acceleration: 1 if it has the same direction in each step.
    double pelvis_coherence = 0.0;
    /// The horizontal amplitude a quarter cycle ahead of the vertical one. An inverted pendulum is
    /// fastest where it is lowest, so this points forward in walking, and backward in running.
    std::complex<double> anteroposterior_mps2;
    std::complex<double> in_phase_mps2;  ///< The horizontal amplitude in phase with the vertical.
    /// The mediolateral amplitude: the part of a step's change of velocity that alternates in sign.
    std::complex<double> mediolateral_mps;
    /// The horizontal amplitude at the stride frequency, in phase with the vertical one there. An
    /// arm swings further and higher to the front than to the back, so on an arm this points
    /// forward.
    std::complex<double> swing_mps2;
    double swing_vertical_mps2 = 0.0;  ///< The vertical amplitude at the stride frequency.
    /// The pitch rate at the step frequency, as the direction in which it tips the sensor's top: a
    /// quarter cycle ahead of the vertical acceleration.
    std::complex<double> pitch_radps;
    double yaw_rate_radps = 0.0;  ///< The amplitude of the yaw rate at the stride frequency.
    /// The amplitude of the vertical acceleration at twice the step frequency.
    double overtone_mps2 = 0.0;
    double acc_sd_mps2 = 0.0;  ///< The SD of the acceleration, over all three axes.
    double asymmetry = 0.0;    ///< The share by which this step's time is off the mean step time.
    double turn_rad = 0.0;     ///< The angle turned per step, to either side.

    /// The peak-to-peak vertical excursion of a sinusoid with this amplitude and step time.
    double rise_m() const { return vertical_mps2 * period_s * period_s / (2.0 * kPi * kPi); }
};

/// The rhythm of `step` between its neighbours. At the end of a bout, one of them is no step.
Rhythm rhythm_of(const Candidate& before, const Candidate& step, const Candidate& after);

}  // namespace odograph
