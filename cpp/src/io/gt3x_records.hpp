#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "io/device_samples.hpp"

namespace odograph {

/// One record of the log.bin in an ActiGraph .gt3x file.
struct Gt3xRecord {
    unsigned type = 0;
    double t_s = 0.0;  ///< The device's local time, in whole seconds since 1970.
    std::string_view payload;
    bool after_damage = false;  ///< Something was left out just before it.
};

/// Finds the records in a log.bin that comes in pieces. A record has a separator byte, a type, a
/// time, a size, the payload and a checksum (github.com/actigraph/GT3X-File-Format).
class Gt3xRecords {
public:
    /// Records are written in order of time, to within this much.
    static constexpr double kDisorder_s = 5.0;

    void feed(std::string_view bytes, bool last);
    /// The next sound record, which is valid until `feed`. Empty if more bytes are needed.
    std::optional<Gt3xRecord> next(DecoderReport& report);
    bool is_finished() const { return last_ && at_ == bytes_.size(); }

private:
    /// The sound record that starts at this byte.
    std::optional<Gt3xRecord> record_at(std::size_t at) const;

    std::string bytes_;
    std::string
        parity_;  ///< The exclusive or of all bytes before each, so that a search is linear.
    std::size_t at_ = 0;
    bool last_ = false;
    bool lost_ = false;  ///< The bytes since the last record are damaged.
    std::optional<double> last_s_;
};

}  // namespace odograph
