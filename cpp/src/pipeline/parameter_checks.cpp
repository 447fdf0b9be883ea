#include "pipeline/parameter_checks.hpp"

#include <algorithm>
#include <numeric>

#include "method/fitted_parameters.hpp"
#include "odograph/error.hpp"

namespace odograph {
namespace {

/// Levenshtein's distance.
std::size_t edit_distance(std::string_view from, std::string_view to) {
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), std::size_t{0});
    for (const char letter : from) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j) {
            const std::size_t replaced = diagonal + (letter == to[j - 1] ? 0 : 1);
            diagonal = row[j];
            row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
        }
    }
    return row.back();
}

/// A name may also have been given without its group, or without its unit.
std::string nearest_name(const std::vector<Parameter>& offered, const std::string& given) {
    const auto distance = [&](std::string_view name) {
        const std::string_view field = name.substr(name.find('.') + 1);
        return std::min({edit_distance(given, name), edit_distance(given, field),
                         edit_distance(given, name.substr(0, name.rfind('_'))) + 1});
    };
    return std::min_element(offered.begin(), offered.end(),
                            [&](const Parameter& a, const Parameter& b) {
                                return distance(a.name) < distance(b.name);
                            })
        ->name;
}

bool offers_name(const std::vector<Parameter>& offered, const std::string& name) {
    return std::any_of(offered.begin(), offered.end(),
                       [&](const Parameter& each) { return each.name == name; });
}

}  // namespace

void check_parameters(Placement placement, const std::string& method,
                      const ParameterValues& values) {
    if (values.empty()) return;
    std::vector<Parameter> offered = parameters(placement, method);
    ParameterVisitor ranges(values, nullptr);
    for (Parameter& each : offered) {
        auto whole = static_cast<int>(each.whole ? each.default_value : 0.0);
        if (each.whole) {
            ranges.offer(each.name, whole, each.lowest, each.highest, each.unit.c_str(), "");
        } else {
            ranges.offer(each.name, each.default_value, each.lowest, each.highest,
                         each.unit.c_str(), "");
        }
    }
    for (const auto& entry : values) {
        const std::string& name = entry.first;
        if (offers_name(offered, name)) continue;
        std::string owners;
        for (const std::string& other : method_names(placement)) {
            if (!offers_name(parameters(placement, other), name)) continue;
            owners += (owners.empty() ? "" : ", ") + other;
        }
        std::string message = "method '" + method + "' has no parameter '";
        message += name + "': ";
        message += offered.empty() ? "only the published methods take parameters, so choose one"
                                   : "the nearest is '" + nearest_name(offered, name) + "'";
        if (!owners.empty()) message += ". That name is a parameter of " + owners;
        throw InputError(message);
    }
}

std::optional<Warning> unfitted_parameters(const Setup& setup) {
    const Options& options = setup.options;
    if (options.params.empty() || setup.calibration() == nullptr) return std::nullopt;
    ParameterValues fitted = fitted_parameters(*setup.calibration());
    for (const Parameter& each : parameters(options.placement, options.method)) {
        fitted.emplace(each.name, each.default_value);
    }
    std::string changes;
    for (const auto& [name, value] : options.params) {
        if (fitted[name] == value) continue;
        changes += (changes.empty() ? "" : ", ") + name + " = " + parameter_text(fitted[name]);
    }
    if (changes.empty()) return std::nullopt;
    return Warning({"params_differ", "The profile was fitted with " + changes +
                                         ", so its calibration may not hold with the values "
                                         "given. Calibrate again with them."});
}

}  // namespace odograph
