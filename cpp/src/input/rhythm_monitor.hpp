#pragma once

#include <deque>

#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// Finds the windows in which the acceleration repeats itself at the pace of gait. It knows nothing
/// of placements or methods, so that it can tell when a method has missed a walk.
class RhythmMonitor {
public:
    struct Params {
        double rate_hz = 17.0;      ///< The acceleration is averaged down to about this.
        double window_s = 7.0;      ///< The grain of the result: two of the slowest strides.
        double min_window_s = 2.5;  ///< What a gap or the end cuts shorter is not judged.
        double min_sd_mps2 = 0.3;   ///< Weaker motion is not judged.
        double min_period_s = 0.3;  ///< The period of a quick step.
        double max_period_s = 3.5;  ///< The period of a slow stride.
        /// The autocorrelation must fall below zero, and then rise above this at such a period.
        double min_correlation = 0.5;
    };
    struct Window {
        double start_s = 0.0;
        double end_s = 0.0;
    };

    RhythmMonitor(const Params& params, double rate_hz);

    void push(const ImuSample* samples, std::size_t count);
    void flush();
    /// The samples from this time on will be given again.
    void forget_after(double t_s);

    /// The rhythmic windows, in order of time. The owner takes them from the front.
    std::deque<Window> windows;

private:
    bool is_rhythmic();

    Params params_;
    int factor_;
    double period_s_;
    /// The open window's readings, `factor_` to a column. The column after `filled_` has `summed_`.
    Eigen::Matrix3Xd sums_;
    Eigen::Index filled_ = 0;
    Window open_;
    int summed_ = 0;
};

}  // namespace odograph
