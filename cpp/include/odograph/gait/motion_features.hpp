#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "odograph/gait/step.hpp"
#include "odograph/signal/sliding.hpp"

// Features for classifying motions (Andersson 2012, sections 3.2 and 4.2).
namespace odograph {

/// Six features of ten values each, over one window of 2.13 s.
struct MotionFrame {
    static constexpr int kValues = 10;
    enum Feature {
        forward_with_up,  ///< Cross-correlations, at lags from -1/6 s to 2/15 s.
        left_with_up,
        up_with_itself,    ///< Autocorrelations, at lags from 0.3 s to 1.2 s.
        forward_spectrum,  ///< Logarithms of amplitudes in m/s², from 0.47 Hz to 4.7 Hz.
        left_spectrum,
        up_spectrum,
    };
    static constexpr int kSize = (up_spectrum + 1) * kValues;

    double centre_s = 0.0;  ///< The window's middle, counted from the first sample.
    double up_sd_mps2 = 0.0;
    std::array<double, kSize> values{};

    const double* feature(Feature which) const { return &values[std::size_t{kValues} * which]; }
    double* feature(Feature which) { return &values[std::size_t{kValues} * which]; }
};

/// Frames with 75 % overlap. The signal is first averaged to 30 Hz, so that one model serves
/// every sample rate.
class MotionFeatures {
public:
    static constexpr double kRate_hz = 30.0;
    static constexpr int kWindow = 64;
    static constexpr int kHop = 16;

    struct Params {
        double window_s = kWindow / kRate_hz;  ///< It must be longer than the longest lag, 1.2 s.
        double hop_s = kHop / kRate_hz;        ///< Time between frames.
        /// Added to each amplitude before its logarithm, so that all sensors' noise looks alike.
        double faintest_mps2 = 0.05;
    };

    explicit MotionFeatures(double rate_hz);
    MotionFeatures(const Params& params, double rate_hz);
    /// Takes acceleration in level body axes, without gravity. Returns the frame that this
    /// completes, valid until the next call, or null.
    const MotionFrame* push(const Eigen::Vector3d& acc);
    void reset();

private:
    void fill_frame();

    double share_;  ///< The share of an averaged sample that one input sample covers.
    int size_;      ///< Averaged samples in a window.
    double faintest_mps2_;
    SlidingWindow window_;
    HannSpectrum spectrum_;
    std::vector<int> near_lags_;
    std::vector<int> far_lags_;
    std::vector<double> magnitudes_;

    Eigen::Vector3d sum_ = Eigen::Vector3d::Zero();
    double filled_ = 0.0;
    double averaged_ = 0.0;
    MotionFrame frame_;
};

struct MotionLogicParams {
    double still_sd_mps2 = 0.35;  ///< A lower SD of the vertical acceleration is standing still.
    double run_sd_mps2 = 4.5;     ///< A higher SD of the vertical acceleration is running.
    double run_step_hz = 0.0;     ///< Running also needs this step frequency.
    double run_step_mps2 = 0.0;   ///< Running also needs this vertical amplitude at that frequency.
    /// False takes all walking as forward, for a sensor that does not show the direction.
    bool directions = true;
    /// Steps need this vertical amplitude at their frequency. A weaker motion is `other`.
    double least_step_mps2 = 0.0;
    /// Running needs this share of its vertical amplitude in the horizontal. Jumping has less.
    double least_run_share = 0.0;
};

/// The logic classifier. With the default parameters it gives any motion but `other`.
Motion classify_by_logic(const MotionFrame& frame, const MotionLogicParams& params = {});

}  // namespace odograph
