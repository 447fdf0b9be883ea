#pragma once

#include <vector>

#include "body/length/step_prior.hpp"
#include "body/motion/body_axes.hpp"
#include "body/motion/directions.hpp"
#include "body/motion/run_judge.hpp"

namespace odograph {

/// An interval with its labels, and the speed that the step-length model gives it.
struct ModelledInterval : Candidate {
    Motion motion = Motion::other;
    BodyOrientation orientation;
    SpeedPrior prior;
    /// Where the signal has shown a step to go backward or sideways, its speed as a forward one.
    std::optional<SpeedPrior> forward_prior;
};

/// Gives each interval its motion, the body's orientation and a speed. These depend on each other,
/// and this class owns both loops. Run or walk decides how a step votes for the forward axis, which
/// in turn shows that some runs are brisk walks. The direction is found with a forward step's
/// speed, and then changes that speed.
class StepModel {
public:
    struct Params {
        RunJudge::Params runs;
        BodyAxes::Params axes;
        DirectionFinder::Params direction;
        StepPrior::Params prior;
        /// The angle that a step is taken to turn without a gyroscope: about the mean of real
        /// walks.
        double unseen_turn_rad = 0.1;
        /// The speed of a lead-in or lead-out, as a share of that of the step beside it. One
        /// with less acceleration than that step is slower in proportion.
        double edge_speed_share = 0.5;
    };

    /// `loop_radps` is the leveller's. Throws InputError if the profile's models are damaged.
    StepModel(const Params& params, const Setup& setup, double loop_radps);

    /// Takes the next intervals from the gate. Later ones among them count too, so a longer list is
    /// labelled better. The result is valid until the next call.
    const std::vector<ModelledInterval>& apply(const std::vector<GaitInterval>& intervals);
    /// Throws InputError if the steps so far show that an option is wrong.
    void check_options() const { axes_.check_given(); }
    void keep(Archive& archive);
    /// The body's heading less the sensor's.
    double mounting_rad() const { return axes_.mounting_rad(); }

private:
    void find_directions(const std::vector<GaitInterval>& intervals);
    /// A lead-in or lead-out takes its motion and speed from the step beside it.
    void model_edges();

    Params params_;
    RunJudge runs_;
    BodyAxes axes_;
    StepPrior prior_;
    DirectionFinder directions_;
    std::vector<DirectionFinder::Input> inputs_;
    std::vector<ModelledInterval> modelled_;
    ModelledInterval last_step_;
};

}  // namespace odograph
