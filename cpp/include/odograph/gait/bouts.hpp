#pragma once

#include <vector>

#include "odograph/gait/step.hpp"

namespace odograph {

/// A period of walking without a pause. A statistic for which it has too few strides is NaN.
struct Bout {
    double start_s = 0.0;
    double end_s = 0.0;
    double distance_m = 0.0;
    int step_count = 0;
    double speed_mps = kNan;
    double cadence_per_min = kNan;
    double stride_length_m = kNan;
    double stride_length_sd_m = kNan;
    double stride_time_s = kNan;
    double stride_time_sd_s = kNan;
    /// |left − right| step time over their mean: 0 is even. NaN where one leg alone is seen.
    double asymmetry = kNan;
};

struct BoutParams {
    double max_pause_s = 1.5;  ///< A longer time between two steps ends the bout.
};

/// Numbers the bouts of steps that come in order of time, in any number of calls.
class BoutCounter {
public:
    explicit BoutCounter(const BoutParams& params = {}) : params_(params) {}

    /// Sets each step's `bout`.
    void number(std::vector<Step>& steps);

private:
    BoutParams params_;
    int bout_ = -1;
    double end_s_ = -kInfinity;
};

/// Steps and strides come in order of time. `both_legs` says that each step was itself observed.
std::vector<Bout> find_bouts(const std::vector<Step>& steps, const std::vector<Stride>& strides,
                             bool both_legs, const BoutParams& params = {});

/// A stride from every step that another follows at once, so they overlap.
std::vector<Stride> strides_from_steps(const std::vector<Step>& steps);

}  // namespace odograph
