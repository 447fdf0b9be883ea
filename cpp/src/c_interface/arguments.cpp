#include "c_interface/arguments.hpp"

#include "odograph/error.hpp"

namespace odograph::c_interface {
namespace {

std::optional<double> unless_zero(double value) {
    return value == 0.0 ? std::nullopt : std::optional(value);
}

}  // namespace

GivenOptions given_options(const odograph_options* options) {
    const odograph_options own = read_struct(options, "options");
    GivenOptions given;
    Options& core = given.options;
    if (own.profile != nullptr) {
        core.profile = own.profile->profile;
        given.placement = core.profile->placement;
    }
    if (own.placement != nullptr && std::string_view(own.placement) != "auto")
        given.placement = placement_named(own.placement);
    core.placement = given.placement.value_or(core.placement);
    if (own.method != nullptr) core.method = own.method;
    if (own.forward != nullptr) core.forward = Eigen::Vector3d(own.forward);
    if (own.start != nullptr) core.start = Start{own.start[0], own.start[1], own.start[2]};
    for (std::size_t i = 0; i < own.param_count; ++i) {
        const char* name = (&required(own.param_names, "param_names"))[i];
        core.params[&required(name, "a name in param_names")] =
            (&required(own.param_values, "param_values"))[i];
    }
    core.rate_hz = own.rate_hz;
    core.height_m = unless_zero(own.height_m);
    core.sensor_height_m = unless_zero(own.sensor_height_m);
    core.has_gyroscope = own.no_gyroscope == 0;
    if (own.treadmill != 0) core.treadmill = own.treadmill > 0;
    return given;
}

Options placed_options(const odograph_options* options) {
    GivenOptions given = given_options(options);
    if (given.placement) return std::move(given.options);
    throw InputError(
        "the placement is needed: state it, give a profile, or use an odograph_finder");
}

ImuBlock given_block(const odograph_samples* samples) {
    const odograph_samples own = read_struct(samples, "samples");
    if (own.count > 0) required(own.acc, "acc");
    return {own.count, own.acc, own.gyr, own.t_s, own.mag};
}

KnownWalk given_walk(const odograph_known_walk* walk) {
    const odograph_known_walk own = read_struct(walk, "a known walk");
    KnownWalk known{given_block(own.samples), {}};
    if (own.distance_m != 0.0 && own.span_count > 0)
        throw InputError("a known walk has both a distance and spans: give one of the two");
    if (own.distance_m != 0.0) known.spans.push_back({own.distance_m});
    for (std::size_t i = 0; i < own.span_count; ++i) {
        const double* row = &required(own.spans, "spans") + 3 * i;
        known.spans.push_back({row[2], row[0], row[1]});
    }
    return known;
}

std::unique_ptr<odograph_profile> profile_handle(const std::optional<Profile>& profile) {
    return profile ? std::make_unique<odograph_profile>(odograph_profile{*profile, {}}) : nullptr;
}

}  // namespace odograph::c_interface
