#include "published/trained_range.hpp"

#include <algorithm>
#include <cmath>

namespace odograph {

TrainedRange::TrainedRange(const Model* model) {
    if (model == nullptr || model->fields.count("frequencies_hz") == 0) return;
    std::copy_n(model->values("frequencies_hz", 2).begin(), 2, frequencies_hz_.begin());
    std::copy_n(model->values("spreads_mps2", 2).begin(), 2, sds_mps2_.begin());
}

void TrainedRange::judge(Step& step, Findings& found) {
    constexpr double kFrequencyMargin = 1.1;
    constexpr double kSdMargin = 1.3;
    constexpr double kUnfamiliarSigma = 0.25;
    constexpr double kStepsRemembered = 8.0;
    constexpr double kMostlyUnfamiliar = 0.7;
    const auto outside = [](double value, const std::array<double, 2>& range, double margin) {
        return value * margin < range[0] || value > range[1] * margin;
    };
    const bool unfamiliar = outside(1.0 / step.duration_s(), frequencies_hz_, kFrequencyMargin) ||
                            outside(step.sd_mps2, sds_mps2_, kSdMargin);
    if (unfamiliar) step.scale_sigma = std::max(step.scale_sigma, kUnfamiliarSigma);
    unfamiliar_share_ += ((unfamiliar ? 1.0 : 0.0) - unfamiliar_share_) / kStepsRemembered;
    if (unfamiliar_share_ > kMostlyUnfamiliar) {
        found.warn("untrained_speed",
                   "Some of this walk is much faster or slower than the walks that the method was "
                   "fitted on, so its distance may be far off. Calibrate with walks at this speed "
                   "too, or use method 'auto'.");
    }
}

}  // namespace odograph
