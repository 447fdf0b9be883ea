#include "odograph/pipeline/calibrate.hpp"

#include <algorithm>

#include "calibration/known_spans.hpp"
#include "calibration/scale_fit.hpp"
#include "input/fault_spans.hpp"
#include "method/profile_prior.hpp"
#include "odograph/error.hpp"
#include "odograph/pipeline/placement_finder.hpp"
#include "pipeline/analysis.hpp"

namespace odograph {
namespace {

Walk analysed(Options options, const Profile& profile, const ImuBlock& samples, bool prior_only) {
    options.profile = profile;
    Internals internals;
    internals.prior_only = prior_only;
    Analysis analysis(options, true, internals);
    analysis.push(samples);
    return analysis.finish();
}

/// The steps of a span that reaches beyond the samples would have to make up for the rest of it.
void check_inside(const Walk& walk, const std::vector<KnownDistance>& spans,
                  const std::string& name) {
    constexpr double kSlack_s = 1.0;
    if (walk.motion.empty()) return;
    const double first_s = walk.motion.front().start_s;
    const double last_s = walk.motion.back().end_s;
    for (const KnownDistance& span : spans) {
        for (const double t_s : {span.start_s, span.end_s}) {
            if (std::isinf(t_s) || (t_s >= first_s - kSlack_s && t_s <= last_s + kSlack_s))
                continue;
            throw InputError("a span of " + name + " does not lie in it: give times from " +
                             tenths_text(first_s) + " to " + seconds_text(last_s));
        }
    }
}

void add_new_codes(std::vector<Warning>& warnings, const std::vector<Warning>& more) {
    for (const Warning& warning : more) {
        const auto same = [&](const Warning& other) { return other.code == warning.code; };
        if (std::none_of(warnings.begin(), warnings.end(), same)) warnings.push_back(warning);
    }
}

}  // namespace

Calibrated calibrate(const Options& options, const std::vector<KnownWalk>& walks) {
    if (walks.empty()) throw InputError("there are no known walks: give at least one");
    if (options.method != "auto") {
        throw InputError("method '" + options.method +
                         "' is calibrated in Python: use method 'auto' here");
    }
    Profile base = uncalibrated(options.placement, options.profile);
    if (options.height_m) base.height_m = options.height_m;

    std::vector<Warning> warnings;
    std::vector<std::vector<KnownDistance>> spans;
    for (const KnownWalk& known : walks) {
        Walk walk = analysed(options, base, known.samples, false);
        PlacementFinder finder(options, options.placement);
        finder.push(known.samples);
        finder.finish();
        finder.amend(walk);
        spans.push_back(known.spans);
        const std::string name = "recording " + std::to_string(spans.size());
        check_inside(walk, known.spans, name);
        check_known_spans(walk.steps, known.spans, options.placement, name);
        add_new_codes(warnings, walk.warnings);
    }
    const Calibrated fitted = fit_personal_scale(
        base, spans, [&](std::size_t walk, const Profile& profile, bool prior_only) {
            return analysed(options, profile, walks[walk].samples, prior_only).steps;
        });
    add_new_codes(warnings, fitted.warnings);
    return {fitted.profile, warnings};
}

}  // namespace odograph
