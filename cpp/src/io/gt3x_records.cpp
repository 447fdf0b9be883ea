#include "io/gt3x_records.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/bytes.hpp"

namespace odograph {
namespace {

constexpr char kRecordSeparator = '\x1E';
constexpr std::size_t kRecordHeaderBytes = 8;
constexpr std::size_t kRecordFrameBytes = kRecordHeaderBytes + 1;
constexpr std::size_t kLongestRecordBytes = kRecordFrameBytes + 0xFFFF;

}  // namespace

void Gt3xRecords::feed(std::string_view bytes, bool last) {
    bytes_.erase(0, std::exchange(at_, 0));
    bytes_.append(bytes);
    last_ = last;
    parity_.resize(bytes_.size() + 1);
    unsigned parity = 0;
    char* out = parity_.data();
    *out++ = 0;
    for (const char byte : std::string_view(bytes_)) {
        parity ^= static_cast<unsigned char>(byte);
        *out++ = static_cast<char>(parity);
    }
}

std::optional<Gt3xRecord> Gt3xRecords::record_at(std::size_t at) const {
    if (bytes_.size() - at < kRecordFrameBytes || bytes_[at] != kRecordSeparator) {
        return std::nullopt;
    }
    const std::size_t size = little_endian(bytes_, at + 6, 2);
    const std::size_t end = at + kRecordFrameBytes + size;
    if (end > bytes_.size() ||
        (little_endian(parity_, at, 1) ^ little_endian(parity_, end, 1)) != 0xFFU) {
        return std::nullopt;
    }
    return Gt3xRecord{little_endian(bytes_, at + 1, 1),
                      static_cast<double>(little_endian(bytes_, at + 2, 4)),
                      std::string_view(bytes_).substr(at + kRecordHeaderBytes, size), lost_};
}

std::optional<Gt3xRecord> Gt3xRecords::next(DecoderReport& report) {
    const auto lose = [&] {
        if (!std::exchange(lost_, true)) report.damaged.add(++report.blocks);
    };
    while (at_ < bytes_.size() && (last_ || bytes_.size() - at_ >= 2 * kLongestRecordBytes)) {
        const std::optional<Gt3xRecord> record = record_at(at_);
        if (!record) {
            // Zeros between records are padding, and erased flash reads as ones.
            if (bytes_[at_] != '\0' && bytes_[at_] != '\xFF') lose();
            ++at_;
            continue;
        }
        const std::size_t end = at_ + kRecordFrameBytes + record->payload.size();
        const std::optional<Gt3xRecord> after = record_at(end);
        const bool is_near = last_s_ && std::abs(record->t_s - *last_s_) <= kDisorder_s;
        // One in 256 false starts has a right checksum, so amid damage a record needs more support.
        if (lost_ && !after && !is_near) {
            ++at_;
            continue;
        }
        const bool is_stray = last_s_ && after && after->t_s >= *last_s_ - kDisorder_s &&
                              (record->t_s < *last_s_ - kDisorder_s ||
                               record->t_s > std::max(after->t_s, *last_s_) + kDisorder_s);
        if (is_stray) {
            at_ = lost_ ? at_ + 1 : end;
            lose();
            continue;
        }
        at_ = end;
        lost_ = false;
        last_s_ = record->t_s;
        ++report.blocks;
        return record;
    }
    return std::nullopt;
}

}  // namespace odograph
