#include "leg/rest_monitor.hpp"

#include "signal/scalar.hpp"

namespace odograph {

RestMonitor::RestMonitor(const Params& params, double rate_hz)
    : params_(params), window_(samples_in(params.window_s, rate_hz)) {}

std::optional<RestMonitor::Rest> RestMonitor::close(const Eigen::Vector3d& estimated_bias) {
    const Eigen::Vector3d mean = sum_ / count_;
    const double sd = std::sqrt(std::max(0.0, squares_ / count_ - mean.squaredNorm()));
    restart();
    if (!(sd < params_.max_sd_radps && mean.norm() < params_.max_bias_radps)) return std::nullopt;
    const bool contradicts = (mean - estimated_bias).norm() > params_.jump_radps &&
                             (mean - last_mean_radps_).norm() < params_.repeat_radps;
    last_mean_radps_ = mean;
    contradictions_ = contradicts ? contradictions_ + 1 : 0;
    return Rest{mean, square(params_.min_sigma_radps + params_.sigma_per_sd * sd),
                contradictions_ >= params_.jump_rests};
}

}  // namespace odograph
