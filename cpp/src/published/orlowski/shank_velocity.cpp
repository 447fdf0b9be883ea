#include "published/orlowski/shank_velocity.hpp"

#include <algorithm>
#include <numeric>

#include "odograph/inertial/mechanization.hpp"
#include "odograph/signal/smoothing.hpp"
#include "published/resting_rate.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// The borders of the strides of swings `first` to `end`, with the rests on both sides cut off.
std::vector<std::size_t> stride_borders(const ShankSignals& signals, std::size_t first,
                                        std::size_t end, double rate_hz,
                                        const ShankParams& params) {
    const auto& swings = signals.swings;
    const auto lead = static_cast<std::size_t>(samples_in(params.lead_s, rate_hz));
    const std::size_t start = swings[first].terminal_contact;
    std::vector<std::size_t> borders = {start - std::min(start, lead)};
    // A stride holds the swing after its terminal contact, or the one that leads to its peak.
    for (std::size_t i = first; i + 1 < end; ++i) {
        std::size_t border = swings[i + 1].terminal_contact;
        if (params.borders == ShankBorders::swing) border = swings[i].peak;
        if (params.borders == ShankBorders::braking) border = swings[i].braking;
        if (params.borders == ShankBorders::mid_stance) {
            const auto stance = static_cast<double>(border - swings[i].initial_contact);
            border =
                swings[i].initial_contact + static_cast<std::size_t>(params.stance_share * stance);
        }
        borders.push_back(border);
    }
    borders.push_back(
        std::min(swings[end - 1].initial_contact + lead, signals.forward_mps2.size() - 1));
    // The leads of two walks must not overlap.
    if (first > 0)
        borders.front() =
            std::max(borders.front(), (swings[first - 1].initial_contact + start) / 2);
    if (end < swings.size()) {
        borders.back() = std::min(
            borders.back(), (swings[end - 1].initial_contact + swings[end].terminal_contact) / 2);
    }
    return borders;
}

/// Velocity from sample `from` to sample `to`, by the trapezoid rule, with its lowest at zero.
std::vector<double> plain_speeds(const ShankSignals& signals, std::size_t from, std::size_t to,
                                 double rate_hz) {
    std::vector<double> speed(to - from + 1, 0.0);
    const double* acc = &signals.forward_mps2[from];
    for (std::size_t i = 1; i < speed.size(); ++i) {
        speed[i] = speed[i - 1] + 0.5 * (acc[i - 1] + acc[i]) / rate_hz;
    }
    const double lowest = *std::min_element(speed.begin(), speed.end());
    for (double& value : speed) value -= lowest;
    return speed;
}

/// The same for the point that rests in stance, in axes that the gyroscope holds still. A stride
/// ends at the velocity that it began with, so its mean acceleration is gravity.
std::vector<double> levelled_speeds(const ImuSample* samples, std::size_t count, double rate_hz,
                                    const Eigen::Vector3d& lever_m,
                                    const Eigen::Vector3d& bias_radps, double lowest_mean_s) {
    NavState state;
    std::vector<Eigen::Vector3d> velocities(count, Eigen::Vector3d::Zero());
    ImuSample before = samples[0];
    before.gyr -= bias_radps;
    state.velocity = before.gyr.cross(lever_m);
    Eigen::Vector3d ahead = Eigen::Vector3d::Zero();
    for (std::size_t k = 1; k < count; ++k) {
        ImuSample now = samples[k];
        now.gyr -= bias_radps;
        mechanize(state, before, now, 1.0 / rate_hz, 0.0);
        ahead += velocities[k] = state.velocity - state.nav_from_sensor * now.gyr.cross(lever_m);
        before = now;
    }
    const Eigen::Vector3d up = velocities.back().normalized();
    ahead = (ahead - ahead.dot(up) * up).normalized();
    std::vector<double> speed(count);
    for (std::size_t k = 0; k < count; ++k) speed[k] = velocities[k].dot(ahead);
    const std::vector<double> means =
        centred_mean(speed, static_cast<int>(0.5 * lowest_mean_s * rate_hz));
    const double lowest = *std::min_element(means.begin(), means.end());
    for (double& value : speed) value -= lowest;
    return speed;
}

double trapezoid_sum(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) -
           0.5 * (values.front() + values.back());
}

}  // namespace

void visit_parameters(ShankParams& p, ParameterVisitor& v) {
    v.offer("filter.high_pass_hz", p.signals.high_pass_hz, 0.02, 2, "Hz",
            "Half-power point of the high-pass filter.");
    v.offer("filter.low_pass_hz", p.signals.low_pass_hz, 2, 200, "Hz",
            "Half-power point of the low-pass filter.");
    v.offer("swings.min_swing_radps", p.signals.min_swing_radps, 0.05, 10, "rad/s",
            "Least peak angular rate of a swing.");
    v.offer("swings.swing_share", p.signals.swing_share, 0, 1, "",
            "A swing's peak must also reach this share of the typical peak.");
    v.offer("swings.min_stride_s", p.signals.min_stride_s, 0.3, 3, "s",
            "Closer peaks belong to one swing.");
    v.offer("swings.max_stride_s", p.max_stride_s, 0.6, 10, "s",
            "Swings further apart have a rest between them.");
    v.offer("swings.contact_s", p.signals.contact_s, 0.1, 1.5, "s",
            "Contacts lie within this time of a swing's peak.");
    v.offer("swings.lead_s", p.lead_s, 0.05, 2, "s",
            "A walk moves this long before its first contact and after its last.");
    if (p.borders == ShankBorders::mid_stance) {
        v.offer("speed.stance_share", p.stance_share, 0, 1, "",
                "Strides are cut this far from initial to terminal contact.");
        v.offer("speed.lever_arm_m", p.lever_arm_m, 0, 0.5, "m",
                "From the point that rests in stance, about the ankle, up to the sensor.");
        v.offer("speed.lowest_mean_s", p.lowest_mean_s, 0, 0.5, "s",
                "The speed that is set to zero is the lowest mean over this time.");
    } else if (p.borders != ShankBorders::whole) {
        v.offer("speed.lowest_speed_share", p.lowest_speed_share, 0, 1, "",
                "A stride's lowest speed, as a share of its mean speed above that.");
    }
}

ShankVelocity::ShankVelocity(const std::vector<ImuSample>& samples, double rate_hz,
                             const ShankSignals& signals, const ShankParams& params)
    : speed_mps(samples.size(), 0.0) {
    const auto& swings = signals.swings;
    const bool levels = params.borders == ShankBorders::mid_stance;
    Eigen::Vector3d bias_radps = Eigen::Vector3d::Zero();
    // In a slow stance the shank seems at rest, but still turns.
    if (levels) bias_radps = resting_rate(samples, rate_hz, params.max_stride_s, bias_radps);
    const auto longest = static_cast<std::size_t>(samples_in(params.max_stride_s, rate_hz));
    for (std::size_t first = 0, end = 0; first < swings.size(); first = end) {
        for (++end; end < swings.size() && swings[end].peak - swings[end - 1].peak <= longest;)
            ++end;
        const std::vector<std::size_t> borders =
            stride_borders(signals, first, end, rate_hz, params);
        const std::vector<double> whole =
            plain_speeds(signals, borders.front(), borders.back(), rate_hz);
        for (std::size_t i = 0; i + 1 < borders.size(); ++i) {
            const std::size_t from = borders[i];
            const std::size_t to = borders[i + 1];
            std::vector<double> speed;
            if (params.borders == ShankBorders::whole) {
                speed.assign(&whole[from - borders.front()], &whole[to - borders.front()] + 1);
            } else if (levels) {
                speed = levelled_speeds(&samples[from], to - from + 1, rate_hz,
                                        params.lever_arm_m * signals.up, bias_radps,
                                        params.lowest_mean_s);
            } else {
                speed = plain_speeds(signals, from, to, rate_hz);
                const double mean_mps = trapezoid_sum(speed) / static_cast<double>(to - from);
                for (double& value : speed) value += params.lowest_speed_share * mean_mps;
            }
            std::copy(speed.begin(), speed.end(), &speed_mps[from]);
            strides.push_back({from, to, std::max(0.0, trapezoid_sum(speed) / rate_hz), i == 0});
        }
    }
}

}  // namespace odograph
