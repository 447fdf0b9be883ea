#include "io/cwa.hpp"

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

#include "io/bytes.hpp"
#include "io/date.hpp"
#include "odograph/constants.hpp"

namespace odograph {
namespace {

/// One data sector. All fields are little-endian.
class CwaSector {
public:
    explicit CwaSector(std::string_view bytes) : bytes_(bytes) {}

    bool is_data() const { return bytes_.substr(0, 2) == "AX"; }
    bool is_blank() const { return bytes_.find_first_not_of(bytes_[0]) == std::string_view::npos; }
    bool is_sound() const {
        std::uint32_t sum = 0;
        for (std::size_t at = 0; at < kCwaSectorBytes; at += 2) sum += word(at);
        const bool known = packed() ? axes() == 3 : (byte(25) & 15U) == 2 && axes() % 3 == 0;
        return (sum & 0xFFFFU) == 0 && known && axes() > 0 &&
               count() * sample_bytes() <= kPayloadBytes;
    }

    std::uint32_t sequence() const { return double_word(10); }
    std::size_t count() const { return word(28); }
    bool has_gyroscope() const { return axes() >= 6; }
    double nominal_rate_hz() const { return 3200.0 / (1U << (15U - (byte(24) & 15U))); }

    /// The time of the marked sample.
    std::optional<double> mark_s() const {
        const std::uint32_t stamp = double_word(14);
        const auto bits = [stamp](unsigned low, unsigned size) {
            return static_cast<int>((stamp >> low) & ((1U << size) - 1U));
        };
        const auto day = days_since_1970(2000 + bits(26, 6), bits(22, 4), bits(17, 5));
        if (!day) return std::nullopt;
        const int second = (bits(12, 5) * 60 + bits(6, 6)) * 60 + bits(0, 6);
        return static_cast<double>(*day * 86400 + second) + fraction_s();
    }
    /// The marked sample, from the sector's first. The file counts to the whole second.
    double mark_index() const {
        return signed_bits(word(26), 16) + std::floor(fraction_s() * nominal_rate_hz());
    }

    void append_acc(std::vector<double>& out) const {
        const double unit = kGravity / (256U << (word(18) >> 13U));
        if (!packed()) return append_words(has_gyroscope() ? 6 : 0, unit, out);
        for (std::size_t i = 0; i < count(); ++i) {
            const std::uint32_t bits = double_word(kPayloadAt + 4 * i);
            for (const unsigned low : {0U, 10U, 20U}) {
                out.push_back(signed_bits(bits >> low, 10) * unit * (1U << (bits >> 30U)));
            }
        }
    }
    void append_gyr(std::vector<double>& out) const {
        const std::uint32_t code = (word(18) >> 10U) & 7U;
        const double range_dps = code == 0 ? 2000.0 : 8000.0 / (1U << code);
        append_words(0, range_dps * kDegree / 32768.0, out);
    }

private:
    static constexpr std::size_t kPayloadAt = 30;
    static constexpr std::size_t kPayloadBytes = 480;

    std::uint32_t byte(std::size_t at) const { return little_endian(bytes_, at, 1); }
    std::uint32_t word(std::size_t at) const { return little_endian(bytes_, at, 2); }
    std::uint32_t double_word(std::size_t at) const { return little_endian(bytes_, at, 4); }

    std::size_t axes() const { return byte(25) >> 4U; }
    bool packed() const { return (byte(25) & 15U) == 0; }
    std::size_t sample_bytes() const { return packed() ? 4 : 2 * axes(); }
    double fraction_s() const { return word(4) >= 0x8000U ? (word(4) & 0x7FFFU) / 32768.0 : 0.0; }

    void append_words(std::size_t offset, double unit, std::vector<double>& out) const {
        const std::string_view first = bytes_.substr(kPayloadAt + offset);
        const std::size_t rows = count();
        const std::size_t stride = sample_bytes();
        std::array<double, kPayloadBytes / 2> values;  // NOLINT(*-member-init): filled as needed
        for (std::size_t i = 0; i < rows; ++i) {
            for (std::size_t axis = 0; axis < 3; ++axis) {
                const std::uint32_t bits = little_endian(first, i * stride + 2 * axis, 2);
                values[3 * i + axis] = static_cast<std::int16_t>(bits) * unit;
            }
        }
        out.insert(out.end(), values.data(), values.data() + 3 * rows);
    }

    std::string_view bytes_;
};

}  // namespace

DeviceSamples CwaDecoder::decode(std::string_view bytes) {
    DeviceSamples samples;
    std::vector<MarkedBlock> blocks;
    for (; bytes.size() >= kCwaSectorBytes; bytes.remove_prefix(kCwaSectorBytes)) {
        const CwaSector sector(bytes.substr(0, kCwaSectorBytes));
        const std::size_t number = ++report_.blocks;
        const std::optional<double> mark_s = sector.mark_s();
        if (!sector.is_data() || !sector.is_sound() || !mark_s) {
            if (!sector.is_blank()) report_.damaged.add(number);
            continue;
        }
        if (blocks.empty()) {
            const std::size_t values = 3 * sector.count() * (bytes.size() / kCwaSectorBytes);
            samples.acc.reserve(values);
            if (sector.has_gyroscope()) samples.gyr.reserve(values);
        }
        blocks.push_back({number, sector.sequence(), sector.count(), sector.mark_index(), *mark_s,
                          1.0 / sector.nominal_rate_hz()});
        if (sector.has_gyroscope()) {
            samples.gyr.resize(samples.acc.size(), kNan);
            sector.append_gyr(samples.gyr);
        }
        sector.append_acc(samples.acc);
    }
    samples.t_s = clock_.stamp(std::move(blocks), report_.retimed);
    if (!samples.gyr.empty()) samples.gyr.resize(samples.acc.size(), kNan);
    return samples;
}

}  // namespace odograph
