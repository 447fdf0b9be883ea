#pragma once

#include <functional>
#include <optional>

#include "leg/block_integrator.hpp"
#include "leg/hole_filler.hpp"
#include "leg/leg_mounting.hpp"
#include "leg/peak_restorer.hpp"
#include "leg/rest_monitor.hpp"
#include "leg/stance_means.hpp"
#include "leg/swing.hpp"
#include "odograph/inertial/shoe_detector.hpp"

namespace odograph {

/// Detects the stances of a foot or a shank, and navigates from each to the next. Detection and
/// filter form a loop, which this class owns.
///
/// The SHOE statistic is scaled to a squared speed; its root, the "SHOE speed", is also the SD of a
/// zero-velocity update (ZUPT). It has no fixed threshold. Time is cut into epochs, each
/// represented by its sample of least SHOE speed. That sample is a candidate if it is near the
/// minimum of its neighbourhood, and a stance if the filter finds the pivot slow and not braking.
class LegNavigator {
public:
    /// The defaults suit a foot.
    struct Params {
        PivotFilter::Params filter;
        HoleFiller::Params holes;
        LegMounting::Params mounting;
        BlockIntegrator::Params integrator;
        PeakRestorer::Params peaks;
        RestMonitor::Params rest;
        double epoch_s = 0.05;  ///< Length of an epoch, which has at most one ZUPT.
        /// Window of the SHOE statistic. Longer misses short stances.
        double shoe_window_s = 0.05;
        double shoe_speed_per_rate_m = 0.05;  ///< SHOE speed in m/s per rad/s of angular rate.
        double shoe_speed_per_acc_s = 0.02;   ///< SHOE speed in m/s per m/s² of acceleration.
        /// Added SD of a ZUPT, in m/s per m/s² of the pivot's acceleration.
        double zupt_sigma_per_acc_s = 0.04;
        /// Floor of a ZUPT's SD. Larger trusts every stance less.
        double min_zupt_sigma_mps = 0.01;
        /// Below this SHOE speed the navigation starts without searching further.
        double start_shoe_speed_mps = 0.02;
        /// A ZUPT uses means over this time, against soft-tissue artefact.
        double smoothing_s = 0.06;
        /// If the pivot's mean acceleration is above this, the window may reach beyond a short
        /// stance, as in a jog. One of half the length is then tried too.
        double short_stance_acc_mps2 = 1.5;

        /// An epoch is compared with those within this time before and after it.
        double neighbourhood_s = 0.2;
        /// A candidate's SHOE speed is at most this many times its neighbourhood's minimum.
        double candidate_ratio = 1.7;
        double max_pivot_acc_mps2 = 1.5;  ///< The pivot may always accelerate this much in stance.
        /// The pivot may also accelerate by the swing's peak speed over this time. More is braking.
        double braking_time_s = 1.0;
        /// Speed gate: a pivot estimated slower than this may be in stance.
        double gate_mps = 0.15;
        /// The speed gate widens by this many SDs of the filter's velocity.
        double gate_sigmas = 2.5;
        /// The speed gate widens by at most this share of the swing's peak speed.
        double gate_share = 0.25;
        /// The speed gate widens by this share of the swing's peak speed at a local minimum of SHOE
        /// that is similar to the last stance.
        double wide_gate_share = 0.4;
        /// At such a minimum the speed gate is at least this many SDs of the filter's velocity.
        double wide_gate_sigmas = 4.0;
        /// At such a minimum the limit of the acceleration is at least this many of its SDs.
        double acc_gate_sigmas = 4.0;
        /// Replaces that after a swing as fast as a run's. A foot then nears the gyroscope's full
        /// scale, and its tilt is further off than the filter knows.
        double run_acc_gate_sigmas = 8.0;
        /// The limits in SDs at such a minimum apply from this long after a ZUPT. Sooner, a swing
        /// is only beginning.
        double min_drift_s = 0.5;
        /// A SHOE speed up to this many times the last stance's is similar to it.
        double similar_stance_ratio = 2.0;
        /// Margin on the limit of similarity, added in quadrature.
        double similar_stance_margin_mps = 0.03;
        /// This far beyond the wide gate, only a local minimum of SHOE is tested. It saves time.
        double early_reject_mps = 0.6;
        /// A local minimum whose SHOE level is below this share of the last stance's skips the
        /// speed gate, because that stance was probably false.
        double override_ratio = 0.7;
        /// Only an epoch below this SHOE speed may skip the speed gate.
        double override_shoe_speed_mps = 0.15;

        /// After a swing with a lower peak speed, the speed gate, the acceleration limit and the
        /// ZUPT's floor shrink in proportion, because a shuffle's swing looks much like a stance.
        double brisk_swing_mps = 2.5;
        double min_threshold_scale = 0.25;  ///< The thresholds shrink to no less than this share.
        /// A rejected candidate is tested as a running stance if its whole neighbourhood is above
        /// this SHOE speed.
        double run_shoe_speed_mps = 0.12;
        /// Any epoch is tested as a running stance if its whole neighbourhood is above this SHOE
        /// speed.
        double run_any_epoch_shoe_speed_mps = 0.25;
        /// A running stance must follow a swing with a higher peak speed.
        double run_swing_mps = 4.6;
        /// In a running stance the pivot is slower than this share of the swing's peak speed.
        double run_stance_share = 0.15;

        double min_swing_s = 0.2;     ///< A shorter break in a stance is no swing.
        double min_swing_mps = 0.25;  ///< A movement with a lower peak speed is no swing.
        /// A swing is reported after this much stance. Longer adds ZUPTs, and delay.
        double settle_s = 0.15;
        double standing_s = 0.5;          ///< A stance that lasts longer is standing.
        double standing_spacing_s = 0.2;  ///< Time between ZUPTs in standing. Longer is cheaper.
        double lost_s = 2.5;  ///< After this long without a stance, the navigation restarts.
        /// A swing that is no stride, and ends with a larger innovation, had lost the stance too.
        double lost_innovation_mps = 1.0;
        /// A start is at the least SHOE level within this time, which should hold a stride.
        double search_s = 1.4;
        /// SD of the initial tilt, in rad per m/s of SHOE speed.
        double start_tilt_per_shoe_speed = 1.0;

        /// The calibration is learned for this long after a stride or the onset of a movement, and
        /// taken back if no stride follows. At rest it is unobservable, and noise would move it.
        double learning_s = 3.0;
        /// The calibration is learned for at least this long after the first sample, and kept,
        /// because the size of gravity needs no stride.
        double first_learning_s = 15.0;
        /// A stance with a higher angular rate is the onset of a movement.
        double moving_radps = 0.1;
        /// A stride whose innovation is below this share of its peak speed confirms the gyroscope's
        /// bias. A restart goes back to the last bias that was confirmed.
        double confirming_share = 0.15;
        /// Each ZUPT in standing has this weight in the size of gravity that is read at rest.
        double rest_gravity_weight = 0.1;

        /// In standing, a slower change of heading is the gyroscope's drift, and is taken back.
        double max_drift_radps = 0.01;
    };
    /// Returns whether the swing was a stride.
    using Report = std::function<bool(const Swing&)>;

    LegNavigator(const Params& params, double rate_hz);

    void push(const ImuSample* samples, std::size_t count, const Report& report);
    /// The signal ends here. The estimates of the sensor errors and of the lever arm are kept.
    void flush(const Report& report);

    /// The sensor's errors may have changed, or were learned from a faulty signal. With
    /// `suspects_scale` the gyroscope's scale is estimated too.
    void relearn_sensor_errors(bool suspects_scale) {
        relearn_ = true;
        suspects_scale_ = suspects_scale;
    }

    /// Saves or restores the sensor's errors, the lever arm and the mounting.
    void keep(Archive& archive);
    /// The attitude in the latest stance; none if the nav frame has changed since the last swing.
    std::optional<Eigen::Quaterniond> stance_attitude() const;
    /// The next swing's heading counts from the latest stance, though the navigation has restarted.
    void accept_heading() { swing_.heading_reset = swing_.heading_reset && !tracking_; }

    /// The time of the latest sample, also during a report.
    double now_s() const { return readings_.back().t_s; }
    /// Whether the last swing is reported, and the ZUPTs go on.
    bool is_standing() const {
        return tracking_ && !landing_ && !is_over(params_.standing_s, last_zupt_at_);
    }
    /// So much standing is left out before the next sample.
    void skip_rest(double duration_s) { filter_.skip_rest(duration_s); }
    const PivotFilter& filter() const { return filter_; }
    /// The calibration of the known mounting.
    PivotFilter::Calibration calibration() const {
        return redirected_ ? filter_.saved_calibration() : filter_.calibration();
    }

private:
    using Reading = LegReading;
    struct Epoch {
        std::int64_t sample = 0;   ///< Index of the epoch's sample of least SHOE speed.
        double shoe2 = kInfinity;  ///< Squared SHOE speed of that sample.
    };
    /// Statistics of the squared SHOE speed around an epoch.
    struct Neighbourhood {
        double min2 = kInfinity;
        double max2 = 0.0;
        /// The SHOE level: geometric mean of the epoch's own value and the neighbourhood's mean.
        double level2 = 0.0;
    };

    /// Hands the readings up to `end` to the stance detector.
    inline void detect_to(std::int64_t end, const Report& report);
    inline void add_to_epoch(std::int64_t sample, double shoe2);
    inline Neighbourhood neighbourhood(std::int64_t epoch) const;
    void run(bool ending, const Report& report);
    bool find_start(bool ending);
    void start_at(std::int64_t epoch);
    void process_epoch(const Report& report);
    BlockIntegrator::Block advance_to(std::int64_t sample);
    /// Restores the clipped peaks of a swing that may end at this epoch, and integrates it again.
    void restore_peaks(std::int64_t epoch);
    void zero_rate_update();
    PivotFilter::StanceMeans stance_means(int half_width) const {
        return stance_means_at(readings_, at_, half_width, dt_s_, filter_.delay_s());
    }
    /// The factor on the stance thresholds: 1 in brisk walking, less in a shuffle.
    double threshold_scale() const;
    /// Whether the raw signal is constant and without rotation. That is a stance whatever the
    /// filter finds, for at another tilt an uncalibrated sensor reads another gravity.
    bool is_still(const Neighbourhood& nearby, const PivotFilter::StanceMeans& stance) const;
    bool is_stance(const Epoch& epoch, const Neighbourhood& nearby, double speed_mps,
                   double acc_mps2) const;
    void apply_zupt(const PivotFilter::StanceMeans& stance, double variance, const Report& report);
    /// Lets the next ZUPT teach the calibration, or holds it.
    void schedule_learning(const PivotFilter::StanceMeans& stance);
    void stand(const PivotFilter::StanceMeans& stance);
    void report_swing(const Report& report);
    void report_lost(const Report& report);
    void follow_mounting(const Eigen::Vector3d& up, bool after_stride);
    /// The vertical in sensor axes at the latest ZUPT.
    Eigen::Vector3d stance_up() const {
        return vector_of(rotated(conjugated(last_zupt_attitude_), quad(0, 0, 1)));
    }
    double seconds_since(std::int64_t sample) const {
        return static_cast<double>(at_ - sample) * dt_s_;
    }
    /// Whether `duration_s` has passed. A whole number of samples must not hang on rounding.
    bool is_over(double duration_s, std::int64_t since) const {
        return seconds_since(since) + 0.25 * dt_s_ > duration_s;
    }

    Params params_;
    double dt_s_;
    int epoch_size_;
    int neighbours_;  ///< Epochs on each side in a neighbourhood.
    int search_;      ///< Epochs in the search for a start.
    int smoothing_;   ///< Samples on each side in a stance's means.

    HoleFiller holes_;
    BlockIntegrator integrator_;
    PeakRestorer peaks_;
    RestMonitor rest_;
    ShoeDetector detector_;
    Ring<Reading> readings_;
    std::int64_t detected_ = 0;  ///< The end of the readings that the detector has seen.
    Ring<Epoch> epochs_;
    Epoch epoch_;
    int epoch_fill_ = 0;

    PivotFilter filter_;
    Ring<TrajectoryPoint> trajectory_;
    bool tracking_ = false;
    std::int64_t next_epoch_ = 0;
    std::int64_t at_ = 0;            ///< The sample that the filter has reached.
    Quad gyr_{};                     ///< The angular rate at that sample, with the delay taken out.
    std::int64_t last_zupt_at_ = 0;  ///< The sample of the latest ZUPT.
    std::int64_t updated_at_ = 0;    ///< The sample of the latest update of any kind.
    std::int64_t clipped_at_ = 0;    ///< The end of the latest block with clipping.
    std::int64_t last_zupt_epoch_ = 0;  ///< The epoch of the latest ZUPT.
    std::int64_t landed_at_ = 0;        ///< The sample of this stance's first ZUPT.
    std::int64_t origin_at_ = 0;        ///< The sample at which the filter's displacement begins.
    double peak_speed_mps_ = 0.0;       ///< The pivot's peak speed since the latest ZUPT.
    double last_swing_peak_mps_ = 0.0;  ///< The pivot's peak speed in the last swing.
    Neighbourhood last_stance_;         ///< The neighbourhood of the last stance.
    Quad last_zupt_attitude_ = quad(0, 0, 0, 1);
    Quad field_sum_ut_{};  ///< The magnetic field, summed over this landing's `field_count_` ZUPTs.
    int field_count_ = 0;
    LegMounting mounting_;
    /// The end of the time of learning; NaN before the first sample, and -∞ once it is over.
    double learn_until_s_ = kNan;
    Quad confirmed_gyr_bias_{};
    bool has_learned_ = false;  ///< The first time of learning is over.
    /// The leg is off its mounting, and the lever arm is on trial along the new vertical.
    bool redirected_ = false;
    bool relearn_ = false;
    bool suspects_scale_ = false;
    /// The size of gravity as the sensor reads it in standing; NaN until it has stood.
    double rest_gravity_mps2_ = kNan;
    Swing swing_;
    bool landing_ = false;  ///< `swing_` has ended and is not yet reported.
};

}  // namespace odograph
