#include "body/motion/travel_vote.hpp"

#include "signal/scalar.hpp"

namespace odograph {
namespace {

std::complex<double> limb_vote(const GaitInterval& step, bool runs,
                               const TravelVoteParams& params) {
    const Rhythm& rhythm = step.rhythm;
    const std::complex<double> ahead = rhythm.anteroposterior_mps2;
    // Without a gyroscope, a walker's swing shows mostly as gravity in the wrong axes.
    if (!step.has_gyroscope && !runs) return ahead;
    const std::complex<double> pitch = params.pitch_weight_mps * rhythm.pitch_radps;
    const double power = std::norm(rhythm.swing_mps2);
    const std::complex<double> swing =
        params.swing_weight * power / (power + square(params.swing_mps2)) *
        rhythm.swing_vertical_mps2 / (rhythm.swing_vertical_mps2 + rhythm.vertical_mps2) *
        rhythm.swing_mps2;
    // In walking, the sign of the pitch depends on how the sensor is carried, so it counts little.
    // In running, the sign of the anteroposterior amplitude does.
    const std::complex<double> running = step.has_gyroscope ? -pitch : -ahead;
    const std::complex<double> sign = swing + (runs ? running : ahead + params.pitch_share * pitch);
    // A square has twice the angle, whatever the sign, so this sum gives the axis of all three.
    const std::complex<double> axis = ahead * ahead + pitch * pitch + swing * swing;
    const double size = size_of(axis);
    return size > 0.0 ? 0.5 * (sign + axis / size * std::conj(sign)) : sign;
}

}  // namespace

std::complex<double> travel_vote(const GaitInterval& step, bool runs,
                                 const TravelVoteParams& params) {
    if (params.on_limb) return limb_vote(step, runs, params);
    return runs ? -step.rhythm.anteroposterior_mps2 : step.rhythm.pelvis_acc_mps2;
}

}  // namespace odograph
