#pragma once

#include <array>
#include <vector>

#include "body/motion/orientation.hpp"
#include "io/archive.hpp"

namespace odograph {

/// Tells the direction of each walking step: forward, backward, left or right.
///
/// Two things show it. The pelvis acceleration points along the travel. And a start, a stop, a turn
/// or a change of direction changes the velocity, which the IMU measures for a few steps. The
/// Viterbi algorithm joins both: the best path into each direction carries the change of velocity
/// that it has left unexplained.
class DirectionFinder {
public:
    struct Params {
        /// The most evidence that one step gives: its pelvis acceleration over its vertical
        /// amplitude.
        double max_evidence = 0.45;
        /// A regular step whose anteroposterior amplitude points forward by more goes forward.
        double brisk_mps2 = 0.8;
        double backward_bias = 0.05;  ///< The evidence that each backward step needs.
        double sideways_bias = 0.15;  ///< The evidence that each sideways step needs.
        double switch_cost = 0.5;     ///< The evidence that a change of direction needs.
        double start_cost = 0.2;      ///< The evidence needed to set off other than forward.
        /// The most that an unexplained change of velocity costs in one step.
        double velocity_weight = 0.9;
        /// An unexplained change of velocity this large costs half `velocity_weight`.
        double velocity_mps = 0.7;
        double velocity_memory = 0.6;  ///< The share of an unexplained change that carries on.
        /// The speed assumed in any direction, as a share of the forward model's.
        double speed_share = 0.85;
        /// If set, every step is taken to go forward: an arm or a bag cannot tell.
        bool forward_only = false;
        /// If set, every step that was measured without a gyroscope is taken to go forward.
        bool needs_gyroscope = false;
        /// Where other evidence finds the forward axis, the pelvis acceleration must point along it
        /// in this share of the steps. Otherwise it is false, and every step goes forward.
        double min_forward_share = 0.0;
    };

    /// One interval, as far as it is known before its direction.
    struct Input {
        const GaitInterval* interval = nullptr;
        Motion motion = Motion::other;
        std::complex<double> facing;
        double forward_speed_mps = 0.0;  ///< A step's speed if it goes forward.
        bool shifts = false;             ///< While the sensor moves on the body, it shows nothing.
    };

    /// `loop_radps` is the leveller's. Without a gyroscope, only the pelvis acceleration counts.
    DirectionFinder(const Params& params, double loop_radps);

    /// The motion of each of the next intervals, with each `walk` given its direction. Later ones
    /// among them count too. The result is valid until the next call.
    const std::vector<Motion>& classify(const std::vector<Input>& inputs);
    /// Saves or restores whether the pelvis acceleration has proved credible.
    void keep(Archive& archive) {
        constexpr double kMostSteps = 1e15;
        archive.number("surplus_of_forward_steps", forward_surplus_, -kMostSteps, kMostSteps);
    }

private:
    static constexpr std::array<Motion, 4> kDirections = {Motion::walk, Motion::backward,
                                                          Motion::left, Motion::right};
    using PerDirection = std::array<double, kDirections.size()>;
    using Origins = std::array<std::size_t, kDirections.size()>;

    struct Path {
        double score = 0.0;
        std::complex<double> velocity_mps;     ///< The body's velocity in the last interval.
        std::complex<double> unexplained_mps;  ///< Measured less expected change, fading.
        // The leveller takes a lasting change of velocity for tilt. These two simulate its loop.
        std::complex<double> loop_mps;
        std::complex<double> tilt_mps2;
    };

    PerDirection pelvis_evidence(const Input& step) const;
    Origins advance(const Input& input, double speed_mps);
    std::size_t best() const;

    Params params_;
    double loop_radps_;
    std::array<Path, kDirections.size()> paths_;
    std::vector<Origins> origins_;
    std::vector<Motion> motions_;
    double last_end_s_ = -kInfinity;
    double last_duration_s_ = 0.0;
    double forward_surplus_ = 0.0;  ///< The steps that point forward, beyond `min_forward_share`.
    double step_speed_mps_ = 0.0;
};

}  // namespace odograph
