#pragma once

#include <string>

#include "method/parameters.hpp"
#include "odograph/pipeline/options.hpp"
#include "placement/traits.hpp"

namespace odograph {

/// Options that the public interface does not offer. Calibration and the benchmarks use them.
struct Internals {
    /// Lengths come from the step-length prior and the profile alone, not from self-calibration
    /// or GPS.
    bool prior_only = false;
    /// Keeps every parameter's value, and every candidate step with its features and outcome.
    bool inspect = false;
    ParameterValues
        overrides;  ///< These take the place of the defaults and the placement's values.
    /// These take the place of the shipped models, so that a fit can be tried without a build.
    std::map<std::string, Model> models;
};

/// What a pipeline is built from.
class Setup {
public:
    /// The options must have been checked.
    Setup(Options checked, bool look_ahead, Internals given);

    Options options;       ///< Its `height_m` is filled in from the profile.
    double rate_hz = 0.0;  ///< The rate of the regular samples that the pipeline will get.
    bool refine = false;   ///< Steps may be held back until later samples have improved them.
    Internals internals;

    const PlacementTraits& traits() const { return traits_of(options.placement); }

    /// The defaults in `params`, with the values under `group` that the placement, the profile, the
    /// user and the overrides give, in rising order of precedence.
    template <typename Params>
    Params parameters(std::string_view group, Params params = Params()) const {
        const bool lists = internals.inspect || !internals.overrides.empty();
        if (lists || !overrides_.empty()) {
            ParameterVisitor(overrides_, lists ? &listed_ : nullptr).visit(group, params);
        }
        return params;
    }
    /// With `inspect` or overrides: all parameters that were asked for so far.
    const ParameterValues& listed_parameters() const { return listed_; }

    /// The profile's model of that name, or null.
    const Model* learned(const std::string& name) const;
    /// The profile's model of that name, or else the shipped one.
    Model model(const std::string& name) const;
    /// The profile's calibration of the published method in use, or null.
    const Model* calibration() const;
    /// Whether that was fitted by version 0.1.0, and so holds only with the method as it was then.
    bool keeps_first_revision() const;
    /// Whether the profile holds a scale of the step-length prior.
    bool is_calibrated() const;

    /// Each body measure is as given, or else in proportion to height, or else typical.
    double height_m() const;
    double leg_length_m() const;
    double foot_length_m() const;

private:
    ParameterValues overrides_;
    mutable ParameterValues listed_;
};

}  // namespace odograph
