#include "method/setup.hpp"

#include "learn/model_store.hpp"
#include "method/fitted_parameters.hpp"

namespace odograph {
namespace {

constexpr double kTypicalHeight_m = 1.70;
// Floor to hip joint, and heel to toe, as shares of height (Drillis & Contini 1966).
constexpr double kLegShare = 0.53;
constexpr double kFootShare = 0.152;
// A height that follows from the sensor's is believed within this range.
constexpr double kShortest_m = 1.0;
constexpr double kTallest_m = 2.2;

}  // namespace

Setup::Setup(Options checked, bool look_ahead, Internals given)
    : options(std::move(checked)),
      refine(look_ahead),
      internals(std::move(given)),
      overrides_(internals.overrides) {
    overrides_.insert(options.params.begin(), options.params.end());
    if (const Model* own = calibration()) overrides_.merge(fitted_parameters(*own));
    for (const auto& [name, value] : traits().parameters) overrides_.emplace(name, value);
}

const Model* Setup::learned(const std::string& name) const {
    if (!options.profile) return nullptr;
    const auto found = options.profile->models.find(name);
    return found == options.profile->models.end() ? nullptr : &found->second;
}

Model Setup::model(const std::string& name) const {
    if (const auto given = internals.models.find(name); given != internals.models.end())
        return given->second;
    const Model* own = learned(name);
    return own != nullptr ? *own : default_model(name);
}

const Model* Setup::calibration() const { return learned(calibration_name(options.method)); }

bool Setup::keeps_first_revision() const {
    const Model* own = calibration();
    return own != nullptr && is_first_revision(*own);
}

bool Setup::is_calibrated() const {
    return learned("walk_scale") != nullptr || learned("run_scale") != nullptr;
}

double Setup::height_m() const {
    // A calibrated scale holds only for the body size that it was fitted with.
    if (options.profile && is_calibrated())
        return options.profile->height_m.value_or(kTypicalHeight_m);
    if (options.height_m) return *options.height_m;
    const double implied_m = options.sensor_height_m.value_or(0.0) / traits().sensor_height_share;
    return implied_m > kShortest_m && implied_m < kTallest_m ? implied_m : kTypicalHeight_m;
}

double Setup::leg_length_m() const {
    const double typical_m = kLegShare * height_m();
    return options.profile ? options.profile->leg_length_m.value_or(typical_m) : typical_m;
}

double Setup::foot_length_m() const {
    const double typical_m = kFootShare * height_m();
    return options.profile ? options.profile->foot_length_m.value_or(typical_m) : typical_m;
}

}  // namespace odograph
