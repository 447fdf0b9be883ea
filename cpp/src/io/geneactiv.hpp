#pragma once

#include <string_view>

#include "io/block_clock.hpp"

namespace odograph {

/// Each page of a GENEActiv .bin file starts with this line.
inline constexpr std::string_view kGeneactivPageStart = "Recorded Data";

/// Decodes the pages of a GENEActiv .bin file. A page has lines of `name:value`, and one line with
/// 300 samples of twelve hexadecimal digits: three each for x, y, z, and light with the button.
class GeneactivDecoder {
public:
    GeneactivDecoder();

    /// The samples of the next whole pages, in counts. Only the file's `last` page may be cut
    /// short.
    DeviceSamples decode(std::string_view text, bool last);
    const DecoderReport& report() const { return report_; }

private:
    BlockClock clock_;
    DecoderReport report_;
};

}  // namespace odograph
