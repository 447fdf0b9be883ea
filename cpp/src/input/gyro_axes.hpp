#pragma once

#include <array>
#include <string>

#include "input/fault_spans.hpp"
#include "input/survey.hpp"

namespace odograph {

/// Finds which of the 48 signed permutations takes the gyroscope's axes to the accelerometer's.
///
/// With the right axes, the integral of the levelled acceleration is a velocity that returns to
/// the same value whenever the sensor is calm, apart from gravity, the tilt's drift and the lever
/// arm's turning. Each candidate's cost in a window is the logarithm of what is left of it after a
/// weighted fit of those three. The costs add up over the windows.
class GyroAxes {
public:
    struct Params {
        double calm_s = 0.14;   ///< The unrest of a reading is its mean over this long.
        double stride_s = 1.4;  ///< A reading's weight is relative to those within this time.
        double unrest_radius_m = 0.2;  ///< A rate of turn counts as a speed at this radius.
        double unrest_norm_s = 0.05;   ///< An excess over gravity counts as a speed over this time.
        double unrest_sd_s = 0.15;     ///< The acceleration's SD counts as a speed over this time.
        double unrest_floor_mps = 0.15;   ///< Readings with less unrest are all equally calm.
        double lever_ridge_radps = 0.1;   ///< Keeps the lever arm small where it is unobservable.
        double floor_mps = 0.03;          ///< Smaller residuals tell nothing.
        double gravity_slack_mps2 = 0.7;  ///< Gravity may be off by this much at no cost.
        double gravity_weight_s = 0.55;   ///< Turns a larger error of gravity into a residual.
        double bias_slack_radps = 0.25;   ///< The tilt may drift this fast at no cost.
        double bias_weight_m = 5.0;       ///< Turns a faster drift into a residual.
        double min_window_s = 3.5;        ///< In a shorter window, wrong axes can fit by chance.
        double limb_radps = 0.9;          ///< A limb's angular rate has a larger SD than this.
        /// On a limb, the axes as given are sound in a window where they leave less than this.
        double sound_limb_mps = 0.085;
        /// Elsewhere no other axes could gain enough unless those given leave more than this.
        double sound_trunk_mps = 0.27;
        int min_windows = 4;   ///< The search may end after so many windows, if no rival leads.
        int max_windows = 12;  ///< The search ends after so many windows.
        double tie = 0.05;     ///< A lead of less than this cost per window is none.
        /// In each window, other axes must gain this much cost on those given.
        double margin = 0.03;
        /// A poor fit adds to the margin: this much for each squared m/s that the best axes leave.
        double margin_s2pm2 = 5.0;
        double margin_windows = 3.0;  ///< They must also gain the margin of so many more windows.
        /// They may leave at most this many times the residual in a window that was sound.
        double max_spoiling = 1.3;
        double hopeless = 0.8;  ///< Axes that trail the best by this cost are tried no more.
        /// No gyroscope clips below this: ±125 deg/s, less its tolerance.
        double min_range_radps = 2.0;
        double range_tolerance = 0.002;  ///< Clipped readings are within this share of the extreme.
        /// No axes undo a clipped rotation, so the floor grows by this times the clipped share.
        double clipped_floor_mps = 1.0;
    };

    explicit GyroAxes(const Params& params) : params_(params) {}

    /// Takes a moving window, in the units of `known`.
    void push(const SurveyWindow& window, const Correction& known);
    Eigen::Matrix3d axes() const;
    /// When those axes began to fit better than the given ones; minus infinity if they always did.
    double since_s() const { return since_s_[chosen_] > first_s_ ? since_s_[chosen_] : -kInfinity; }

    /// Such as "-y, x, z".
    static std::string text(const Eigen::Matrix3d& axes);

private:
    /// The permutations, and then three wrong scales, which other axes must not be blamed for.
    static constexpr std::size_t kCandidates = 51;

    Params params_;
    std::array<double, kCandidates> costs_{};
    /// What each candidate has gained beyond the margin, since `since_s_`. It is never negative.
    std::array<double, kCandidates> gains_{};
    std::array<double, kCandidates> since_s_{};
    double first_s_ = kInfinity;  ///< The start of the first window.
    int windows_ = 0;
    int sound_windows_ = 0;
    SurveyWindow sound_;  ///< The last sound window before any other.
    std::size_t chosen_ = 0;
    bool settled_ = false;
};

}  // namespace odograph
