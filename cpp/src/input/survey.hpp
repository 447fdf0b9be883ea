#pragma once

#include <vector>

#include "input/correction.hpp"
#include "input/spikes.hpp"

namespace odograph {

/// A few seconds of signal, averaged down and without spikes, in the units that they came in.
struct SurveyWindow {
    struct Reading {
        Eigen::Vector3d acc = Eigen::Vector3d::Zero();
        Eigen::Vector3d gyr = Eigen::Vector3d::Zero();
    };
    /// The size of one sensor's readings.
    struct Size {
        double mean = 0.0;     ///< The length of the mean vector.
        double sd = 0.0;       ///< The RMS distance from the mean vector.
        double norm_cv = 0.0;  ///< The coefficient of variation of the vector's length.
        double mean_length() const { return std::hypot(mean, sd) / std::hypot(1.0, norm_cv); }
        double cv() const { return sd / std::max(mean, 1e-30); }
    };

    double start_s = 0.0;
    double end_s = 0.0;
    double period_s = 0.0;
    bool unbroken = true;  ///< No hole in it is long enough to spoil an integral.
    std::vector<Reading> readings;

    bool moving = false;
    Size acc;
    Size gyr;
    /// The least and the greatest mean length of the acceleration in a part of about a second.
    double least_part = 0.0;
    double greatest_part = 0.0;
    /// The RMS step between the gyroscope's readings. For white noise it is 1.4 SDs.
    double gyr_step = 0.0;
    /// The mean length of the acceleration while the sensor all but stops turning, as a foot does
    /// on the ground. It is NaN if that never happens.
    double acc_at_stance = kNan;
    /// The length of the mean acceleration once the rotation is undone, with the gyroscope read as
    /// rad/s. The right reading keeps gravity whole, and too large a one smears it.
    double gravity_as_given = 0.0;
    double gravity_as_degrees = 0.0;  ///< That length, with the gyroscope read as deg/s.
    double gravity_enlarged = 0.0;    ///< That length, with the gyroscope 57 times as large.
};

struct SurveyParams {
    double rate_hz = 50.0;      ///< Faster input is averaged down to about this.
    double min_window_s = 0.9;  ///< A window with less signal is not used.
    double max_hole_s = 0.075;  ///< A window with a longer step between its rows is broken.
    double moving_cv = 0.05;    ///< A window is still if the acceleration's SD over mean is less.
    double stance_turning = 0.08;  ///< A foot in stance turns at under this share of the rate's SD.
    double stance_share = 0.12;    ///< A swinging limb is that slow for less of the window.
    /// A reading in stance counts half if the acceleration has just changed by this share. With a
    /// gyroscope that leads, the impact would otherwise count as gravity.
    double stance_change = 0.02;
};

/// Fills the window's times and readings from some of the rows, which have stamps. Spikes are
/// judged with the units of `known`. Returns whether there was enough signal.
bool gather_window(const ImuBlock& rows, std::size_t first, std::size_t end, double rate_hz,
                   const Correction& known, const SurveyParams& params, const SpikeParams& spikes,
                   SurveyWindow& window);

/// Fills the window's features from its readings, with the sensors' order and axes of `known`.
void measure_window(const Correction& known, const SurveyParams& params, SurveyWindow& window);

}  // namespace odograph
