#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "io/device_samples.hpp"

namespace odograph {

/// A sector or page of samples, of which one has a time mark.
struct MarkedBlock {
    std::size_t number = 0;      ///< Its place in the file, for messages.
    std::uint32_t sequence = 0;  ///< The device's own count of blocks.
    std::size_t count = 0;
    double mark_index = 0.0;  ///< The marked sample, from the block's first.
    double mark_s = 0.0;
    double period_s = 0.0;  ///< The nominal one.
};

/// Times the samples of blocks by interpolating between their marks, since a logger's true rate is
/// not its nominal one.
class BlockClock {
public:
    struct Params {
        double slack_s = 0.1;         ///< A mark may be off by this much without a gap.
        double rate_tolerance = 0.1;  ///< The true rate may differ from the nominal by this share.
        double min_spacing_s = 0.0;  ///< Closer marks are passed over, which evens out coarse ones.
        /// So many blocks in a row may have wrong marks. More mean that the clock was set.
        std::size_t max_wrong_blocks = 8;
    };

    explicit BlockClock(const Params& params) : params_(params) {}

    /// The times of the blocks' samples, which go on from those of the last call.
    std::vector<double> stamp(std::vector<MarkedBlock> blocks, BlockFaults& retimed);

private:
    struct Mark {
        double index;
        double t_s;
    };

    bool agree(const Mark& from, const Mark& to, double period_s) const;
    std::vector<bool> wrong_marks(const std::vector<MarkedBlock>& blocks,
                                  const std::vector<Mark>& marks) const;
    double stamp_stretch(const std::vector<Mark>& marks, double period_s, std::size_t end,
                         std::vector<double>& t_s) const;

    Params params_;
    std::optional<MarkedBlock> carried_;  ///< An empty block that marks the next sample's time.
};

}  // namespace odograph
