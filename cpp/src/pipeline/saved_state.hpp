#pragma once

#include "io/archive.hpp"
#include "io/json.hpp"
#include "odograph/pipeline/options.hpp"

// The text of a tracker's saved state. Its format is described in docs/state.md.
namespace odograph {

/// The text of a state with these sections, under its format and over a checksum.
std::string seal_state(Json sections);
/// The sections of a state. Throws InputError if it is damaged, or of a later format.
Json open_state(std::string_view text);

/// Saves or restores the options. The profile is stored as `profile_text`, the text of its file,
/// which is empty without one.
void keep_options(Archive& archive, Options& options, std::string& profile_text);

}  // namespace odograph
