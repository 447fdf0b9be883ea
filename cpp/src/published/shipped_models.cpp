#include "published/shipped_models.hpp"

#include "learn/model_store.hpp"
#include "method/fitted_parameters.hpp"

namespace odograph {

std::string shipped_name(const std::string& name, bool on_trunk, const Model* calibration) {
    const bool frozen = calibration != nullptr && is_first_revision(*calibration);
    const std::string special = frozen ? "frozen/" + name : on_trunk ? name : name + "_thigh";
    return has_default_model(special) ? special : name;
}

Model published_model(const Setup& setup, const std::string& name) {
    if (const Model* own = setup.learned(name)) return *own;
    return setup.model(shipped_name(name, setup.traits().on_trunk, setup.calibration()));
}

Model motion_lengths_model(bool on_trunk, const Model* calibration) {
    Model lengths = default_model(shipped_name("motion_lengths", on_trunk, calibration));
    if (calibration == nullptr) return lengths;
    for (const auto& [field, values] : calibration->fields) lengths.fields[field] = values;
    return lengths;
}

}  // namespace odograph
