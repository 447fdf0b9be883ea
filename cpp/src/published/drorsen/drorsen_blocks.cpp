#include "published/drorsen/drorsen_blocks.hpp"

namespace odograph {

void visit_parameters(CutParams& p, ParameterVisitor& v) {
    v.offer("window_s", p.window_s, 1, 60, "s", "Cut's window W, which should hold a few strides.");
    v.offer("hop_s", p.hop_s, 0.05, 30, "s", "Time between windows: the resolution of the cut.");
    v.offer("max_lag_s", p.max_lag_s, 0.2, 10, "s", "Longest lag T of the autocorrelations.");
    v.offer("periodicity", p.periodicity, -6, 6, "",
            "The minima of the six autocorrelations must sum to less. Lower is stricter.");
    v.offer("forward_mps2", p.forward_mps2, 0, 50, "m/s²",
            "The forward acceleration must exceed this threshold D in the window.");
}

void visit_parameters(SegmentationParams& p, ParameterVisitor& v) {
    v.offer("forward_weight", p.weights.x(), 0, 100, "",
            "Weight of the forward acceleration in the activity.");
    v.offer("left_weight", p.weights.y(), 0, 100, "",
            "Weight of the lateral acceleration in the activity.");
    v.offer("up_weight", p.weights.z(), 0, 100, "",
            "Weight of the vertical acceleration in the activity.");
    v.offer("cutoff_hz", p.cutoff_hz, 0.1, 20, "Hz", "Cut-off of the Hamming low-pass filter.");
    v.offer("filter_s", p.filter_s, 0.05, 5, "s", "Length of the Hamming low-pass filter.");
    v.offer("activity_mean_s", p.activity_mean_s, 0.05, 30, "s",
            "Moving mean of the activity. Longer overlooks short stops.");
    v.offer("turn_mean_s", p.turn_mean_s, 0.05, 30, "s",
            "Moving mean of the yaw rate. Longer overlooks quick turns.");
    v.offer("still_share", p.still_share, 0, 1, "",
            "Below this share of the mean squared activity is a standstill.");
    v.offer("turn_radps", p.turn_radps, 0.01, 10, "rad/s", "A higher mean yaw rate is a U-turn.");
    v.offer("shortest_walk_s", p.shortest_walk_s, 0, 60, "s",
            "Two standstills with less walking between them are merged.");
}

void visit_parameters(ContactPairParams& p, ParameterVisitor& v) {
    v.offer("shortest_step_s", p.shortest_step_s, 0.1, 1, "s",
            "The shortest step period that is searched.");
    v.offer("longest_step_s", p.longest_step_s, 0.3, 5, "s",
            "The longest step period that is searched.");
    v.offer("peak_sd", p.peak_sd, 0, 5, "",
            "Least height of a forward peak, in SDs of that signal.");
    v.offer("trough_sd", p.trough_sd, 0, 5, "",
            "Least depth of the trough after the peak, in SDs of that signal.");
    v.offer("max_pair_steps", p.max_pair_steps, 0.05, 1, "",
            "The trough must follow its peak within this share of a step.");
    v.offer("search_s", p.search_s, 0, 0.5, "s",
            "How far a vertical minimum may lie from where it is expected: the paper's C.");
    v.offer("local_steps", p.local_steps, 0, 1000, "",
            "The mean and SD for the thresholds are taken over this many steps. 0 takes the whole "
            "stretch.");
    v.offer("least_drop_mps2", p.least_drop_mps2, 0, 20, "m/s²",
            "Least fall of the forward acceleration from a peak to its trough.");
}

}  // namespace odograph
