#include "method/profile_prior.hpp"

#include "learn/model_store.hpp"
#include "odograph/error.hpp"
#include "placement/traits.hpp"

namespace odograph {

std::string step_prior_name(Placement placement) {
    return "step_prior_" + std::string(name_of(placement));
}

Model step_prior_of(Placement placement, const std::optional<Profile>& profile) {
    const std::string name = step_prior_name(placement);
    if (!profile) return default_model(name);
    const auto own = profile->models.find(name);
    if (own != profile->models.end()) return own->second;
    const std::string frozen = "frozen/" + name;
    return default_model(has_default_model(frozen) ? frozen : name);
}

Profile new_profile(Placement placement) {
    Profile profile;
    profile.placement = placement;
    if (traits_of(placement).family == Family::body) {
        profile.models[step_prior_name(placement)] = step_prior_of(placement, std::nullopt);
    }
    return profile;
}

Profile uncalibrated(Placement placement, const std::optional<Profile>& earlier) {
    Profile fresh = new_profile(placement);
    if (!earlier) return fresh;
    if (earlier->placement != placement) {
        throw InputError("the profile is for placement " +
                         std::string(name_of(earlier->placement)) + ", not " +
                         std::string(name_of(placement)) + ": leave it out");
    }
    Profile profile = *earlier;
    profile.method = fresh.method;
    profile.models.merge(fresh.models);
    for (const char* scale : {"leg_scale", "walk_scale", "run_scale"}) profile.models.erase(scale);
    return profile;
}

}  // namespace odograph
