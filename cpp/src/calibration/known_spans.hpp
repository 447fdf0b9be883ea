#pragma once

#include "odograph/pipeline/calibrate.hpp"

namespace odograph {

/// The steps that reach into a span. A step's length is spread evenly over its duration.
struct StepsInSpan {
    /// The steps must be in order, as those of a walk are, and must outlive this.
    StepsInSpan(const std::vector<Step>& steps, const KnownDistance& span);

    std::vector<Step>::const_iterator begin() const { return first; }
    std::vector<Step>::const_iterator end() const { return last; }

    std::vector<Step>::const_iterator first, last;
    double count = 0.0;  ///< A step that a border cuts counts by its share.
    double length_m = 0.0;
};

/// Throws InputError, which calls the recording `name`, if a span has too few of its steps, or is
/// too far from their length.
void check_known_spans(const std::vector<Step>& steps, const std::vector<KnownDistance>& spans,
                       Placement placement, const std::string& name);

}  // namespace odograph
