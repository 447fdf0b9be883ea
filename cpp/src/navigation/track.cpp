#include "odograph/gait/track.hpp"

#include <algorithm>
#include <complex>

#include "navigation/position.hpp"

namespace odograph {
namespace {

std::complex<double> displacement(const Step& step) {
    return step.length_m * std::polar(1.0, step.course_rad);
}

}  // namespace

double first_straight_course(const std::vector<Step>& steps, const TrackParams& params) {
    const auto count = std::min(steps.size(), static_cast<std::size_t>(params.straight_steps));
    for (std::size_t first = 0; first + count <= steps.size(); ++first) {
        std::complex<double> chord;
        double length_m = 0.0;
        for (std::size_t i = first; i < first + count; ++i) {
            chord += displacement(steps[i]);
            length_m += steps[i].length_m;
        }
        if (std::abs(chord) > params.straightness * length_m) return std::arg(chord);
    }
    return steps.front().course_rad;
}

std::vector<TrackPoint> lay_track(const std::vector<Step>& steps, bool knows_north,
                                  const TrackParams& params) {
    std::vector<TrackPoint> track;
    if (steps.empty()) return track;
    const auto nav_from_start =
        std::polar(1.0, knows_north ? 0.0 : -first_straight_course(steps, params));
    track.reserve(steps.size() + 1);
    track.push_back({steps.front().start_s});
    for (const Step& step : steps) {
        const auto move = nav_from_start * displacement(step);
        const TrackPoint from = track.back();
        track.push_back(
            {step.end_s, from.x_m + move.real(), from.y_m + move.imag(), from.z_m + step.rise_m});
    }
    return track;
}

}  // namespace odograph
