#include "navigation/position.hpp"

#include "odograph/error.hpp"
#include "signal/scalar.hpp"

namespace odograph {

std::vector<Warning> FixCounts::warnings() const {
    constexpr std::int64_t kFixesPerOutlier = 20;
    if (ignored == 0 || kFixesPerOutlier * ignored < given) return {};
    return {{"fixes_ignored",
             std::to_string(ignored) + " of " + std::to_string(given) +
                 " fixes were ignored, as they lay far from the track or outside the recording. "
                 "Check their clock, their sigma_m and the start, and that y is to the left of x. "
                 "Distance is not affected."}};
}

std::vector<MappedFix> mapped_fixes(const std::vector<LocalFix>& fixes,
                                    const FusionParams& params) {
    constexpr double kFurthest_m = 1e8;
    constexpr double kLatest_s = 1e11;
    std::vector<MappedFix> mapped;
    for (const LocalFix& fix : fixes) {
        if (std::isnan(fix.x_m) || std::isnan(fix.y_m)) continue;
        if (!(std::abs(fix.t_s) < kLatest_s && std::hypot(fix.x_m, fix.y_m) < kFurthest_m &&
              fix.sigma_m >= 0.0 && fix.sigma_m < kFurthest_m)) {
            throw InputError(
                "a fix needs a time in seconds, x_m and y_m in metres, and a sigma_m of zero or "
                "more, all finite: give them in that order");
        }
        mapped.push_back({fix.t_s, {fix.x_m, fix.y_m}, params.accuracy_of(fix.sigma_m)});
    }
    return mapped;
}

void begin_filter(GpsFilter& filter, const std::optional<Start>& start,
                  const FusionParams& params) {
    if (!start) return filter.begin_facing(0.0, 0.0, params.first_heading_sigma_rad);
    const std::complex<double> place_m(start->x_m, start->y_m);
    if (std::isnan(start->heading_deg)) return filter.begin_at(place_m, params.start_sigma_m);
    filter.begin_facing(place_m, params.start_sigma_m,
                        std::hypot(params.first_heading_sigma_rad, params.start_heading_sigma_rad));
}

double frame_of(const std::optional<Start>& start, const Step& first) {
    const bool faces = start && !std::isnan(start->heading_deg);
    return (faces ? start->heading_deg * kDegree : 0.0) - first.heading_rad;
}

void set_position(Step& step, const Position& position) {
    step.x_m = position.place_m.real();
    step.y_m = position.place_m.imag();
    step.heading_deg = std::remainder(step.heading_rad + position.turn_rad, 2.0 * kPi) / kDegree;
    step.position_sigma_m = position.sigma_m;
}

void set_height(Step& step, double& z_m) {
    z_m += step.rise_m;
    if (step.terrain != Terrain::unknown || step.rise_m != 0.0) step.z_m = z_m;
}

}  // namespace odograph
