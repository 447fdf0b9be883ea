#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace odograph {

/// The unsigned little-endian number in `size` bytes, of which there are four at most.
inline std::uint32_t little_endian(std::string_view bytes, std::size_t at, std::size_t size) {
    std::uint32_t value = 0;
    for (std::size_t i = 0; i < size; ++i) {
        value |= std::uint32_t{static_cast<unsigned char>(bytes[at + i])} << (8 * i);
    }
    return value;
}

/// The two's complement number in the lowest `size` bits.
inline int signed_bits(std::uint32_t bits, unsigned size) {
    const std::uint32_t sign = 1U << (size - 1);
    return static_cast<int>(bits & (sign - 1)) - static_cast<int>(bits & sign);
}

}  // namespace odograph
