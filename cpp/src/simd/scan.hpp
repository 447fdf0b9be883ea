#pragma once

#include "simd/pack.hpp"

namespace odograph {

/// The first index from `first` on for which `holds(index)` is false, or else `end`.
///
/// Indices are tested a group at a time, which the compiler turns into vector instructions. For
/// that, `holds` must be marked ODOGRAPH_KERNEL, capture by value, and join its tests with `&` and
/// `|`, which do not branch.
template <std::size_t Group = 32, typename Test>
std::size_t end_of_run(std::size_t first, std::size_t end, const Test& holds) {
    if (first + Group <= end) {
        with_widest_packs([&first, end, holds](auto /*bytes*/) ODOGRAPH_KERNEL {
            std::size_t at = first;
            for (; at + Group <= end; at += Group) {
                std::int64_t failures = 0;
                for (std::size_t i = 0; i < Group; ++i) failures += holds(at + i) ? 0 : 1;
                if (failures > 0) break;
            }
            first = at;
        });
    }
    while (first < end && holds(first)) ++first;
    return first;
}

}  // namespace odograph
