#pragma once

#include "c_interface/calls.hpp"
#include "odograph/pipeline/calibrate.hpp"

struct odograph_profile {
    odograph::Profile profile;
    std::vector<odograph::Warning> warnings;
};

// From what the caller of the C interface fills in to the core's types.
namespace odograph::c_interface {

struct GivenOptions {
    Options options;
    std::optional<Placement> placement;  ///< That of the options or the profile, if there is one.
};
GivenOptions given_options(const odograph_options* options);
/// Throws InputError unless the options or their profile give the placement.
Options placed_options(const odograph_options* options);

ImuBlock given_block(const odograph_samples* samples);
KnownWalk given_walk(const odograph_known_walk* walk);

/// Null for no profile.
std::unique_ptr<odograph_profile> profile_handle(const std::optional<Profile>& profile);

}  // namespace odograph::c_interface
