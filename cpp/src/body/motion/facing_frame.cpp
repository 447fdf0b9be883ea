#include "odograph/gait/facing_frame.hpp"

#include <algorithm>
#include <cmath>

#include "signal/scalar.hpp"

namespace odograph {

FacingFrame::FacingFrame(const Params& params, double rate_hz, bool has_gyroscope,
                         const std::optional<Eigen::Vector3d>& forward)
    : params_(params),
      dt_s_(1.0 / rate_hz),
      gain_(1.0 - std::exp(-2.0 * kPi * params.smoothing_hz * dt_s_)),
      align_count_(static_cast<std::size_t>(samples_in(params.align_s, rate_hz))),
      vote_count_(samples_in(params.vote_s, rate_hz)),
      given_(forward.has_value()),
      leveller_({}, rate_hz, has_gyroscope),
      forward_(forward.value_or(Eigen::Vector3d::Zero()).normalized()) {
    waiting_.reserve(align_count_);
    clusters_.fill(Eigen::Vector3d::Zero());
}

std::optional<Eigen::Vector3d> FacingFrame::forward() const {
    if (forward_.isZero(0.0)) return std::nullopt;
    return forward_;
}

FacingFrame::Memory FacingFrame::memory() const {
    const auto is_behind = [this](const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
        return a.normalized().dot(forward_) < b.normalized().dot(forward_);
    };
    return {*std::max_element(clusters_.begin(), clusters_.end(), is_behind),
            leveller_.gyroscope_bias_radps()};
}

void FacingFrame::remember(const Memory& memory) {
    leveller_.set_gyroscope_bias(memory.gyr_bias_radps);
    if (given_) return;
    clusters_.front() = memory.forward_votes;
    forward_ = memory.forward_votes.normalized();
}

FacedSample FacingFrame::face(const ImuSample& sample) {
    const LevelSample level = leveller_.push(sample);
    if (!given_) accumulate_vote(level);
    heading_rad_ += level.gyr.z() * dt_s_;
    Eigen::Vector2d ahead = (level.nav_from_sensor * forward_).head<2>();
    const double size = ahead.norm();
    ahead = size > 0.0 ? Eigen::Vector2d(ahead / size) : Eigen::Vector2d::UnitX();
    const auto turned = [&ahead](const Eigen::Vector3d& v) {
        return Eigen::Vector3d(ahead.x() * v.x() + ahead.y() * v.y(),
                               ahead.x() * v.y() - ahead.y() * v.x(), v.z());
    };
    return {sample.t_s, turned(level.acc), turned(level.gyr), heading_rad_};
}

void FacingFrame::accumulate_vote(const LevelSample& level) {
    Eigen::Vector4d now;
    now << level.nav_from_sensor.conjugate() * Eigen::Vector3d(level.acc.x(), level.acc.y(), 0.0),
        level.acc.z();
    const Eigen::Vector4d before = smoothed_.col(1);
    smoothed_.col(0) += gain_ * (now - smoothed_.col(0));
    smoothed_.col(1) += gain_ * (smoothed_.col(0) - before);
    // The area that horizontal and vertical acceleration sweep out together.
    swept_area_ += before.head<3>() * smoothed_(3, 1) - smoothed_.col(1).head<3>() * before[3];
    vertical_squares_ += square(before[3]);
    if (++count_ < vote_count_) return;
    const double sd_mps2 = std::sqrt(vertical_squares_ / count_);
    if (sd_mps2 > params_.least_sd_mps2) {
        vote((sd_mps2 > params_.run_sd_mps2 ? -swept_area_ : swept_area_).normalized());
    }
    swept_area_.setZero();
    vertical_squares_ = 0.0;
    count_ = 0;
}

void FacingFrame::vote(const Eigen::Vector3d& direction) {
    const auto is_smaller = [](const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
        return a.squaredNorm() < b.squaredNorm();
    };
    Eigen::Vector3d* joined = nullptr;
    double nearest = params_.agreement;
    for (Eigen::Vector3d& cluster : clusters_) {
        cluster *= 1.0 - params_.vote_s / params_.memory_s;
        const double agreement = cluster.normalized().dot(direction);
        if (agreement > nearest) {
            nearest = agreement;
            joined = &cluster;
        }
    }
    if (joined != nullptr) {
        *joined += direction;
    } else {
        *std::min_element(clusters_.begin(), clusters_.end(), is_smaller) = direction;
    }
    // The axis in use stays until another cluster is clearly larger.
    constexpr double kHysteresis = 1.5;
    const auto score = [&](const Eigen::Vector3d& cluster) {
        const bool in_use = cluster.normalized().dot(forward_) > params_.agreement;
        return cluster.norm() * (in_use ? kHysteresis : 1.0);
    };
    forward_ =
        std::max_element(clusters_.begin(), clusters_.end(), [&](const auto& a, const auto& b) {
            return score(a) < score(b);
        })->normalized();
}

std::optional<Eigen::Vector3d> voted_forward(const std::vector<ImuSample>& samples, double rate_hz,
                                             bool has_gyroscope) {
    FacingFrame::Params params;
    params.memory_s = kInfinity;
    FacingFrame frame(params, rate_hz, has_gyroscope);
    const auto ignore = [](const FacedSample& /*sample*/) {};
    for (const ImuSample& sample : samples) frame.push(sample, ignore);
    frame.flush(ignore);
    return frame.forward();
}

std::vector<FacedSample> face_samples(const std::vector<ImuSample>& samples, double rate_hz,
                                      bool has_gyroscope,
                                      const std::optional<Eigen::Vector3d>& forward) {
    FacingFrame frame({}, rate_hz, has_gyroscope,
                      forward ? forward : voted_forward(samples, rate_hz, has_gyroscope));
    std::vector<FacedSample> faced;
    faced.reserve(samples.size());
    const auto keep = [&faced](const FacedSample& sample) { faced.push_back(sample); };
    for (const ImuSample& sample : samples) frame.push(sample, keep);
    frame.flush(keep);
    return faced;
}

}  // namespace odograph
