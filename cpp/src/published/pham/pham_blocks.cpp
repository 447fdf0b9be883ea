#include "published/pham/pham_blocks.hpp"

namespace odograph {

void visit_parameters(NormStepDetector::Params& p, ParameterVisitor& v) {
    v.offer("mean_s", p.mean_s, 0.01, 1, "s",
            "Length of the moving mean that smooths the amplitude.");
    v.offer("peak_mps2", p.peak_mps2, 0, 20, "m/s²",
            "Least height of a peak. Lower finds slower steps, and more fidgeting.");
    v.offer("peak_reach_s", p.peak_reach_s, 0.05, 1, "s",
            "A peak must be the highest point within this time on each side.");
    v.offer("longest_step_s", p.longest_step_s, 0.4, 5, "s",
            "After this long without a peak, the walk has ended.");
    v.offer("gravity_time_s", p.gravity_time_s, 1, 1000, "s",
            "Gravity is estimated as the mean norm over this time.");
}

}  // namespace odograph
