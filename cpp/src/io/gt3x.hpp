#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "io/gt3x_records.hpp"

namespace odograph {

/// Appends samples of three 12-bit counts each, as ActiGraph packs them, in the order x, y, z.
void unpack_gt3x_samples(std::string_view bytes, bool y_first, std::vector<double>& acc);

/// Decodes the main accelerometer in the log.bin of an ActiGraph .gt3x file, in counts.
///
/// In idle sleep the device lies still and writes no samples. That time is filled with the last
/// sample, as ActiLife does, so a few bytes can give days of samples.
class Gt3xDecoder {
public:
    struct Params {
        /// A longer time without any record is a gap, even in sleep.
        double max_silence_s = 10 * 86400.0;
        double wake_s = 2.0;         ///< The samples begin again within this time of the waking.
        double still_counts = 32.0;  ///< No axis varies by more in the second before sleep.
    };

    Gt3xDecoder(const Params& params, std::size_t rate_hz) : params_(params), rate_hz_(rate_hz) {}

    void feed(std::string_view bytes, bool last) { records_.feed(bytes, last); }
    /// The next samples, about `rows` of them. There are none if more bytes are needed.
    DeviceSamples take(std::size_t rows);
    const DecoderReport& report() const { return report_; }

private:
    void note(const Gt3xRecord& record);
    void note_samples(const Gt3xRecord& record);
    void append_second(const std::vector<double>& acc, DeviceSamples& out);
    bool was_still() const;

    Params params_;
    std::size_t rate_hz_;
    Gt3xRecords records_;
    DecoderReport report_;

    std::vector<double> second_;   ///< The samples of the latest record.
    std::optional<double> due_s_;  ///< Their time, while they wait for the sleep before them.
    std::vector<double> held_;     ///< One second of the last sample that went out.
    std::array<double, 3> last_{};
    std::optional<double> next_s_;  ///< The second after the last that went out.
    double record_s_ = 0.0;         ///< The latest record's time.
    double slept_until_s_ = 0.0;
    bool asleep_ = false;
    bool sleep_enabled_ = false;
    bool logs_sleep_ = false;  ///< The firmware has written an event for sleep.
    bool may_sleep_unlogged_ = false;
};

/// Decodes the IMU of a GT9X Link from the same log.bin, in SI units. A record of the schema names
/// the columns of the records of data, each of which holds one second.
class Gt3xImuDecoder {
public:
    /// The samples in the next bytes. A sensor that the IMU does not log is NaN.
    DeviceSamples decode(std::string_view bytes, bool last);
    const DecoderReport& report() const { return report_; }

private:
    struct Channel {
        std::size_t at = 0;  ///< Its first byte in a row.
        bool big_endian = false;
        double unit = 0.0;  ///< The SI value of one count; zero if the channel is not logged.
    };

    void read_schema(std::string_view payload);
    void append_rows(const Gt3xRecord& record, DeviceSamples& out);

    Gt3xRecords records_;
    DecoderReport report_;
    std::uint32_t schema_ = 0;
    std::size_t row_bytes_ = 0;
    std::array<Channel, 6> channels_;  ///< The accelerometer's axes, then the gyroscope's.
    double last_s_ = 0.0;
};

}  // namespace odograph
