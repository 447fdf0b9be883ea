#include "calibration/known_spans.hpp"

#include <algorithm>

#include "input/fault_spans.hpp"
#include "odograph/error.hpp"
#include "placement/traits.hpp"

namespace odograph {
namespace {

constexpr int kMinSpanSteps = 4;
constexpr double kFoot_m = 0.3048;

std::string given_text(double value) {
    constexpr int kDigits = 6;
    return digits_text(value, kDigits);
}

void check_known_span(const StepsInSpan& found, const KnownDistance& span, double max_ratio,
                      const std::string& where) {
    if (!(span.distance_m > 0.0 && std::isfinite(span.distance_m) && span.start_s < span.end_s)) {
        throw InputError(where + " needs a finite distance above zero, and a start before its end");
    }
    const std::string count = std::to_string(std::lround(found.count));
    if (found.count < kMinSpanSteps) {
        throw InputError(where + " has " + count + " step(s), and calibration needs " +
                         std::to_string(kMinSpanSteps) +
                         " or more: walk 10 m or further, and check the placement");
    }
    const auto fits = [&](double distance_m) {
        return distance_m <= max_ratio * found.length_m && found.length_m <= max_ratio * distance_m;
    };
    if (fits(span.distance_m)) return;
    const std::string given = given_text(span.distance_m);
    const double from_feet_m = kFoot_m * span.distance_m;
    throw InputError(
        where + " cannot be " + given + " m long: its " + count + " steps make about " +
        tenths_text(found.length_m) + " m. Give the distance in metres" +
        (fits(from_feet_m) ? " (" + given + " feet are " + tenths_text(from_feet_m) + " m)" : "") +
        ", and check its digits and the placement");
}

}  // namespace

StepsInSpan::StepsInSpan(const std::vector<Step>& steps, const KnownDistance& span)
    : first(std::partition_point(steps.begin(), steps.end(),
                                 [&](const Step& step) { return step.end_s <= span.start_s; })),
      last(std::partition_point(first, steps.end(),
                                [&](const Step& step) { return step.start_s < span.end_s; })) {
    for (const Step& step : *this) {
        const double share =
            (std::min(step.end_s, span.end_s) - std::max(step.start_s, span.start_s)) /
            step.duration_s();
        count += share;
        length_m += share * step.length_m;
    }
}

void check_known_spans(const std::vector<Step>& steps, const std::vector<KnownDistance>& spans,
                       Placement placement, const std::string& name) {
    if (spans.empty()) throw InputError(name + " has no known distance: give it one");
    for (const KnownDistance& span : spans) {
        std::string where = name;
        if (std::isfinite(span.start_s) && std::isfinite(span.end_s))
            where += ", from " + given_text(span.start_s) + " to " + seconds_text(span.end_s) + ",";
        check_known_span({steps, span}, span, traits_of(placement).max_calibration_ratio, where);
    }
}

}  // namespace odograph
