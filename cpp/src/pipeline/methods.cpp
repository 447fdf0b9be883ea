#include "pipeline/methods.hpp"

#include "body/body_pipeline.hpp"
#include "leg/leg_pipeline.hpp"
#include "odograph/error.hpp"
#include "odograph/gait/step_models.hpp"
#include "published/andersson/gps_amplitude_lines.hpp"
#include "published/pipelines.hpp"

namespace odograph {
namespace {

constexpr double kLegMax_hz = 500.0;

Method leg_method(const char* name, bool live, decltype(Method::make) make,
                  decltype(Method::parameters) offered) {
    constexpr double kMin_hz = 20.0;
    return {name, live, true, kMin_hz, kLegMax_hz, std::move(make), nullptr, std::move(offered)};
}

Method default_method(const PlacementTraits& traits) {
    constexpr double kBodyMax_hz = 65.0;
    if (traits.family == Family::leg)
        return {"auto", true, true, traits.min_rate_hz, kLegMax_hz, make_leg_pipeline};
    return {"auto",        true, false, traits.min_rate_hz, kBodyMax_hz, make_body_pipeline,
            make_gps_scale};
}

void add_foot_methods(std::vector<Method>& methods) {
    constexpr double kSmootherMin_hz = 50.0;
    methods.push_back(leg_method("openshoe", true, make_openshoe_pipeline, openshoe_parameters));
    methods.push_back(leg_method("smoother", false, make_smoother_pipeline, smoother_parameters));
    methods.back().min_rate_hz = kSmootherMin_hz;
}

void add_shank_methods(std::vector<Method>& methods) {
    for (std::size_t i = 0; i < kShankMethods.size(); ++i) {
        const auto borders = static_cast<ShankBorders>(i);
        methods.push_back(leg_method(
            kShankMethods[i], false,
            [borders](const Setup& setup) { return make_shank_integration(setup, borders); },
            [borders] { return shank_parameters(borders); }));
    }
}

void add_trunk_methods(std::vector<Method>& methods, bool on_trunk) {
    constexpr double kMin_hz = 20.0;
    constexpr double kMax_hz = 250.0;
    const auto add = [&](const std::string& name, bool live, decltype(Method::make) make,
                         decltype(Method::parameters) offered) {
        methods.push_back(
            {name, live, false, kMin_hz, kMax_hz, std::move(make), nullptr, std::move(offered)});
    };
    for (int model = 1; model <= static_cast<int>(kDrorsenScales.size()); ++model) {
        add(
            "drorsen-" + std::to_string(model), false,
            [model](const Setup& setup) { return make_drorsen_pipeline(setup, model); },
            [model] { return drorsen_parameters(model); });
    }
    for (const bool with_hmm : {false, true}) {
        add(
            with_hmm ? "hmm" : "logic", true,
            [with_hmm](const Setup& setup) { return make_valley_pipeline(setup, with_hmm); },
            [with_hmm, on_trunk] { return valley_parameters(with_hmm, on_trunk); });
        methods.back().make_gps_model = make_gps_amplitude_lines;
    }
    for (const char* name : kLearnedMethods) {
        add(
            name, true, [name](const Setup& setup) { return make_learned_pipeline(setup, name); },
            [name] { return learned_parameters(name); });
    }
}

std::vector<Method> all_methods(Placement placement) {
    const PlacementTraits& traits = traits_of(placement);
    std::vector<Method> methods = {default_method(traits)};
    if (traits.published_site == PublishedSite::foot) add_foot_methods(methods);
    if (traits.published_site == PublishedSite::shank) add_shank_methods(methods);
    if (traits.published_site == PublishedSite::trunk) add_trunk_methods(methods, traits.on_trunk);
    return methods;
}

}  // namespace

std::vector<std::string> method_names(Placement placement) {
    std::vector<std::string> names;
    for (const Method& method : all_methods(placement)) names.push_back(method.name);
    return names;
}

std::vector<Parameter> parameters(Placement placement, const std::string& method) {
    const Method found = find_method(placement, method);
    return found.parameters ? found.parameters() : std::vector<Parameter>{};
}

Method find_method(Placement placement, const std::string& name) {
    std::string choices;
    for (const Method& method : all_methods(placement)) {
        if (method.name == name) return method;
        choices += (choices.empty() ? "" : ", ") + method.name;
    }
    throw InputError("the " + std::string(name_of(placement)) + " has no method '" + name +
                     "': use one of " + choices);
}

}  // namespace odograph
