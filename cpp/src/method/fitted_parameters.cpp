#include "method/fitted_parameters.hpp"

#include "odograph/error.hpp"

namespace odograph {
namespace {

constexpr double kMethodRevision = 2.0;

}  // namespace

std::string calibration_name(const std::string& method) {
    return method == "hmm" || method == "logic" ? "motion_lengths" : method;
}

bool is_first_revision(const Model& calibration) {
    if (calibration.fields.count("revision") == 0) return true;
    if (calibration.value("revision") > kMethodRevision) {
        throw InputError(
            "the profile is from a newer version of odograph: upgrade odograph to use it");
    }
    calibration.value("revision", kMethodRevision, kMethodRevision);
    return false;
}

ParameterValues fitted_parameters(const Model& calibration) {
    ParameterValues values;
    for (const auto& field : calibration.fields) {
        const std::string& name = field.first;
        if (name.find('.') != std::string::npos) values[name] = calibration.value(name);
    }
    return values;
}

Model new_calibration(const ParameterValues& values) {
    Model calibration{{{"revision", {kMethodRevision}}}};
    for (const auto& [name, value] : values) calibration.fields[name] = {value};
    return calibration;
}

}  // namespace odograph
