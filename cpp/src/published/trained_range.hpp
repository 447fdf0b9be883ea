#pragma once

#include <array>

#include "method/pipeline.hpp"

namespace odograph {

/// The gait that a step-length model was fitted on. Cadence and amplitude stand in for speed, which
/// such a model misjudges beyond its training.
class TrainedRange {
public:
    /// From the model's `frequencies_hz` and `spreads_mps2`. Without those, or without a model, it
    /// is that of healthy adults' walking.
    explicit TrainedRange(const Model* model);

    /// Widens the `scale_sigma` of a step outside the range, and warns if most recent steps are.
    void judge(Step& step, Findings& found);

private:
    std::array<double, 2> frequencies_hz_ = {1.45, 2.4};
    std::array<double, 2> sds_mps2_ = {1.3, 6.0};
    double unfamiliar_share_ = 0.0;
};

}  // namespace odograph
