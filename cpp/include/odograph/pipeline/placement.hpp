#pragma once

#include <array>
#include <string_view>

namespace odograph {

/// `arm` is the upper arm. `hand` is held for reading, at the ear, or swinging.
enum class Placement { foot, shank, waist, pocket, chest, thigh, hand, wrist, arm, bag };
inline constexpr std::array<std::string_view, 10> kPlacementNames = {
    "foot", "shank", "waist", "pocket", "chest", "thigh", "hand", "wrist", "arm", "bag"};

inline std::string_view name_of(Placement placement) {
    return kPlacementNames[static_cast<std::size_t>(placement)];
}

/// Whether the sensor sees one leg only.
bool is_on_leg(Placement placement);

/// Throws InputError for an unknown name.
Placement placement_named(std::string_view name);

}  // namespace odograph
