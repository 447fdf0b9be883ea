#pragma once

#include <optional>
#include <vector>

#include "leg/swing.hpp"
#include "odograph/gait/step.hpp"
#include "signal/ring.hpp"

namespace odograph {

/// Corrects the latest strides by what the filter has learned since, and by two things that it is
/// not told: most floors are level, and most sensors have little delay and bias. It also finds each
/// stride's terrain. Equations: docs/methods/leg.md.
///
/// Nothing is fed back. A ramp that looks level while the calibration is still unsure thus leaves
/// no trace, and is found once the zero-velocity updates have narrowed the calibration.
class StrideRefiner {
public:
    /// The defaults suit a foot. A slope is a stride's rise over its horizontal length.
    struct Params {
        /// The floor's slope is the median over this many strides, or over all that still wait.
        int window_strides = 64;
        double min_length_m = 0.3;  ///< A shorter stride tells nothing of the slope.
        /// SD of the slope that the calibration does not explain, however many strides there are.
        /// Larger trusts the floor less, and the zero-velocity updates more.
        double slope_sigma = 0.003;
        double rise_sigma_m = 0.015;  ///< SD of one level stride's rise.
        /// A stride whose slope is more than this many SDs from zero is not on a level floor.
        double gate_sigmas = 2.5;

        /// A steeper stride is on stairs, and tells nothing of floors or ramps.
        double stair_slope = 0.12;
        double stair_m = 0.1;  ///< A stride that rises or falls more is never level.
        /// A stride may rise falsely by its innovation times this. Only the rest counts for its
        /// terrain.
        double rise_per_innovation_s = 0.25;
        /// It may also rise falsely by this much per second of clipped or lost samples.
        double rise_per_fault_mps = 0.5;
        /// A stride is on a ramp if the median slope around it is above this, and its own is above
        /// half of this.
        double ramp_slope = 0.03;
        int ramp_strides = 5;  ///< That median is over this many strides.

        /// A shorter delay is within the error of its estimate, and has no `delay_factor`.
        double min_delay_s = 0.005;

        /// Prior of the gyroscope's bias about the vertical, in rad/s, for as long as no rest has
        /// measured it.
        MixturePrior heading_bias = {0.004, 0.1, 0.3, 0.015};
        /// Prior of that bias once a rest has measured it. The narrow SD is that of sensors which
        /// were calibrated before use, and is about the error of a rest of one second.
        MixturePrior rested_heading_bias = {0.001, 0.05, 0.92, 0.0};
        /// A later estimate of the bias that is more than this many SDs away belongs to a bias that
        /// has jumped.
        double bias_gate_sigmas = 4.0;
    };
    struct Refined {
        Eigen::Vector3d displacement_m = Eigen::Vector3d::Zero();  ///< Without rise, if level.
        Terrain terrain = Terrain::level;
        double added_turn_rad = 0.0;
        /// The variance of the horizontal length that the calibration leaves, in m².
        double calibration_variance = 0.0;
        /// The horizontal length without the correction of the delay, over that with it.
        double delay_factor = 1.0;
    };

    /// At most `capacity` strides wait between `push` and `refined`.
    StrideRefiner(const Params& params, const PivotFilter::Params& filter, std::size_t capacity);

    /// Takes a stride that ended at `t_s`, and the calibration known by then.
    void push(const Swing& stride, const std::optional<PivotFilter::Calibration>& calibration,
              double t_s);
    /// The gyroscope's bias as known at `t_s`, if that is after the last stride.
    void update_gyr_bias(const PivotFilter::GyrBias& bias, double t_s) {
        bias_ = bias;
        bias_s_ = t_s;
    }
    /// The strides so far were measured with another calibration or mounting.
    void clear() { strides_.clear(); }

    /// Prepares `refined` for the latest `waiting` strides.
    void solve(std::size_t waiting);
    /// The stride that came `age` strides before the latest.
    Refined refined(std::size_t age) const;

private:
    using Values = PivotFilter::Calibration::Values;
    struct Kept {
        PivotFilter::Displacement displacement;
        double length_m = 0.0;
        Eigen::Vector3d up = Eigen::Vector3d::UnitZ();  ///< In sensor axes.
        PivotFilter::GyrBias bias;
        double t_s = 0.0;
        double cycle_s = 0.0;
        double false_rise_m = 0.0;  ///< How far its faults may have raised or lowered it.
    };

    double slope_of(const Kept& stride) const;
    /// The slope, less what the stride's faults explain.
    double sure_slope_of(const Kept& stride) const;
    /// Measures the median slope from the stride `first` on as zero.
    void level(std::int64_t first);
    void apply_delay_prior();
    Terrain terrain_of(std::int64_t stride) const;
    double added_turn_rad(const Kept& stride) const;

    Params params_;
    PivotFilter::Params filter_;
    Ring<Kept> strides_;
    std::optional<PivotFilter::Calibration> latest_;
    PivotFilter::GyrBias bias_;
    double bias_s_ = 0.0;

    PivotFilter::Calibration calibration_;  ///< `latest_`, refined.
    double level_slope_ = 0.0;  ///< The slope that a level stride has with `calibration_`.
    std::optional<Values> without_delay_;  ///< `latest_`, had the filter assumed no delay.
    mutable std::vector<double> slopes_;   ///< Room for a median.
};

}  // namespace odograph
