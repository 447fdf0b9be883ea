#include "published/andersson/valley_params.hpp"

#include "published/pipelines.hpp"

namespace odograph {

ValleyParams::ValleyParams(bool hmm, bool on_trunk, bool first_revision) : with_hmm(hmm) {
    if (first_revision) return;
    logic.least_step_mps2 = 0.4;
    logic.least_run_share = 0.06;
    if (on_trunk) return;
    // A thigh shakes in brisk walking as a trunk does in running, and its swing hides the
    // direction.
    logic.run_step_mps2 = 6.0;
    logic.run_step_hz = 2.2;
    logic.directions = false;
}

ValleyParams ValleyParams::of(const Setup& setup) {
    return setup.parameters("", ValleyParams(setup.options.method == "hmm", setup.traits().on_trunk,
                                             setup.keeps_first_revision()));
}

void visit_parameters(ValleyParams& p, ParameterVisitor& v) {
    v.visit("valleys", p.valleys);
    if (p.with_hmm) {
        v.offer("hmm.switch_probability", p.switch_probability, 1e-100, 0.1, "",
                "Probability per frame of moving to each other motion. Smaller is steadier.");
        v.offer("hmm.live_lag", p.live_lag, 0, 20, "",
                "Live, a label is decided this many frames of 0.53 s late. The paper has 0.");
    } else {
        v.visit("logic", p.logic);
    }
    v.offer("length.variance_model", p.variance_model, 0, 1, "",
            "0 takes a step's length from its amplitude, and 1 from its variance.");
    v.offer("gps.steps", p.gps_steps, 1, 20, "",
            "Steps that are averaged in one measurement against GPS.");
    v.offer("gps.max_sigma", p.gps_max_sigma, 0.001, 0.5, "",
            "A GPS scale with a larger relative SD is not learned from.");
    v.offer("gps.bins", p.gps_line.bins, 1, 1000, "",
            "Bins over the range of the amplitude or the SD.");
    v.offer("gps.plain_count", p.gps_line.plain_count, 1, 1000, "",
            "This many first measurements of a bin have equal weights.");
    v.offer("gps.forgetting", p.gps_line.forgetting, 0.001, 1, "",
            "Weight p of each later measurement. Larger forgets faster.");
    v.offer("gps.max_weight", p.gps_line.max_weight, 1, 1000, "",
            "A bin weighs as many measurements as it has, up to this.");
}

std::vector<Parameter> valley_parameters(bool with_hmm, bool on_trunk) {
    return offered_by(ValleyParams(with_hmm, on_trunk, false));
}

}  // namespace odograph
