#include "pipeline/saved_state.hpp"

#include <cstring>

#include "odograph/error.hpp"

namespace odograph {
namespace {

constexpr double kStateFormat = 1.0;
constexpr std::string_view kStateKind = "odograph tracker state";
/// The options have their own checks, so the archive lets any sane number through.
constexpr double kAnyOption = 1e15;

/// FNV-1a, 64 bits.
class Fnv {
public:
    Fnv& add(std::string_view bytes) {
        for (const char byte : bytes) hash_ = (hash_ ^ static_cast<unsigned char>(byte)) * kPrime;
        return *this;
    }
    /// From the lowest byte up.
    Fnv& add(std::uint64_t word) {
        for (unsigned shift = 0; shift < 64; shift += 8)
            hash_ = (hash_ ^ ((word >> shift) & 0xFFU)) * kPrime;
        return *this;
    }
    std::uint64_t hash() const { return hash_; }

private:
    static constexpr std::uint64_t kPrime = 0x100000001B3U;
    std::uint64_t hash_ = 0xCBF29CE484222325U;
};

/// It depends on the values alone: not on blanks, the spelling of numbers or the order of keys.
std::uint64_t hash_of(const Json& json) {
    switch (json.kind) {
        case Json::Kind::null:
            return Fnv().add("0").hash();
        case Json::Kind::boolean:
            return Fnv().add(json.number != 0.0 ? "t" : "f").hash();
        case Json::Kind::text:
            return Fnv().add("s").add(json.text).hash();
        case Json::Kind::number: {
            const double unsigned_zero = json.number + 0.0;
            std::uint64_t bits = 0;
            std::memcpy(&bits, &unsigned_zero, sizeof bits);
            return Fnv().add("n").add(bits).hash();
        }
        case Json::Kind::array: {
            Fnv all = Fnv().add("a");
            for (const Json& item : json.items) all.add(hash_of(item));
            return all.hash();
        }
        case Json::Kind::object:
            break;
    }
    std::uint64_t sum = 0;
    for (std::size_t i = 0; i < json.keys.size(); ++i)
        sum += Fnv().add(json.keys[i]).add(hash_of(json.items[i])).hash();
    return Fnv().add("o").add(sum).hash();
}

std::string checksum_of(const Json& sections) {
    std::string digits(16, '0');
    std::uint64_t hash = hash_of(sections);
    for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit, hash >>= 4U)
        *digit = "0123456789abcdef"[hash & 0xFU];
    return digits;
}

void keep_measure(Archive& archive, std::string_view name, std::optional<double>& measure) {
    double value = measure.value_or(kNan);
    archive.number_or_nan(name, value, -kAnyOption, kAnyOption);
    if (archive.restores() && !std::isnan(value)) measure = value;
}

}  // namespace

std::string seal_state(Json sections) {
    Json whole;
    Archive head = Archive::saving(whole, 0.0);
    double format = kStateFormat;
    std::string kind(kStateKind);
    std::string checksum = checksum_of(sections);
    head.number("format", format, format, format);
    head.text("kind", kind);
    head.text("checksum", checksum);
    for (std::size_t i = 0; i < sections.keys.size(); ++i) {
        whole.keys.push_back(std::move(sections.keys[i]));
        whole.items.push_back(std::move(sections.items[i]));
    }
    return whole.dump();
}

Json open_state(std::string_view text) {
    Json whole;
    try {
        whole = Json::parse(text);
    } catch (const InputError& error) {
        damaged_state(error.what());
    }
    Archive head = Archive::restoring(whole, 0.0);
    std::string kind;
    head.text("kind", kind);
    if (kind != kStateKind) head.refuse("kind", "is another");
    double format = 0.0;
    head.number("format", format, kStateFormat, kAnyOption);
    if (format > kStateFormat) {
        throw InputError("the saved state has format " + json_number(format) +
                         ", from a newer version of odograph: upgrade odograph to use it");
    }
    std::string checksum;
    head.text("checksum", checksum);

    Json sections;
    sections.kind = Json::Kind::object;
    for (std::size_t i = 0; i < whole.keys.size(); ++i) {
        const std::string& key = whole.keys[i];
        if (key == "format" || key == "kind" || key == "checksum") continue;
        sections.keys.push_back(key);
        sections.items.push_back(std::move(whole.items[i]));
    }
    if (checksum != checksum_of(sections)) head.refuse("checksum", "does not match its values");
    return sections;
}

void keep_options(Archive& archive, Options& options, std::string& profile_text) {
    std::string placement(name_of(options.placement));
    archive.text("placement", placement);
    archive.number("rate_hz", options.rate_hz, 0.0, kAnyOption);
    archive.flag("has_gyroscope", options.has_gyroscope);
    archive.text("method", options.method);
    keep_measure(archive, "height_m", options.height_m);
    keep_measure(archive, "sensor_height_m", options.sensor_height_m);
    if (archive.has("treadmill", options.treadmill.has_value()))
        archive.flag("treadmill", options.treadmill.emplace(options.treadmill.value_or(false)));
    if (archive.has("forward", options.forward.has_value())) {
        Eigen::Vector3d axis = options.forward.value_or(Eigen::Vector3d::Zero());
        archive.vector("forward", axis, kAnyOption);
        options.forward = axis;
    }
    archive.section_if("start", options.start.has_value(), [&](Archive& section) {
        Start start = options.start.value_or(Start{});
        section.number("x_m", start.x_m, -kAnyOption, kAnyOption);
        section.number("y_m", start.y_m, -kAnyOption, kAnyOption);
        section.number_or_nan("heading_deg", start.heading_deg, -kAnyOption, kAnyOption);
        options.start = start;
    });
    archive.section("params", [&](Archive& section) {
        for (const std::string& name : section.names()) options.params[name] = 0.0;
        for (auto& [name, value] : options.params)
            section.number(name, value, -kAnyOption, kAnyOption);
    });
    archive.text("profile", profile_text);
    if (!archive.restores()) return;
    options.placement = placement_named(placement);
    if (!profile_text.empty()) options.profile = Profile::from_json(profile_text);
}

}  // namespace odograph
