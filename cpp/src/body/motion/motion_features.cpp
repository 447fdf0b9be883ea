#include "odograph/gait/motion_features.hpp"

#include <algorithm>
#include <cmath>

#include "odograph/error.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

constexpr int kZeroLagPlace = 5;

}  // namespace

MotionFeatures::MotionFeatures(double rate_hz) : MotionFeatures(Params{}, rate_hz) {}

MotionFeatures::MotionFeatures(const Params& params, double rate_hz)
    : share_(kRate_hz / rate_hz),
      size_(samples_in(params.window_s, kRate_hz)),
      faintest_mps2_(params.faintest_mps2),
      window_(size_, samples_in(params.hop_s, kRate_hz), 3),
      spectrum_(size_),
      magnitudes_(3 * static_cast<std::size_t>(spectrum_.bins())) {
    constexpr int kFarStep = 3;
    if (!(share_ > 0.0 && share_ < samples_in(params.hop_s, kRate_hz))) {
        throw InputError("motions need more than one sample in each hop: by default 2 Hz or more");
    }
    for (int i = 0; i < MotionFrame::kValues; ++i) {
        near_lags_.push_back(i - kZeroLagPlace);
        far_lags_.push_back(kFarStep * (kFarStep + i));
    }
    if (size_ <= far_lags_.back()) throw InputError("the window must be longer than 1.2 s");
}

void MotionFeatures::reset() {
    window_.reset();
    sum_.setZero();
    filled_ = averaged_ = 0.0;
}

const MotionFrame* MotionFeatures::push(const Eigen::Vector3d& acc) {
    const MotionFrame* completed = nullptr;
    double left = share_;
    while (filled_ + left >= 1.0) {
        sum_ += (1.0 - filled_) * acc;
        left -= 1.0 - filled_;
        averaged_ += 1.0;
        if (window_.push(sum_.data())) {
            fill_frame();
            completed = &frame_;
        }
        sum_.setZero();
        filled_ = 0.0;
    }
    sum_ += left * acc;
    filled_ += left;
    return completed;
}

void MotionFeatures::fill_frame() {
    const double hann_gain = size_ / 4.0;
    const int bin_step = spectrum_.fft_size() / kWindow;
    const double* const axes[] = {window_.channel(0), window_.channel(1), window_.channel(2)};
    const double* up = axes[2];
    frame_.centre_s = (averaged_ - 0.5 * (size_ + share_)) / kRate_hz;
    const Eigen::Map<const Eigen::ArrayXd> ups(up, size_);
    frame_.up_sd_mps2 = std::sqrt((ups - ups.mean()).square().mean());
    cross_correlate(axes[0], up, size_, near_lags_, frame_.feature(MotionFrame::forward_with_up));
    cross_correlate(axes[1], up, size_, near_lags_, frame_.feature(MotionFrame::left_with_up));
    cross_correlate(up, up, size_, far_lags_, frame_.feature(MotionFrame::up_with_itself));
    spectrum_.transform(axes, 3, 1, magnitudes_.data());
    double* out = frame_.feature(MotionFrame::forward_spectrum);
    for (const double* axis = magnitudes_.data(); out != frame_.values.data() + MotionFrame::kSize;
         axis += spectrum_.bins()) {
        for (int bin = 1; bin <= MotionFrame::kValues; ++bin) {
            *out++ = std::log(axis[std::ptrdiff_t{bin} * bin_step] / hann_gain + faintest_mps2_);
        }
    }
}

Motion classify_by_logic(const MotionFrame& frame, const MotionLogicParams& params) {
    if (frame.up_sd_mps2 < params.still_sd_mps2) return Motion::still;
    const double* up = frame.feature(MotionFrame::up_spectrum);
    const std::ptrdiff_t step_bin = std::max_element(up + 1, up + MotionFrame::kValues) - up;
    const auto amplitude_mps2 = [&](MotionFrame::Feature spectrum) {
        return std::exp(frame.feature(spectrum)[step_bin]);
    };
    const double up_mps2 = amplitude_mps2(MotionFrame::up_spectrum);
    const double forward_mps2 = amplitude_mps2(MotionFrame::forward_spectrum);
    const double left_mps2 = amplitude_mps2(MotionFrame::left_spectrum);
    const double step_hz =
        static_cast<double>(step_bin + 1) * MotionFeatures::kRate_hz / MotionFeatures::kWindow;
    if (up_mps2 < params.least_step_mps2) return Motion::other;
    if (frame.up_sd_mps2 > params.run_sd_mps2 && step_hz >= params.run_step_hz &&
        up_mps2 >= params.run_step_mps2) {
        const bool travels =
            std::hypot(forward_mps2, left_mps2) >= params.least_run_share * up_mps2;
        return travels ? Motion::run : Motion::other;
    }
    if (!params.directions) return Motion::walk;
    // The acceleration along the direction of travel oscillates at the step frequency, and leads
    // the vertical acceleration by a quarter of a step.
    const auto leads = [&](MotionFrame::Feature feature) {
        constexpr int kQuarterStep = 3;
        const double* at_zero = frame.feature(feature) + kZeroLagPlace;
        return at_zero[-kQuarterStep] > at_zero[kQuarterStep];
    };
    if (left_mps2 > forward_mps2) {
        return leads(MotionFrame::left_with_up) ? Motion::left : Motion::right;
    }
    return leads(MotionFrame::forward_with_up) ? Motion::walk : Motion::backward;
}

}  // namespace odograph
