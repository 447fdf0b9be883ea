#include "pipeline/option_checks.hpp"

#include <algorithm>
#include <cmath>

#include "io/json.hpp"
#include "method/profile_prior.hpp"
#include "odograph/error.hpp"

namespace odograph {
namespace {

std::string rounded(double value) {
    constexpr double kHundredths = 100.0;
    const double result = std::round(value * kHundredths) / kHundredths;
    return std::isfinite(result) ? json_number(result) : "not a finite number";
}

void check_metres(const char* name, const std::optional<double>& value, double low, double high) {
    if (!value || (*value >= low && *value <= high)) return;
    throw InputError(std::string(name) + " is " + rounded(*value) + ": give it in metres, from " +
                     rounded(low) + " to " + rounded(high));
}

/// A model that nothing reads would be a calibration silently lost.
void check_model_names(const Profile& profile) {
    std::vector<std::string> known = method_names(profile.placement);
    known.insert(known.end(), {"leg_scale", "walk_scale", "run_scale", "motion_hmm",
                               "motion_lengths", step_prior_name(profile.placement)});
    for (const auto& entry : profile.models) {
        if (std::find(known.begin(), known.end(), entry.first) != known.end()) continue;
        throw InputError("the profile is damaged: no method has a model named '" + entry.first +
                         "'. Restore it from a copy, or calibrate again");
    }
}

}  // namespace

void check_rate(double rate_hz) {
    constexpr double kMaxRate_hz = 1e5;
    if (rate_hz > 0.0 && rate_hz <= kMaxRate_hz) return;
    throw InputError("the sample rate is " + rounded(rate_hz) +
                     ": give rate_hz in samples per second, and stamps in seconds");
}

Options checked_options(Options options) {
    if (options.profile) {
        const Profile& profile = *options.profile;
        if (profile.placement != options.placement) {
            const std::string wanted(name_of(options.placement));
            throw InputError("the profile is for placement " +
                             std::string(name_of(profile.placement)) + ", not " + wanted +
                             ": calibrate again with the sensor at the " + wanted);
        }
        check_model_names(profile);
        if (!options.height_m) options.height_m = profile.height_m;
        if (options.method == "auto") options.method = profile.method;
        check_metres("leg_length_m", profile.leg_length_m, 0.2, 1.5);
        check_metres("foot_length_m", profile.foot_length_m, 0.08, 0.45);
    }
    check_metres("height_m", options.height_m, 0.5, 2.6);
    check_metres("sensor_height_m", options.sensor_height_m, 0.0, 2.5);
    constexpr double kFurthest_m = 1e8;
    constexpr double kMostTurns_deg = 1e6;
    if (options.start && (!(std::hypot(options.start->x_m, options.start->y_m) < kFurthest_m) ||
                          std::abs(options.start->heading_deg) > kMostTurns_deg)) {
        throw InputError(
            "start must be x and y in metres and a heading in degrees, such as (0, 0, 90)");
    }
    if (options.forward && !(options.forward->allFinite() && options.forward->norm() > 0.0)) {
        throw InputError("forward must be a direction in sensor axes, such as (1, 0, 0)");
    }
    check_rate(options.rate_hz);
    return options;
}

Method checked_method(const Options& options, bool refine) {
    Method method = find_method(options.placement, options.method);
    const std::string subject =
        "method '" + method.name + "' for the " + std::string(name_of(options.placement));
    if (!method.live && !refine) {
        throw InputError(subject + " needs the whole recording, so it cannot run live: use " +
                         "analyze with refine=True, or method 'auto'");
    }
    if (method.needs_gyroscope && !options.has_gyroscope) {
        throw InputError(subject + " needs a gyroscope, and the recording has none: record one " +
                         "too, or use method 'auto' at the " + placement_choices(Family::body));
    }
    constexpr double kClockTolerance = 0.97;
    if (options.rate_hz < kClockTolerance * method.min_rate_hz) {
        throw InputError("the sample rate of " + rounded(options.rate_hz) + " Hz is too low: " +
                         subject + " needs " + rounded(method.min_rate_hz) + " Hz or more");
    }
    return method;
}

}  // namespace odograph
