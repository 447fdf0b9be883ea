#include "c_interface/arguments.hpp"
#include "c_interface/rows.hpp"

using namespace odograph;
using namespace odograph::c_interface;

odograph_status odograph_profile_from_json(const char* text, odograph_profile** out,
                                           odograph_error* error) {
    return give(out, error,
                [&] { return profile_handle(Profile::from_json(&required(text, "text"))); });
}

odograph_status odograph_profile_to_json(const odograph_profile* profile, char** out,
                                         odograph_error* error) {
    return give(out, error,
                [&] { return text_copy(required(profile, "profile").profile.to_json()); });
}

odograph_status odograph_calibrate(const odograph_options* options,
                                   const odograph_known_walk* const* walks, size_t count,
                                   odograph_profile** out, odograph_error* error) {
    return give(out, error, [&] {
        std::vector<KnownWalk> known;
        known.reserve(count);
        for (std::size_t i = 0; i < count; ++i)
            known.push_back(given_walk((&required(walks, "walks"))[i]));
        const Calibrated found = calibrate(placed_options(options), known);
        return std::make_unique<odograph_profile>(odograph_profile{found.profile, found.warnings});
    });
}

size_t odograph_profile_warning_count(const odograph_profile* profile) {
    return profile != nullptr ? profile->warnings.size() : 0;
}

odograph_status odograph_profile_warning(const odograph_profile* profile, size_t index,
                                         odograph_warning* out, odograph_error* error) {
    return give_row(profile, &odograph_profile::warnings, index, out, error);
}

void odograph_profile_free(odograph_profile* profile) { delete profile; }
