#include "io/gt3x.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/bytes.hpp"
#include "odograph/constants.hpp"

namespace odograph {
namespace {

constexpr unsigned kActivityRecord = 0x00;  // 12-bit counts in the order y, x, z.
constexpr unsigned kEventRecord = 0x03;
constexpr unsigned kParametersRecord = 0x15;
constexpr unsigned kSchemaRecord = 0x18;
constexpr unsigned kSensorDataRecord = 0x19;
constexpr unsigned kActivity2Record = 0x1A;  // 16-bit counts in the order x, y, z.
constexpr unsigned kActivity3Record = 0x1B;  // 12-bit counts in the order x, y, z.
constexpr std::string_view kSleepEvent = "\x08";
constexpr std::string_view kWakeEvent = "\x09";

/// The payload holds pairs of a key and a value.
bool enables_sleep(std::string_view parameters) {
    constexpr std::uint32_t kFeatureEnableKey = 0x00020001;
    constexpr std::uint32_t kSleepBit = 4;
    for (; parameters.size() >= 8; parameters.remove_prefix(8)) {
        if (little_endian(parameters, 0, 4) == kFeatureEnableKey) {
            return (little_endian(parameters, 4, 4) & kSleepBit) != 0;
        }
    }
    return false;
}

/// ActiGraph's floating-point numbers have a signed fraction of 24 bits below a signed exponent.
double actigraph_float(std::uint32_t bits) {
    constexpr unsigned kFractionBits = 24;
    return std::ldexp(signed_bits(bits, kFractionBits),
                      signed_bits(bits >> kFractionBits, 8) - static_cast<int>(kFractionBits - 1));
}

}  // namespace

void unpack_gt3x_samples(std::string_view bytes, bool y_first, std::vector<double>& acc) {
    constexpr std::size_t kSampleNibbles = 9;
    const auto count_at = [bytes](std::size_t nibble) {
        const std::uint32_t pair =
            little_endian(bytes, nibble / 2, 1) << 8U | little_endian(bytes, nibble / 2 + 1, 1);
        return signed_bits(nibble % 2 == 0 ? pair >> 4U : pair, 12);
    };
    for (std::size_t at = 0; at + kSampleNibbles <= 2 * bytes.size(); at += kSampleNibbles) {
        acc.push_back(count_at(y_first ? at + 3 : at));
        acc.push_back(count_at(y_first ? at : at + 3));
        acc.push_back(count_at(at + 6));
    }
}

DeviceSamples Gt3xDecoder::take(std::size_t rows) {
    DeviceSamples out;
    out.t_s.reserve(rows + rate_hz_);
    out.acc.reserve(3 * (rows + rate_hz_));
    while (out.t_s.size() < rows) {
        // Until the device wakes, its last seconds of sleep may yet turn out to have samples.
        const double margin_s = due_s_ || records_.is_finished() ? 0.0 : Gt3xRecords::kDisorder_s;
        if (next_s_ && *next_s_ < slept_until_s_ - margin_s) {
            held_.clear();
            while (held_.size() < 3 * rate_hz_)
                held_.insert(held_.end(), last_.begin(), last_.end());
            append_second(held_, out);
            report_.slept_s += 1.0;
        } else if (due_s_) {
            next_s_ = std::exchange(due_s_, std::nullopt);
            slept_until_s_ = 0.0;
            append_second(second_, out);
        } else if (const auto record = records_.next(report_)) {
            note(*record);
        } else {
            break;
        }
    }
    return out;
}

void Gt3xDecoder::append_second(const std::vector<double>& acc, DeviceSamples& out) {
    const double start_s = next_s_.value_or(0.0);
    const std::size_t count = acc.size() / 3;
    const auto per_second = static_cast<double>(std::max(count, rate_hz_));
    for (std::size_t i = 0; i < count; ++i) {
        out.t_s.push_back(start_s + static_cast<double>(i) / per_second);
    }
    out.acc.insert(out.acc.end(), acc.begin(), acc.end());
    std::copy(acc.end() - 3, acc.end(), last_.begin());
    next_s_ = start_s + 1.0;
}

void Gt3xDecoder::note(const Gt3xRecord& record) {
    const bool is_activity = record.type == kActivityRecord || record.type == kActivity2Record ||
                             record.type == kActivity3Record;
    // A record of activity with a single byte says that the device was plugged in.
    const bool is_docked = is_activity && record.payload.size() == 1;
    if (record.after_damage || record.t_s - record_s_ > params_.max_silence_s) {
        asleep_ = may_sleep_unlogged_ = false;
    }
    record_s_ = record.t_s;
    if (asleep_) slept_until_s_ = record.t_s;
    if (is_docked) {
        asleep_ = may_sleep_unlogged_ = false;
    } else if (is_activity) {
        note_samples(record);
    } else if (record.type == kParametersRecord) {
        sleep_enabled_ = enables_sleep(record.payload);
    } else if (record.type == kEventRecord && record.payload == kSleepEvent) {
        asleep_ = next_s_ && record.t_s - *next_s_ <= Gt3xRecords::kDisorder_s;
        logs_sleep_ = true;
    } else if (record.type == kEventRecord && record.payload == kWakeEvent) {
        asleep_ = false;
    }
}

void Gt3xDecoder::note_samples(const Gt3xRecord& record) {
    const double ahead_s = record.t_s - next_s_.value_or(record.t_s);
    if (ahead_s < 0.0 && ahead_s >= -Gt3xRecords::kDisorder_s) return;  // It was written twice.
    const bool slept_unlogged = ahead_s > 0.0 && may_sleep_unlogged_ && !logs_sleep_ && was_still();
    second_.clear();
    if (record.type == kActivity2Record) {
        for (std::size_t at = 0; at < record.payload.size() / 6 * 6; at += 2) {
            second_.push_back(signed_bits(little_endian(record.payload, at, 2), 16));
        }
    } else {
        unpack_gt3x_samples(record.payload, record.type == kActivityRecord, second_);
    }
    if (second_.empty()) return;
    if (slept_unlogged || record.t_s - slept_until_s_ <= params_.wake_s)
        slept_until_s_ = record.t_s;
    due_s_ = record.t_s;
    asleep_ = false;
    may_sleep_unlogged_ = sleep_enabled_;
}

bool Gt3xDecoder::was_still() const {
    for (std::size_t i = 0; i < second_.size(); ++i) {
        if (std::abs(second_[i] - last_[i % 3]) > params_.still_counts) return false;
    }
    return true;
}

DeviceSamples Gt3xImuDecoder::decode(std::string_view bytes, bool last) {
    DeviceSamples out;
    records_.feed(bytes, last);
    while (const auto record = records_.next(report_)) {
        if (record->type == kSchemaRecord) read_schema(record->payload);
        if (record->type == kSensorDataRecord) append_rows(*record, out);
    }
    return out;
}

void Gt3xImuDecoder::read_schema(std::string_view payload) {
    constexpr std::size_t kHeadBytes = 6;
    constexpr std::size_t kColumnBytes = 23;
    constexpr std::size_t kLabelAt = 7;
    constexpr std::array<std::string_view, 6> kLabels = {"Accelerometer X", "Accelerometer Y",
                                                         "Accelerometer Z", "Gyroscope X",
                                                         "Gyroscope Y",     "Gyroscope Z"};
    if (payload.size() < kHeadBytes) return;
    schema_ = little_endian(payload, 0, 2);
    row_bytes_ = 0;
    channels_ = {};
    for (payload.remove_prefix(kHeadBytes); payload.size() >= kColumnBytes;
         payload.remove_prefix(kColumnBytes)) {
        const std::size_t size = little_endian(payload, 2, 1) / 8;
        const double per_unit = actigraph_float(little_endian(payload, 3, 4));
        for (std::size_t i = 0; i < kLabels.size(); ++i) {
            if (size != 2 || per_unit <= 0.0) break;
            if (payload.substr(kLabelAt, kLabels[i].size()) != kLabels[i]) continue;
            channels_[i] = {row_bytes_, (little_endian(payload, 0, 1) & 1U) != 0,
                            (i < 3 ? kGravity : kDegree) / per_unit};
        }
        row_bytes_ += size;
    }
}

void Gt3xImuDecoder::append_rows(const Gt3xRecord& record, DeviceSamples& out) {
    std::string_view rows = record.payload;
    if (row_bytes_ < 2 || rows.size() < 2 || little_endian(rows, 0, 2) != schema_) return;
    if (record.t_s <= last_s_ && record.t_s >= last_s_ - Gt3xRecords::kDisorder_s) return;
    last_s_ = record.t_s;
    rows.remove_prefix(2);
    // The IMU runs on a clock of its own, so a second holds one sample more or less now and then.
    const std::size_t count = rows.size() / row_bytes_;
    for (std::size_t row = 0; row < count; ++row) {
        out.t_s.push_back(record.t_s + static_cast<double>(row) / static_cast<double>(count));
        for (std::size_t i = 0; i < channels_.size(); ++i) {
            const Channel& channel = channels_[i];
            std::uint32_t bits = little_endian(rows, row * row_bytes_ + channel.at, 2);
            if (channel.big_endian) bits = bits >> 8U | bits << 8U;
            const double value = channel.unit > 0.0 ? signed_bits(bits, 16) * channel.unit : kNan;
            (i < 3 ? out.acc : out.gyr).push_back(value);
        }
    }
}

}  // namespace odograph
