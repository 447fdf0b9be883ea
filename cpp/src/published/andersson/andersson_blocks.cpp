#include "published/andersson/andersson_blocks.hpp"

namespace odograph {

void visit_parameters(ValleyDetector::Params& p, ParameterVisitor& v) {
    v.offer("mean_s", p.mean_s, 0.01, 1, "s",
            "Length of a moving mean that merges the dips of heel strike and foot-flat.");
    v.offer("spread_s", p.spread_s, 0.2, 30, "s",
            "Window of the standard deviation (SD). Shorter adapts faster.");
    v.offer("depth_sd", p.depth_sd, 0, 5, "", "Least depth of a valley, in SDs.");
    v.offer("least_depth_mps2", p.least_depth_mps2, 0, 20, "m/s²",
            "Least depth of a valley whatever the SD, which keeps out noise at rest.");
    v.offer("rise_sd", p.rise_sd, 0, 5, "",
            "A valley is confirmed once the signal has risen by this many SDs.");
    v.offer("timeout_s", p.timeout_s, 0.05, 2, "s",
            "A valley that is not confirmed within this time is dropped.");
    v.offer("shortest_step_s", p.shortest_step_s, 0.05, 1, "s",
            "No valley follows another sooner.");
    v.offer("longest_step_s", p.longest_step_s, 0.3, 3, "s",
            "After a longer pause, a step is the first of its walk.");
    v.offer("first_step_s", p.first_step_s, 0.1, 2, "s",
            "The duration assumed for the first step of a walk.");
}

}  // namespace odograph
