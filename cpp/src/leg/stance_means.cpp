#include "leg/stance_means.hpp"

namespace odograph {

PivotFilter::StanceMeans stance_means_at(const Ring<LegReading>& readings, std::int64_t at,
                                         int half_width, double dt_s, double delay_s) {
    const auto half = std::min<std::int64_t>({half_width, at, readings.end() - 1 - at});
    const LegReading& middle = readings[at];
    PivotFilter::StanceMeans stance;
    stance.gyr = middle.gyr;
    stance.acc = middle.acc;
    if (half == 0) return stance;
    // Velocity and angle relative to the middle sample, each summed over the samples at +k and -k.
    const Quad dt = all_lanes(dt_s);
    Quad velocity{};
    Quad angle{};
    // For a mean, the nearest whole delay will do.
    const std::int64_t shift = std::clamp<std::int64_t>(std::lround(delay_s / dt_s), half - at,
                                                        readings.end() - 1 - at - half);
    const auto gyr = [&](std::int64_t k) { return readings[at + shift + k].gyr; };
    stance.gyr = gyr(0);
    for (std::int64_t k = 1; k <= half; ++k) {
        const LegReading& after = readings[at + k];
        const LegReading& before = readings[at - k];
        const Quad rates = gyr(k) + gyr(-k);
        stance.gyr += rates;
        stance.acc += after.acc + before.acc;
        angle += dt * rates;
        const Quad change = dt * (after.acc - before.acc + cross(angle, middle.acc));
        stance.velocity_offset += velocity + 0.5 * change;
        velocity += change;
    }
    const Quad share = all_lanes(1.0 / static_cast<double>(2 * half + 1));
    stance.gyr = share * stance.gyr;
    stance.acc = share * stance.acc;
    stance.velocity_offset = share * stance.velocity_offset;
    stance.angular_acc = 0.5 / (dt_s * static_cast<double>(half)) * (gyr(half) - gyr(-half));
    return stance;
}

}  // namespace odograph
