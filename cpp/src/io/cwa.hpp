#pragma once

#include <cstddef>
#include <string_view>

#include "io/block_clock.hpp"

namespace odograph {

inline constexpr std::size_t kCwaSectorBytes = 512;

/// Decodes the data sectors of an Axivity CWA file, which follow its header.
class CwaDecoder {
public:
    /// The samples of the next whole sectors, in SI units.
    DeviceSamples decode(std::string_view bytes);
    const DecoderReport& report() const { return report_; }

private:
    BlockClock clock_{BlockClock::Params{}};
    DecoderReport report_;
};

}  // namespace odograph
