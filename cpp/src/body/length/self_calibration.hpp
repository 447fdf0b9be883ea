#pragma once

#include <functional>
#include <vector>

#include "body/length/drift_filter.hpp"
#include "body/length/step_model.hpp"

namespace odograph {

/// The final speed of one interval.
struct SpeedEstimate {
    double speed_mps = 0.0;
    double scale_sigma = 0.0;  ///< The relative error that it shares with the other intervals.
    bool mismatch = false;     ///< The gyroscope and the accelerometer were found to disagree.
};

/// Learns the scale of the step model from starts, stops and turns, where the IMU measures the
/// change of velocity, and takes each step's speed from the corrected velocity.
///
/// Evidence is gathered by episode: a bout, or a minute of a long one. Each episode weighs three
/// hypotheses: over ground, on a treadmill, or a faulty measurement. The last two keep the model.
class SelfCalibration {
public:
    struct Params {
        DriftFilter::Params filter;
        double steady_mps = 0.08;       ///< The SD of the model's velocity in steady walking.
        double per_speed_change = 0.6;  ///< The SD added per m/s of change since the last step.
        double per_turn_mps = 0.5;      ///< The SD added per radian turned since the last step.
        double edge_mps = 0.5;      ///< The SD in a bout's first and last steps, and in running.
        double per_acc_sd_s = 0.4;  ///< The SD at rest, per m/s² of acceleration SD.

        /// Where the model's innovation is this large, the evidence gets half its weight. Smaller
        /// ones are mostly the model's own noise, which would drag the scale toward zero.
        double event_mps = 0.18;
        /// The model's noise lowers the measured scale by this times the root of 1 − coherence.
        double shortfall = 0.45;
        double max_shortfall = 0.08;  ///< The most that `shortfall` corrects, as a share.

        /// The share of a step's speed that follows its episode's measurement, not the person's
        /// scale.
        double measured_share = 1.0;
        double episode_s = 60.0;  ///< A longer bout is split into episodes.
        double pause_s =
            3.2;  ///< A longer pause ends the episode. No whole number of rests is as long.
        double pool_s = 3600.0;  ///< Earlier episodes fade over this much walking.
        /// An episode whose scale has a larger SD than this cannot tell the ground from a
        /// treadmill, and counts ever less for the other episodes. Its errors would add up over
        /// many sessions.
        double pool_sigma = 0.2;
        double episode_sigma = 0.03;  ///< The SD of one episode's scale about the person's.
        /// The relative SD that no evidence removes: the accelerometer's scale-factor error.
        double floor_sigma = 0.017;
        /// A sensor that swings fast measures the scale badly: `floor_sigma` grows by this times
        /// the squared angular rate.
        double floor_per_swing_s2 = 0.0;
        double mounting_rad = 0.3;    ///< The SD of the forward axis that was found.
        double treadmill_odds = 0.1;  ///< The prior odds of a treadmill.
        /// An episode hands its odds of a treadmill on to the next, up to this.
        double max_treadmill_odds = 30.0;
        double treadmill_sigma = 0.2;  ///< The SD of the scale that a treadmill shows, about zero.
        /// The prior odds of a faulty measurement, per unit of scale.
        double fault_density = 0.02;
        /// `fault_density` for a profile that GPS has calibrated. An IMU that contradicts such a
        /// profile is far more likely to be the one at fault.
        double gps_fault_density = 1.5;

        /// The filter starts from the attitude stage's bias only if that is over so many SDs, as
        /// most gyroscopes are calibrated.
        double bias_significance = 5.0;
        /// The filter starts afresh if the attitude stage's bias is this far from its own.
        double bias_gate_radps = 0.012;
        double bias_gate_sigmas =
            3.0;  ///< The bias gate widens by so many SDs of the stage's bias.
        /// A biased gyroscope shows an uncalibrated sensor: `floor_sigma` grows by this per rad/s.
        double floor_per_bias_s = 1.0;
        double uncalibrated_sigma = 0.07;  ///< The most that a bias adds to `floor_sigma`.
        /// The steps' mean squared Mahalanobis distance fades over so many. It is 2 if all is well.
        double consistency_steps = 15.0;
        /// A step's squared Mahalanobis distance counts at most this much in the steps' mean.
        double max_mahalanobis2 = 30.0;
        /// If the steps' mean squared Mahalanobis distance exceeds this, the episode is void.
        double void_mahalanobis2 = 8.0;
        /// If the mean of the steps exceeds this, the gyroscope is blamed. A sensor that is merely
        /// uncalibrated stays below it.
        double mismatch_mahalanobis2 = 16.0;
        /// Below this rate, aliasing may void an episode, so the gyroscope is not blamed.
        double mismatch_rate_hz = 45.0;
    };

    using Emit = std::function<void(const ModelledInterval&, const SpeedEstimate&)>;

    /// With `over_ground`, the treadmill is ruled out. `personal` is the profile's for walking.
    SelfCalibration(const Params& params, double rate_hz, bool over_ground,
                    const StepScale& personal);

    void push(const ModelledInterval& interval);
    /// Hands over all intervals but the newest `keep`, each with its final speed.
    void release(std::size_t keep, const Emit& emit);
    /// Saves or restores the evidence of the scale. No interval may be held.
    void keep(Archive& archive);

private:
    struct Pool {
        double weight = 0.0;
        double offset = 0.0;  ///< The weighted sum of scale − 1.

        void keep(Archive& archive);
    };
    struct Episode {
        double start_s = 0.0;
        double end_s = 0.0;
        double treadmill_odds = 0.0;  ///< The odds before its own evidence.
        double information = 0.0;
        std::complex<double> information_vector;
        /// What it had measured before a restart, which no longer has a direction in this frame.
        Pool restored;
        double mahalanobis2 = 0.0;  ///< The highest that the steps' fading mean has been.
        // The rest are sums over the episode's steps, weighted by their speed.
        std::complex<double> forward;
        double speeds_mps = 0.0;
        double prior_sigmas = 0.0;
        double incoherence = 0.0;
        double squared_rates = 0.0;
    };
    /// An episode's estimate of c, and the probability that it was measured over ground.
    struct Measurement {
        std::complex<double> direction;
        double scale = 1.0;
        double variance = kInfinity;
        double prior_sigma = 0.0;
        double sensor_variance = 0.0;  ///< The variance that the sensor adds to every scale.
        double floor_variance = 0.0;   ///< The variance of the scale that no evidence removes.
        double p_over_ground = 1.0;
        double treadmill_odds = 0.0;
        double pool_weight = 0.0;
    };
    struct Held {
        ModelledInterval interval;
        std::size_t episode = 0;
    };

    /// The interval before, as far as the next one needs it.
    struct Previous {
        IntervalKind kind = IntervalKind::rest;
        double end_s = 0.0;
        double heading_rad = 0.0;
        double expected_mps = 0.0;
        bool has_gyroscope = false;
    };

    /// Resets the filter and ends the episode, after a gap or a shift of the sensor.
    void restart();
    /// Resets the filter where the gyroscope fails, returns, or shows a new bias.
    void follow_gyroscope(const ModelledInterval& interval);
    /// Whether the attitude stage has found a bias that the filter is too sure of itself to learn.
    bool misses_bias(const ModelledInterval& interval) const;
    double variance_of(const ModelledInterval& interval) const;
    void follow_episode(const ModelledInterval& interval);
    void test_innovation(const ModelledInterval& interval, double mahalanobis2);
    Measurement measure(const Episode& episode) const;
    double speed_of(std::size_t i, std::complex<double> c) const;

    Params params_;
    bool over_ground_;
    bool aliased_;
    double inertial_scale_;
    double fault_density_;
    DriftFilter filter_;
    std::vector<Held> held_;
    std::vector<Episode> episodes_;  ///< The first is that of the oldest held interval.
    Pool pool_;                      ///< The evidence of all earlier episodes.
    Previous last_;
    bool broken_ = true;
    /// The episode that was open at a restart, until the first step takes it up.
    std::optional<Episode> restored_;
    double restored_treadmill_odds_ = 0.0;  ///< They go to the first episode after a restart.
    double measured_until_s_ = -kInfinity;  ///< The evidence up to here is from before a restart.
    double floor_sigma_;
    double step_mahalanobis2_ = 0.0;  ///< The fading mean of the steps' squared distance.
    std::complex<double> last_velocity_mps_;
};

}  // namespace odograph
