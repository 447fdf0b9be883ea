// The vector types as a compiler sees them that does not claim to be GCC: clang-cl if this is
// compiled by Clang, and else MSVC. The libraries come first, because they need the claim.

#include <Eigen/Geometry>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#undef __GNUC__
#include "simd/quad.hpp"

int main() {
    using namespace odograph;
    const Quad turned = rotated(normalized(quad(0, 0, 1, 1)), quad(1, 0, 0));
    Quad sum = lesser(turned, all_lanes(0.5));
    with_widest_packs([&](auto /*bytes*/) ODOGRAPH_KERNEL { sum.add_product(turned, turned); });
    return std::abs(sum.lanes[1] - 1.5F) < 1e-5F ? 0 : 1;
}
