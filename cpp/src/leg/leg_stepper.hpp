#pragma once

#include <vector>

#include "input/fault_spans.hpp"
#include "leg/leg_facing.hpp"
#include "leg/leg_stride.hpp"
#include "leg/stride_refiner.hpp"
#include "method/pipeline.hpp"
#include "method/setup.hpp"

namespace odograph {

/// What calibration has found for a leg sensor: the profile's model of the published method in use,
/// or else its `leg_scale`.
struct LegScale {
    double scale = 1.0;           ///< Multiplies every length.
    std::optional<double> sigma;  ///< Takes the place of each step's `scale_sigma`.
    /// It was fitted by a release that did not correct the gyroscope's delay, and so makes up for
    /// that.
    bool includes_delay = false;

    explicit LegScale(const Setup& setup);
};

/// Turns one leg's swings into strides and steps, with their motion, side and heading.
class LegStepper {
public:
    struct Params {
        LegStrideParams stride;
        LegFacing::Params facing;
        StrideRefiner::Params refiner;
        double max_stance_s = 1.8;  ///< A longer rest belongs to no stride.
        /// A stride out of rest lasts this many times its swing time.
        double first_stride_swings = 2.0;
        /// A reported stride runs from foot-flat to foot-flat, taken as this long after initial
        /// contact.
        double rest_after_s = 0.25;
        /// The contralateral contact is not seen, and is put in the middle of the stride. Live, it
        /// is put no earlier than this before the stride is known, which bounds the latency.
        double max_delay_s = 0.94;
        double min_step_s = 0.1;  ///< No step is shorter.
        /// With `refine`, a stride waits for at least this many more. The side's evidence also
        /// fades over this many strides.
        std::size_t look_ahead_strides = 128;

        double run_speed_mps = 2.4;  ///< A faster stride is running, whatever its timing.
        /// A swing longer than this share of the stride implies a flight phase.
        double run_swing_share = 0.53;
        double slow_run_mps = 1.4;  ///< With a flight phase, a stride faster than this is running.
        /// Replaces `run_swing_share` directly after a running stride.
        double keep_running_swing_share = 0.48;
        double quick_stride_s = 0.8;  ///< A stride that takes less time has a running cadence.
        /// At a running cadence, a stride faster than this is running.
        double quick_run_mps = 1.8;
        /// A stride further than this off the facing direction is sideways.
        double sideways_rad = 55.0 * kDegree;
        /// A stride further than this off the facing direction is backward.
        double backward_rad = 125.0 * kDegree;
        /// A short stride that turns this much is a pivot, and cannot begin a sideways or backward
        /// run of strides.
        double turning_rad = 50.0 * kDegree;
        double turning_m = 1.0;  ///< A longer stride is never a pivot.
        /// Only a stride that turns less than this, and goes within this of forward, tells the
        /// side.
        double straight_rad = 17.0 * kDegree;
        /// Below this size of the mean side score, the side is unknown.
        double min_side_score = 0.3;
        /// The mean side score includes this many neutral strides. More delays the decision.
        double side_prior_strides = 1.5;

        double scale_sigma = 0.005;  ///< Relative SD of the length error that no recording reveals.
        /// Added relative SD per second of clipping in a stride.
        double sigma_per_clipped_s = 0.5;
        /// Added relative SD per second of lost samples in a stride.
        double sigma_per_missing_s = 0.5;
        /// The share of a stride's own SD that is common to all strides.
        double correlated_share = 0.1;

        double max_walking_stride_m = 3.0;  ///< Only a sprinter's stride is longer.
        double max_stride_m = 5.0;          ///< No stride is longer.
        double max_sprint_stride_s = 1.0;   ///< A stride that takes longer is no sprinter's.
        double max_speed_mps = 12.0;        ///< No stride is faster.
        /// A stride that takes less time is hurried, if it is shorter than `hurried_stride_m`.
        double hurried_stride_s = 0.75;
        /// At a runner's cadence, a shorter stride is hurried. A clock that makes time too short
        /// gives such strides, because lengths shrink by its square.
        double hurried_stride_m = 0.45;
        int hurried_strides = 4;  ///< So many hurried strides in a row give a warning.
        /// A stride to which a fault adds a larger relative SD has not been measured. Like an
        /// impossible one, it takes the length of the last sound stride, or is dropped.
        double max_fault_sigma = 0.5;
        /// A stride to which faults add a smaller relative SD is sound.
        double sound_fault_sigma = 0.2;
        /// The relative SD of a length that was taken from another stride, or divided among
        /// several.
        double substitute_sigma = 0.4;
        /// A stride with a smaller innovation, as a share of its peak speed, is measured in any
        /// case.
        double sound_innovation_share = 0.15;
        /// Where the stance is lost between strides less than this apart, the walk probably went
        /// on. The distance that it would have covered widens the next stride.
        double max_interruption_s = 10.0;

        /// A stride with more lost samples has no stance, swing, angles or lift.
        double max_missing_s = 0.05;
        /// A stride that is clipped for longer has no angles or lift.
        double max_clipped_s = 0.03;
        bool on_foot = true;  ///< Only then is the sensor's pitch that of the foot.
    };

    /// The latest estimates for the sensor. They also apply to the buffered strides.
    struct Calibration {
        std::optional<PivotFilter::Calibration> filter;
        double lever_arm_sigma_m = 0.0;  ///< What the lever arm's SD is beyond the filter's.
        double scale_sigma = 0.0;
    };

    LegStepper(const Params& params, const Setup& setup, const PivotFilter::Params& filter = {});

    /// The signal begins, or goes on after a gap, at this time.
    void resume(double t_s) { resumed_s_ = t_s; }
    /// Returns whether the swing was a stride.
    bool push(const Swing& swing, const Calibration& calibration, double now_s, Findings& found);
    /// A fault of the sensor adds this relative SD to the coming strides, and to the buffered ones
    /// that end after `since_s`.
    void widen(double fault_sigma, double since_s);
    /// Throws InputError if the stated forward has proved to be near the vertical.
    void check_forward() const { facing_.check_stated(); }
    /// A rest after the last stride tells the gyroscope's bias, and so corrects the buffered
    /// strides' turns.
    void update_gyr_bias(const PivotFilter::GyrBias& bias, double t_s) {
        refiner_.update_gyr_bias(bias, t_s);
    }
    /// Saves or restores the forward axis and the side.
    void keep(Archive& archive);
    /// Where the body faces in a stance with this attitude; NaN if the heading was lost.
    double heading_rad(const Eigen::Quaterniond& nav_from_sensor) const;
    /// Unless a stride has begun the count, the heading counts from a stance with this attitude.
    void count_heading_from(const Eigen::Quaterniond& nav_from_sensor);
    /// Emits the buffered strides.
    void finish(Findings& found) { release(buffer_.size(), found); }

private:
    struct Buffered {
        LegStride stride;
        double resumed_s = 0.0;
        double known_s = 0.0;
        double fault_sigma = 0.0;
    };
    /// What is counted for a swing: `count` strides of `length_m` each.
    struct Counted {
        int count = 1;
        double length_m = 0.0;
        double fault_sigma = 0.0;  ///< The relative SD that faults add.
        Motion motion = Motion::walk;
        bool measured = false;  ///< It is the swing itself, neither divided nor replaced.
    };

    double off_facing_rad(const LegStride& stride) const;
    void update_side(const LegStride& stride);
    void release(std::size_t count, Findings& found);
    void emit(const Buffered& buffered, const StrideRefiner::Refined& refined, Findings& found);
    bool is_humanly_possible(double length_m, double duration_s, Motion motion) const;
    /// Replaces a stride that cannot be, or was not measured, and warns of the former.
    Counted count_stride(const Buffered& buffered, double length_m, double duration_s,
                         Findings& found);
    /// Warns of a runner's cadence with a shuffler's strides.
    void check_cadence(double length_m, double start_s, double end_s, Findings& found);
    Motion motion_of(const LegStride& stride, double duration_s) const;
    double scale_sigma_of(const LegStride& stride, double calibration_variance) const;
    /// Toe-off is found from one peak of the pitch rate along the stride. A sideways stride has
    /// none, and a running shank has two.
    bool shows_toe_off(Motion motion) const;
    /// The stance, swing, angles and lift of a stride that was measured, as far as faults allow.
    /// `last_contact_s` begins its stance, and is NaN if that is unknown.
    Stride foot_parameters(const LegStride& stride, double last_contact_s) const;

    Params params_;
    bool refine_;
    LegScale scale_;

    LegFacing facing_;
    StrideRefiner refiner_;
    Calibration calibration_;
    double side_score_sum_ = 0.0;  ///< The side score, summed over `side_strides_`.
    double side_strides_ = 0.0;
    std::vector<Buffered> buffer_;
    double fault_sigma_ = 0.0;
    bool heading_reset_ = true;
    double full_stride_s_ = -kInfinity;  ///< The last contact after a stride of full length.
    double resumed_s_ = -kInfinity;

    // The state after the last stride that was emitted.
    double contact_s_ = -kInfinity;
    double measured_contact_s_ = kNan;  ///< `contact_s_`, unless a fault has made that unsure.
    double rest_s_ = -kInfinity;
    Motion motion_ = Motion::walk;
    Counted sound_{0};  ///< The last sound stride; none if its count is zero.
    double sound_duration_s_ = kInfinity;
    double sound_moving_s_ = 0.0;
    double dropped_m_ = 0.0;  ///< Distance that went uncounted, and widens the next stride.
    FaultSpans implausible_;
    FaultSpans hurried_;
    int hurried_run_ = 0;  ///< Consecutive hurried strides, up to `hurried_strides`.
    double hurried_since_s_ = 0.0;
    double heading_rad_ = 0.0;
    double nav_heading_rad_ = 0.0;  ///< The facing direction in the nav frame.
};

}  // namespace odograph
