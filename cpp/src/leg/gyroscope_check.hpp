#pragma once

#include <vector>

#include "input/fault_spans.hpp"
#include "leg/swing.hpp"
#include "method/pipeline.hpp"

namespace odograph {

/// Tests whether the gyroscope explains what the accelerometer reads, by two residuals of each
/// stride: the vertical closure and the ZUPT's innovation, as shares of the peak speed. Their
/// medians over the latest strides give the mismatch. Equations: docs/methods/leg.md.
///
/// The innovation alone would not do: within a few strides the filter takes a wrong scale or a
/// delay of the gyroscope for a bias of the accelerometer.
class GyroscopeCheck {
public:
    struct Params {
        int window_strides = 9;  ///< The medians are over this many. More is steadier and slower.
        int min_strides = 4;     ///< Fewer strides show no mismatch.
        /// The peak speed counts as at least this times the stride's duration, because an error in
        /// the size of gravity adds to the closure with time.
        double min_speed_per_duration_mps2 = 1.5;
        /// The innovation counts by this factor. Soft tissue makes it larger than the closure.
        double innovation_weight = 0.4;
        double sound_mismatch = 0.045;   ///< A sound sensor stays below this, and is not widened.
        double warning_mismatch = 0.07;  ///< A larger mismatch gives a warning.
        /// Relative SD of the lengths per unit of further mismatch. It allows for a wrong clock,
        /// which looks like a wrong scale of the gyroscope, but changes lengths by its square.
        double sigma_per_mismatch = 2.0;
        /// A gyroscope whose scale had to be corrected may as well be right, and the clock wrong.
        /// Lengths would then be off by the square of the factor. This share of that error is their
        /// SD.
        double clock_share = 0.75;
        double sound_scale = 0.01;  ///< So much of the expected error of the scale widens nothing.
        double warning_scale = 0.06;  ///< A larger expected error of the scale gives a warning.
        /// A wrong scale or clock also looks like a delay. What the correction of the delay has
        /// taken out of the closure counts in proportion to their probability, and in full from
        /// this one on.
        double suspect_probability = 0.3;
        /// A closure of this share of the mismatch points to scale or timing, and not to the axes.
        double systematic_share = 0.9;
        double max_missing_s = 0.05;  ///< A stride with more lost time tells nothing.
        /// A stride with more rise per length is on stairs, where the foot pitches little and
        /// strikes hard. It tells nothing, unless its innovation is gross.
        double stairs_slope = 0.33;
        /// A gross innovation is above this share of the peak speed.
        double gross_innovation = 0.3;
        /// Where no stance is found, the mean specific force is still gravity. A relative error
        /// above this is a mismatch; a smaller one may be cycling or the like.
        double lost_gravity_error = 0.1;
        int lost_strides = 2;  ///< Such a loss of the stance counts as this many strides.
        /// Any loss of the stance between strides less than this apart counts as one such stride.
        double max_interruption_s = 10.0;
    };

    explicit GyroscopeCheck(const Params& params);

    /// Takes a stride, or a swing that never landed. Returns whether a mismatch that the filter
    /// does not correct began or ended.
    bool push(const Swing& swing, Findings& found);
    bool is_uncorrected() const { return uncorrected_; }
    /// The relative SD that the mismatch adds to a length; zero for a sound sensor.
    double scale_sigma() const;
    /// The medians are the best estimate for the strides from this time on. A scale corrects all
    /// strides that still wait.
    double since_s() const { return is_scaled() ? -kInfinity : since_s_; }

private:
    struct Residuals {
        double start_s = 0.0;
        double closure = 0.0;
        double innovation = 0.0;         ///< Weighted.
        double corrected_closure = 0.0;  ///< With the delay corrected in full.
    };

    /// Returns whether the swing told anything.
    bool add_residuals(const Swing& swing);
    /// Of an even number, it is the middle value that is nearer to zero.
    double median_of(double Residuals::* residual);
    bool is_scaled() const { return std::abs(gyr_scale_ - 1.0) > params_.warning_scale; }
    double closure_of(const Swing& swing) const;
    const char* likely_cause() const;
    void warn(double from_s, const Swing& swing, Findings& found);

    Params params_;
    std::vector<Residuals> window_;
    std::vector<double> sorted_;
    double closure_ = 0.0;  ///< The median closure.
    double mismatch_ = 0.0;
    double gyr_scale_ = 1.0;  ///< The factor that the gyroscope is expected to need.
    double since_s_ = 0.0;
    double last_stride_s_ = -kInfinity;
    bool faulty_ = false;
    bool uncorrected_ = false;  ///< The mismatch remains with the delay corrected.
    double worst_ = 0.0;        ///< The largest mismatch so far, whose likely cause is `cause_`.
    const char* cause_ = "";
    FaultSpans span_;
};

}  // namespace odograph
