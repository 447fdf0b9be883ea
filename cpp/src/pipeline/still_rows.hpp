#pragma once

#include "input/row_buffer.hpp"
#include "simd/scan.hpp"

namespace odograph {

/// Finds the raw rows that lie deep in a rest, whatever their unit: those before which the
/// acceleration has long stayed near one reading. The answer does not depend on the blocks.
class StillRows {
public:
    /// A rest is deep after `lead_rows`.
    explicit StillRows(std::size_t lead_rows) : lead_rows_(lead_rows) {}

    struct Run {
        std::size_t size = 0;
        bool is_deep = false;
    };

    /// Takes the first rows of a block that is not empty, as far as they are of one kind.
    Run take(const ImuBlock& block) {
        // A rest is sought from every so many rows on, which costs next to nothing in motion.
        constexpr std::size_t kTriedRows = 512;
        // No axis of a walker's acceleration stays within this share of gravity.
        constexpr double kTolerance = 0.02;
        if (until_try_ > 0) {
            const std::size_t size = std::min(until_try_, block.size);
            until_try_ -= size;
            return {size, false};
        }
        if (still_rows_ == 0) reading_ = row_of(block.acc, 0);
        const bool is_deep = still_rows_ >= lead_rows_;
        const std::size_t end =
            is_deep ? block.size : std::min(block.size, lead_rows_ - still_rows_);
        const auto is_near = [acc = block.acc, reading = reading_,
                              limit = kTolerance * reading_.norm()](std::size_t i) ODOGRAPH_KERNEL {
            // NOLINTNEXTLINE(bugprone-signed-bitwise): the operands are truth values.
            return (std::abs(acc[3 * i] - reading[0]) < limit) &
                   (std::abs(acc[3 * i + 1] - reading[1]) < limit) &
                   (std::abs(acc[3 * i + 2] - reading[2]) < limit);
        };
        const std::size_t size = end_of_run(0, end, is_near);
        still_rows_ = size < end ? 0 : still_rows_ + size;
        until_try_ = size < end ? kTriedRows : 0;
        return {size, is_deep && size > 0};
    }

private:
    std::size_t lead_rows_;
    std::size_t still_rows_ = 0;
    std::size_t until_try_ = 0;
    Eigen::Vector3d reading_ = Eigen::Vector3d::Zero();
};

}  // namespace odograph
