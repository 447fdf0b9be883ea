#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "odograph/pipeline/analyzer.hpp"

namespace odograph {

/// A trunk that oscillates on all three axes in closed form, and goes north between two
/// standstills.
struct BobbingWalk {
    static constexpr double kRate_hz = 25.0;
    static constexpr double kStand_s = 3.0;
    static constexpr double kCadence_hz = 1.8;
    static constexpr double kStep_m = 0.85;

    std::vector<double> acc;
    std::vector<double> gyr;
    std::vector<GpsFix> fixes;

    explicit BobbingWalk(double walk_s) {
        constexpr double kMetresPerDegree = 111132.0;  // At 45° north.
        const auto count = static_cast<int>((walk_s + 2.0 * kStand_s) * kRate_hz);
        for (int i = 0; i < count; ++i) {
            const double t_s = i / kRate_hz;
            const double walked_s = std::clamp(t_s - kStand_s, 0.0, walk_s);
            const double on = walked_s > 0.0 && walked_s < walk_s ? 1.0 : 0.0;
            const double phase = 2.0 * kPi * kCadence_hz * walked_s;
            acc.insert(acc.end(), {on * 1.2 * std::cos(phase), on * 0.7 * std::sin(phase / 2.0),
                                   kGravity + on * 2.4 * std::sin(phase)});
            gyr.insert(gyr.end(), {0.0, 0.0, on * 0.3 * std::cos(phase / 2.0)});
            if (i % static_cast<int>(kRate_hz) != 0) continue;
            const double speed_mps = kCadence_hz * kStep_m;
            fixes.push_back(
                {t_s, 45.0 + speed_mps * walked_s / kMetresPerDegree, 7.0, on * speed_mps, 3.0});
        }
    }

    std::size_t size() const { return acc.size() / 3; }
    ImuBlock part(std::size_t first, std::size_t count) const {
        return {std::min(count, size() - first), &acc[3 * first], &gyr[3 * first]};
    }
    static Options options(Placement placement = Placement::waist) {
        Options options;
        options.placement = placement;
        options.rate_hz = kRate_hz;
        return options;
    }
    Walk analyze(const Options& options, bool refine, bool with_gps = false) const {
        Analyzer analyzer(options, refine);
        if (with_gps) analyzer.push_gps(fixes);
        analyzer.push(part(0, size()));
        return analyzer.finish();
    }
};

}  // namespace odograph
