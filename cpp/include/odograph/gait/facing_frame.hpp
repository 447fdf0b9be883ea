#pragma once

#include <array>
#include <optional>
#include <vector>

#include "odograph/inertial/leveller.hpp"

namespace odograph {

/// A sample in level body axes: forward, left and up.
struct FacedSample {
    double t_s = 0.0;
    Eigen::Vector3d acc = Eigen::Vector3d::Zero();  ///< Without gravity.
    Eigen::Vector3d gyr = Eigen::Vector3d::Zero();
    double heading_rad = 0.0;  ///< Anticlockwise from the start; zero without a gyroscope.
};

/// Gives the published trunk methods the axes that their papers assume, for any mounting.
///
/// Forward speed peaks at the lowest point of a walking step, and dips there in running. That phase
/// gives each stride's direction of travel as a vote. The votes are clustered, and the largest
/// cluster is taken as forward.
class FacingFrame {
public:
    struct Params {
        double align_s = 1.0;  ///< The first samples wait this long, to find the vertical.
        /// Low-pass cut-off that keeps the step frequency and damps impacts.
        double smoothing_hz = 3.0;
        /// Duration of one vote: about a stride, so that mediolateral motion cancels.
        double vote_s = 1.1;
        /// A vote needs this SD of the smoothed vertical acceleration.
        double least_sd_mps2 = 0.3;
        /// Above this vertical SD the gait is running, and the vote is reversed.
        double run_sd_mps2 = 3.2;
        /// A vote joins a cluster if the cosine between them exceeds this.
        double agreement = 0.7;
        /// Time constant with which votes fade. Shorter follows a shifting sensor sooner.
        double memory_s = 120.0;
    };

    /// `forward`, in sensor axes, is used as it is.
    FacingFrame(const Params& params, double rate_hz, bool has_gyroscope,
                const std::optional<Eigen::Vector3d>& forward = {});

    /// Calls `emit(const FacedSample&)` for each sample that is ready.
    template <typename Emit>
    void push(const ImuSample& sample, Emit&& emit) {
        if (aligned_) return emit(face(sample));
        waiting_.push_back(sample);
        if (waiting_.size() == align_count_) release(emit);
    }
    /// The signal ends here. The forward axis is kept.
    template <typename Emit>
    void flush(Emit&& emit) {
        release(emit);
        aligned_ = false;
    }

    /// The forward direction in sensor axes; empty until some gait was seen.
    std::optional<Eigen::Vector3d> forward() const;

    /// What it has learned, in sensor axes.
    struct Memory {
        Eigen::Vector3d forward_votes = Eigen::Vector3d::Zero();  ///< Their sum.
        Eigen::Vector3d gyr_bias_radps = Eigen::Vector3d::Zero();
    };
    Memory memory() const;
    /// Goes on from what another has learned. Call it before any sample.
    void remember(const Memory& memory);

private:
    template <typename Emit>
    void release(Emit& emit) {
        leveller_.align(waiting_.data(), waiting_.size());
        for (const ImuSample& sample : waiting_) emit(face(sample));
        waiting_.clear();
        aligned_ = true;
    }
    FacedSample face(const ImuSample& sample);
    void accumulate_vote(const LevelSample& level);
    void vote(const Eigen::Vector3d& direction);

    Params params_;
    double dt_s_;
    double gain_;
    std::size_t align_count_;
    int vote_count_;
    bool given_;
    Leveller leveller_;

    bool aligned_ = false;
    std::vector<ImuSample> waiting_;
    double heading_rad_ = 0.0;
    Eigen::Vector3d forward_;
    /// Horizontal acceleration in sensor axes, then the vertical one, after each of two poles.
    Eigen::Matrix<double, 4, 2> smoothed_ = Eigen::Matrix<double, 4, 2>::Zero();
    Eigen::Vector3d swept_area_ = Eigen::Vector3d::Zero();
    double vertical_squares_ = 0.0;
    int count_ = 0;
    std::array<Eigen::Vector3d, 6> clusters_;  ///< Sums of votes with similar directions.
};

/// A whole signal in body axes. Unless `forward` is given, a first pass finds it.
std::vector<FacedSample> face_samples(const std::vector<ImuSample>& samples, double rate_hz,
                                      bool has_gyroscope,
                                      const std::optional<Eigen::Vector3d>& forward = {});
/// The forward direction in sensor axes, from a pass over the whole signal.
std::optional<Eigen::Vector3d> voted_forward(const std::vector<ImuSample>& samples, double rate_hz,
                                             bool has_gyroscope);

}  // namespace odograph
