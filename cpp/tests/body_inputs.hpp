#pragma once

#include <Eigen/Geometry>
#include <string>
#include <string_view>
#include <vector>

#include "body/motion/gait_interval.hpp"

// Hand-built intervals for the tests of the body's stages. A string spells a list of them: `.` is a
// rest, `<` a lead-in, `>` a lead-out, and any letter a step.
namespace body_inputs {

using namespace odograph;
using Complex = std::complex<double>;

constexpr double kStep_s = 0.5;
constexpr Complex kLeftward(0.0, 1.0);

inline IntervalKind kind_of(char letter) {
    return letter == '.'   ? IntervalKind::rest
           : letter == '<' ? IntervalKind::lead_in
           : letter == '>' ? IntervalKind::lead_out
                           : IntervalKind::step;
}

template <typename Interval>
std::string spelling_of(const std::vector<Interval>& intervals) {
    std::string text;
    for (const Interval& interval : intervals) text += ".<s>"[static_cast<int>(interval.kind)];
    return text;
}

/// Intervals of `kStep_s` each, with nothing but their times and kinds.
template <typename Interval>
std::vector<Interval> spelled(std::string_view letters) {
    std::vector<Interval> all(letters.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
        all[i].kind = kind_of(letters[i]);
        all[i].start_s = kStep_s * static_cast<double>(i);
        all[i].end_s = all[i].start_s + kStep_s;
        all[i].increments.duration_s = kStep_s;
    }
    return all;
}

inline Eigen::Matrix3d turned(double angle_rad, const Eigen::Vector3d& axis) {
    return Eigen::AngleAxisd(angle_rad, axis).toRotationMatrix();
}

inline Eigen::Vector2d as_vector(Complex z) { return {z.real(), z.imag()}; }

/// An ordinary step along x, at whose end the left foot lands.
inline Rhythm walking_rhythm() {
    Rhythm rhythm;
    rhythm.flanked = true;
    rhythm.period_s = kStep_s;
    rhythm.vertical_mps2 = 2.5;
    rhythm.pelvis_acc_mps2 = 0.9;
    rhythm.pelvis_coherence = 1.0;
    rhythm.anteroposterior_mps2 = 1.2;
    rhythm.mediolateral_mps = 0.15 * kLeftward;
    rhythm.yaw_rate_radps = 0.2;
    return rhythm;
}

inline Rhythm running_rhythm() {
    Rhythm rhythm = walking_rhythm();
    rhythm.period_s = 0.35;
    rhythm.vertical_mps2 = 12.0;
    rhythm.anteroposterior_mps2 = -2.0;
    rhythm.yaw_rate_radps = 0.8;
    return rhythm;
}

/// Gated intervals along x. A step runs where its letter is `r`, and else walks. It travels
/// backward where it is `b`, and to the left or right where it is `L` or `R`. The left foot lands
/// at the end of the intervals of even index.
inline std::vector<GaitInterval> gait(std::string_view letters) {
    auto all = spelled<GaitInterval>(letters);
    double t_s = 0.0;
    for (std::size_t i = 0; i < all.size(); ++i) {
        GaitInterval& interval = all[i];
        const char letter = letters[letters[i] == '<' ? i + 1 : i];
        Rhythm& rhythm = interval.rhythm;
        if (kind_of(letter) == IntervalKind::step)
            rhythm = letter == 'r' ? running_rhythm() : walking_rhythm();
        if (letter == 'b') rhythm.pelvis_acc_mps2 *= -1.0;
        if (letter == 'L') rhythm.pelvis_acc_mps2 *= kLeftward;
        if (letter == 'R') rhythm.pelvis_acc_mps2 *= -kLeftward;
        if (letter != 'r')
            rhythm.anteroposterior_mps2 *= std::polar(1.0, std::arg(rhythm.pelvis_acc_mps2));
        if (i % 2 == 1) rhythm.mediolateral_mps *= -1.0;
        interval.acc_sd_mps2 = interval.walks() ? 2.0 : 0.0;
        interval.start_s = t_s;
        interval.end_s = t_s += letter == 'r' ? rhythm.period_s : kStep_s;
    }
    return all;
}

/// One letter for each motion, as `gait` reads them, with `w` for a walk and `.` for other.
inline std::string letters_of(const std::vector<Motion>& motions) {
    std::string text;
    for (const Motion motion : motions) text += "_wrbLR."[static_cast<int>(motion)];
    return text;
}

}  // namespace body_inputs
