#pragma once

#include "pipeline/walk_track.hpp"

namespace odograph {

/// The Analyzer's implementation, which also takes the options that are not public. It runs the
/// engine over a whole recording, and then the stages that need all of its steps.
class Analysis {
public:
    Analysis(const Options& options, bool refine, Internals internals = {})
        : engine_(options, refine, std::move(internals)) {}

    void push(const ImuBlock& block) { engine_.push(block); }
    void push_gps(const std::vector<GpsFix>& fixes);
    void push_fixes(const std::vector<LocalFix>& fixes);
    Walk finish();

    /// The walker's height that is used: given, from the profile or the sensor's, or assumed.
    double height_m() const { return engine_.setup().height_m(); }
    const Corrector& corrector() const { return engine_.input().corrector(); }

    /// These two are filled only with `Internals::inspect`.
    const ParameterValues& parameters() const { return engine_.setup().listed_parameters(); }
    const std::vector<PeakReport>& peaks() const { return engine_.found.peaks; }
    const std::vector<CandidateReport>& candidates() const { return engine_.found.candidates; }

private:
    Engine engine_;
    TrackEvidence evidence_;
};

}  // namespace odograph
