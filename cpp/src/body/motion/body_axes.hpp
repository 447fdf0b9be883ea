#pragma once

#include <optional>
#include <vector>

#include "body/motion/body_heading.hpp"
#include "body/motion/travel_vote.hpp"
#include "body/motion/twist_detector.hpp"
#include "io/archive.hpp"

namespace odograph {

/// Finds the body's forward axis in the sensor by a vote of the steps, which starts afresh when the
/// sensor is moved. The body's heading and the side of each step follow from the axis.
class BodyAxes {
public:
    struct Params {
        TravelVoteParams vote;
        TwistDetector::Params twist;
        BodyHeading::Params heading;
        /// The sensor is not fixed to the body, so the heading follows the forward axis in it.
        bool loose = false;
        double memory_steps =
            150.0;  ///< The forward axis and the posture are means over so many steps.
        double remount_rad = 0.45;  ///< A larger change of posture starts the vote afresh.
        /// A run without a flight phase cannot overturn votes that add up to this.
        double settled_mps2 = 8.0;
        /// The axis is settled once the votes are as good as so many that agree exactly.
        double settled_steps = 2.0;
        /// The weight of a step's side score in its neighbour's, with the sign reversed.
        double side_memory = 0.8;
        /// A given forward axis within this angle of the vertical shows no direction.
        double min_forward_rad = 0.5;
        /// If it is that near the vertical in so many first steps, it is refused.
        int forward_check_steps = 4;
    };

    BodyAxes(const Params& params, const std::optional<Eigen::Vector3d>& forward_sensor);

    /// The orientation in each of the next intervals, given whether it is a walk or a run. Later
    /// ones among them count too. The result is valid until the next call.
    const std::vector<BodyOrientation>& find(const std::vector<GaitInterval>& intervals,
                                             const std::vector<Motion>& motions);
    /// Throws InputError if the forward axis that was given has turned out to be the vertical.
    void check_given() const;
    /// Saves or restores the votes for the forward axis, and the posture in which they were cast.
    void keep(Archive& archive);
    double mounting_rad() const { return heading_.mounting_rad(); }

private:
    /// Sums over the steps' votes, in sensor axes.
    struct Votes {
        Eigen::Vector3d sum = Eigen::Vector3d::Zero();
        Eigen::Matrix3d squares = Eigen::Matrix3d::Zero();
        double count = 0.0;

        void add(const Eigen::Vector3d& vote) {
            sum += vote;
            squares += vote * vote.transpose();
            count += 1.0;
        }
        void fade(double keep) {
            sum *= keep;
            squares *= keep;
            count *= keep;
        }
    };
    enum class Remount { tilted, twisted };
    struct Work {
        std::optional<Eigen::Vector3d> vote;
        Votes so_far;
        double mediolateral_mps = 0.0;
        double side_score = 0.0;
    };

    /// Whether the sensor now sits differently on the body.
    bool has_shifted(const GaitInterval& step);
    TwistDetector::Outcome test_twist(const GaitInterval& step, const Eigen::Vector3d& vote,
                                      std::complex<double> travel_mps2);
    /// Starts the vote afresh at a step, or at the lead-in before it.
    void remount(const std::vector<GaitInterval>& intervals, std::size_t step, Remount kind);
    /// Whether the forward axis was given, and is far enough from the vertical in this interval.
    bool is_given(const GaitInterval& interval) const;
    void test_given(const GaitInterval& step);
    /// Where this step takes forward to be, in sensor axes.
    std::optional<Eigen::Vector3d> vote_of(const GaitInterval& step, Motion motion,
                                           std::complex<double> travel_mps2) const;
    /// Counts the vote of the step at `i`, and notes whether the sensor is being moved in it.
    void count_vote(const std::vector<GaitInterval>& intervals, std::size_t i, Motion motion);
    void find_forward(const std::vector<GaitInterval>& intervals);
    void find_sides(const std::vector<GaitInterval>& intervals);

    Params params_;
    double same_posture_;
    std::optional<Eigen::Vector3d> given_;
    int vertical_steps_ =
        0;  ///< The first steps in which `given_` was vertical; −1 once it was not.
    std::vector<Work> work_;
    std::vector<BodyOrientation> found_;
    Votes votes_;
    Eigen::Vector3d posture_ = Eigen::Vector3d::Zero();  ///< The fading sum of the verticals.
    double side_score_ = 0.0;
    TwistDetector twist_;
    BodyHeading heading_;
};

}  // namespace odograph
