#include "io/geneactiv.hpp"

#include <algorithm>
#include <array>

#include "io/bytes.hpp"
#include "io/date.hpp"
#include "io/number.hpp"

namespace odograph {
namespace {

constexpr std::size_t kPageSamples = 300;
constexpr std::size_t kSampleDigits = 12;
constexpr unsigned kNoDigit = 16;

constexpr std::array<std::uint8_t, 256> hex_values() {
    std::array<std::uint8_t, 256> values{};
    for (std::uint8_t& value : values) value = kNoDigit;
    for (std::uint8_t digit = 0; digit < kNoDigit; ++digit) {
        values[static_cast<unsigned char>("0123456789ABCDEF"[digit])] = digit;
        values[static_cast<unsigned char>("0123456789abcdef"[digit])] = digit;
    }
    return values;
}

/// Takes the value of the next line that has this name off the page, with all before it.
std::string_view take_field(std::string_view& page, std::string_view name) {
    const std::size_t at = page.find(name);
    page.remove_prefix(at == std::string_view::npos ? page.size() : at + name.size());
    const std::string_view value = page.substr(0, page.find_first_of("\r\n"));
    page.remove_prefix(std::min(page.find_first_not_of("\r\n", value.size()), page.size()));
    return value;
}

/// Negative if there is none. Some locales write a decimal comma.
double leading_number(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    double value = 0.0;
    const bool found = scan_number(text.data(), text.data() + text.size(), ',', value) != nullptr;
    return found ? value : -1.0;
}

/// Appends nothing, and returns false, if a character is no digit.
bool append_hex_samples(std::string_view digits, std::size_t count, std::vector<double>& acc) {
    static constexpr std::array<std::uint8_t, 256> kValues = hex_values();
    const std::size_t before = acc.size();
    acc.resize(before + 3 * count);
    double* out = acc.data() + before;
    unsigned seen = 0;
    for (std::size_t sample = 0; sample < count; ++sample) {
        for (std::size_t axis = 0; axis < 3; ++axis) {
            std::uint32_t bits = 0;
            for (const char digit : digits.substr(sample * kSampleDigits + 3 * axis, 3)) {
                const unsigned value = kValues[static_cast<unsigned char>(digit)];
                seen |= value;
                bits = bits << 4U | value;
            }
            *out++ = signed_bits(bits, 12);
        }
    }
    if (seen >= kNoDigit) acc.resize(before);
    return seen < kNoDigit;
}

std::optional<MarkedBlock> read_page(std::string_view page, bool may_be_cut,
                                     std::vector<double>& acc) {
    constexpr double kMaxSequence = 4e9;
    constexpr double kMaxRate_hz = 1e4;
    const double sequence = leading_number(take_field(page, "Sequence Number:"));
    const auto moment = parse_moment(take_field(page, "Page Time:"), {});
    const double rate_hz = leading_number(take_field(page, "Measurement Frequency:"));
    const std::size_t size = std::min({page.find('\r'), page.find('\n'), page.size()});
    const bool whole = size == kPageSamples * kSampleDigits;
    if (!(sequence >= 0.0 && sequence < kMaxSequence) || !moment || !moment->has_date ||
        !(rate_hz >= 1.0 && rate_hz < kMaxRate_hz) || !(whole || may_be_cut)) {
        return std::nullopt;
    }
    const std::size_t count = std::min(size / kSampleDigits, kPageSamples);
    if (count == 0 || !append_hex_samples(page, count, acc)) return std::nullopt;
    return MarkedBlock{
        0, static_cast<std::uint32_t>(sequence), count, 0.0, moment->seconds, 1.0 / rate_hz};
}

BlockClock::Params page_clock() {
    // Page times come in half seconds, so the sensor's drift shows in them as a rare jump.
    BlockClock::Params params;
    params.slack_s = 0.75;
    params.rate_tolerance = 0.02;
    params.min_spacing_s = 60.0;
    return params;
}

}  // namespace

GeneactivDecoder::GeneactivDecoder() : clock_(page_clock()) {}

DeviceSamples GeneactivDecoder::decode(std::string_view text, bool last) {
    DeviceSamples samples;
    samples.acc.reserve(3 * (text.size() / kSampleDigits));
    std::vector<MarkedBlock> blocks;
    while (!text.empty()) {
        const std::string_view page = text.substr(0, text.find(kGeneactivPageStart, 1));
        text.remove_prefix(page.size());
        const std::size_t number = ++report_.blocks;
        auto block = read_page(page, last && text.empty(), samples.acc);
        // A page whose first line is damaged goes unseen in the one before it.
        const bool hides_another = page.size() > 2 * kPageSamples * kSampleDigits;
        if (!block || hides_another) report_.damaged.add(block ? number + 1 : number);
        if (!block) continue;
        block->number = number;
        blocks.push_back(*block);
    }
    samples.t_s = clock_.stamp(std::move(blocks), report_.retimed);
    return samples;
}

}  // namespace odograph
