#include "odograph/inertial/foot_navigation.hpp"

#include "odograph/error.hpp"

namespace odograph {

std::vector<NavState> mechanize(const std::vector<ImuSample>& samples, double rate_hz,
                                const NavState& start, double gravity_mps2) {
    if (!(rate_hz > 0.0)) throw InputError("rate_hz must be above zero");
    std::vector<NavState> states(samples.size(), start);
    for (std::size_t i = 1; i < samples.size(); ++i) {
        states[i] = states[i - 1];
        mechanize(states[i], samples[i - 1], samples[i], 1.0 / rate_hz, gravity_mps2);
    }
    return states;
}

std::vector<double> shoe_statistic(const std::vector<ImuSample>& samples, double rate_hz,
                                   const ShoeDetector::Params& params) {
    ShoeDetector detector(params, rate_hz);
    std::vector<double> trailing(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) trailing[i] = detector.push(samples[i]);
    const auto half = static_cast<std::size_t>(detector.window() / 2);
    std::vector<double> centred(samples.size());
    for (std::size_t i = 0; i < samples.size(); ++i) {
        centred[i] = trailing[std::min(std::max(i, half) + half, samples.size() - 1)];
    }
    return centred;
}

std::vector<NavState> zupt_filter(const std::vector<ImuSample>& samples, double rate_hz,
                                  const std::vector<bool>& still,
                                  const Eigen::Quaterniond& nav_from_sensor,
                                  const ZuptFilter::Params& params) {
    return run_zupt_filter(samples, rate_hz, still, nav_from_sensor, params, {}, false).states;
}

ZuptRun run_zupt_filter(const std::vector<ImuSample>& samples, double rate_hz,
                        const std::vector<bool>& still, const Eigen::Quaterniond& nav_from_sensor,
                        const ZuptFilter::Params& params,
                        const std::optional<StepResetParams>& reset, bool with_covariances) {
    if (still.size() != samples.size()) throw InputError("still needs one flag for each sample");
    ZuptFilter filter(params, rate_hz, nav_from_sensor);
    ZuptRun run;
    run.states.reserve(samples.size());
    if (with_covariances) run.covariances.reserve(samples.size());
    Eigen::Vector3d origin_m = Eigen::Vector3d::Zero();
    std::size_t last_still = 0;
    std::optional<std::size_t> landed;
    const auto seconds = [rate_hz](std::size_t n) { return static_cast<double>(n) / rate_hz; };
    for (std::size_t i = 0; i < samples.size(); ++i) {
        run.states.push_back(filter.push(samples[i], still[i]));
        run.states.back().position += origin_m;
        if (with_covariances) run.covariances.push_back(filter.covariance());
        if (!reset || !still[i]) continue;
        if (seconds(i - last_still) > reset->min_swing_s) landed = i;
        last_still = i;
        const bool stays = i + 1 < samples.size() && still[i + 1];
        if (!landed || (stays && seconds(i + 1 - *landed) <= reset->settle_s)) continue;
        const ZuptFilter::Covariance covariance = filter.covariance();
        run.resets.push_back({i, filter.reset_step(), covariance.topLeftCorner<3, 3>(),
                              covariance.diagonal().tail<1>().value()});
        origin_m += run.resets.back().displacement_m;
        landed.reset();
    }
    return run;
}

}  // namespace odograph
