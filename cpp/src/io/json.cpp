#include "io/json.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <locale>
#include <sstream>
#include <utility>

#include "odograph/error.hpp"

namespace odograph {
namespace {

/// The letters that may follow a backslash, and what each stands for.
constexpr std::string_view kEscapes = "\"\\/bfnrt";
constexpr std::string_view kEscaped = "\"\\/\b\f\n\r\t";

void append_utf8(std::string& text, char32_t point) {
    constexpr std::array<char32_t, 4> kLeads = {0x00, 0xC0, 0xE0, 0xF0};
    unsigned more = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    text += static_cast<char>(kLeads[more] | (point >> (6 * more)));
    while (more-- > 0) text += static_cast<char>(0x80U | ((point >> (6 * more)) & 0x3FU));
}

/// Appends a number that has at most six decimals, and returns whether it is one. A saved state has
/// thousands of those, and streams are slow.
bool append_decimal(std::string& text, double value) {
    constexpr std::uint64_t kParts = 1000000;
    constexpr double kSmallest = 1e-4;
    constexpr double kLargest = 1e9;
    const double size = std::abs(value);
    if (!(size < kLargest) || (size < kSmallest && size > 0.0)) return false;
    const auto parts = static_cast<std::uint64_t>(std::llround(size * kParts));
    if (static_cast<double>(parts) / kParts != size) return false;
    if (std::signbit(value)) text += '-';
    text += std::to_string(parts / kParts);
    if (parts % kParts == 0) return true;
    const std::size_t point = text.size();
    text += std::to_string(kParts + parts % kParts);
    text[point] = '.';
    while (text.back() == '0') text.pop_back();
    return true;
}

void append_json(std::string& text, const Json& json) {
    switch (json.kind) {
        case Json::Kind::null:
            text += "null";
            return;
        case Json::Kind::boolean:
            text += json.number != 0.0 ? "true" : "false";
            return;
        case Json::Kind::number:
            if (!append_decimal(text, json.number)) text += json_number(json.number);
            return;
        case Json::Kind::text:
            text += json_text(json.text);
            return;
        case Json::Kind::array:
        case Json::Kind::object:
            break;
    }
    const bool is_object = json.kind == Json::Kind::object;
    text += is_object ? '{' : '[';
    for (std::size_t i = 0; i < json.items.size(); ++i) {
        if (i > 0) text += ',';
        if (is_object) text += json_text(json.keys[i]) + ':';
        append_json(text, json.items[i]);
    }
    text += is_object ? '}' : ']';
}

class JsonParser {
public:
    explicit JsonParser(std::string_view text) : text_(text) {
        numbers_.imbue(std::locale::classic());
    }

    Json document() {
        take("\xEF\xBB\xBF");
        Json result = value(0);
        skip_blanks();
        if (at_ < text_.size()) fail("the end");
        return result;
    }

private:
    static constexpr int kMaxDepth = 16;

    [[noreturn]] void fail(const std::string& wanted) const {
        throw InputError("not valid JSON: expected " + wanted + " at byte " + std::to_string(at_));
    }

    void skip_blanks() { at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size()); }

    bool take(std::string_view word) {
        skip_blanks();
        if (text_.substr(at_, word.size()) != word) return false;
        at_ += word.size();
        return true;
    }

    void expect(const char* word) {
        if (!take(word)) fail(std::string("'") + word + "'");
    }

    /// The four hexadecimal digits of a UTF-16 code unit.
    char32_t code_unit() {
        constexpr std::size_t kDigits = 4;
        const char* const first = text_.data() + at_;
        unsigned unit = 0;
        if (text_.size() - at_ < kDigits ||
            std::from_chars(first, first + kDigits, unit, 16).ptr != first + kDigits)
            fail("four hexadecimal digits");
        at_ += kDigits;
        return unit;
    }

    /// What follows the `u` of an escape. Half a surrogate pair becomes the replacement character.
    char32_t code_point() {
        constexpr char32_t kHigh = 0xD800;
        constexpr char32_t kLow = 0xDC00;
        constexpr char32_t kEnd = 0xE000;
        constexpr char32_t kReplacement = 0xFFFD;
        const char32_t first = code_unit();
        if (first < kHigh || first >= kEnd) return first;
        if (first >= kLow || text_.substr(at_, 2) != "\\u") return kReplacement;
        const std::size_t after_first = std::exchange(at_, at_ + 2);
        const char32_t second = code_unit();
        if (second >= kLow && second < kEnd)
            return 0x10000 + ((first - kHigh) << 10U) + (second - kLow);
        at_ = after_first;
        return kReplacement;
    }

    std::string rest_of_text() {
        std::string result;
        while (at_ < text_.size() && text_[at_] != '"') {
            const char letter = text_[at_++];
            if (letter != '\\' || at_ == text_.size()) {
                result += letter;
            } else if (const char escaped = text_[at_++]; escaped == 'u') {
                append_utf8(result, code_point());
            } else if (const auto known = kEscapes.find(escaped); known != std::string_view::npos) {
                result += kEscaped[known];
            } else {
                fail("a valid escape");
            }
        }
        expect("\"");
        return result;
    }

    double number() {
        const auto end = std::min(text_.find_first_not_of("+-.0123456789eE", at_), text_.size());
        numbers_.clear();
        numbers_.str(std::string(text_.substr(at_, end - at_)));
        double result = 0.0;
        if (!(numbers_ >> result) || !numbers_.eof() || !std::isfinite(result)) fail("a value");
        at_ = end;
        return result;
    }

    void members(Json& parent, const char* closer, int depth) {
        if (depth >= kMaxDepth) fail("less nesting");
        if (take(closer)) return;
        do {
            if (parent.kind == Json::Kind::object) {
                expect("\"");
                parent.keys.push_back(rest_of_text());
                expect(":");
            }
            parent.items.push_back(value(depth + 1));
        } while (take(","));
        expect(closer);
    }

    Json value(int depth) {
        Json result;
        if (take("{")) {
            result.kind = Json::Kind::object;
            members(result, "}", depth);
        } else if (take("[")) {
            result.kind = Json::Kind::array;
            members(result, "]", depth);
        } else if (take("\"")) {
            result.kind = Json::Kind::text;
            result.text = rest_of_text();
        } else if (const bool yes = take("true"); yes || take("false")) {
            result.kind = Json::Kind::boolean;
            result.number = yes ? 1.0 : 0.0;
        } else if (!take("null")) {
            result.kind = Json::Kind::number;
            result.number = number();
        }
        return result;
    }

    std::string_view text_;
    std::size_t at_ = 0;
    std::istringstream numbers_;
};

}  // namespace

Json Json::parse(std::string_view text) { return JsonParser(text).document(); }

const Json* Json::find(std::string_view key) const {
    for (std::size_t i = 0; i < keys.size(); ++i) {
        if (keys[i] == key) return &items[i];
    }
    return nullptr;
}

void Json::erase(std::string_view key) {
    const auto found = std::find(keys.begin(), keys.end(), key);
    if (found == keys.end()) return;
    items.erase(items.begin() + (found - keys.begin()));
    keys.erase(found);
}

std::string Json::dump() const {
    std::string result;
    append_json(result, *this);
    return result;
}

std::string json_number(double value) {
    if (!std::isfinite(value)) throw InputError("a fitted number is not finite, so is not stored");
    const auto with_digits = [value](int digits) {
        std::ostringstream out;
        out.imbue(std::locale::classic());
        out.precision(digits);
        out << value;
        return out.str();
    };
    std::string brief = with_digits(std::numeric_limits<double>::digits10);
    if (Json::parse(brief).number == value) return brief;
    return with_digits(std::numeric_limits<double>::max_digits10);
}

std::string json_text(std::string_view text) {
    std::string result = "\"";
    for (const char letter : text) {
        const auto known = letter == '/' ? std::string_view::npos : kEscaped.find(letter);
        if (known != std::string_view::npos) {
            result += {'\\', kEscapes[known]};
        } else if (const auto code = static_cast<unsigned char>(letter); code < ' ') {
            result += {'\\', 'u', '0', '0', "01"[code >> 4U], "0123456789abcdef"[code & 0xFU]};
        } else {
            result += letter;
        }
    }
    return result + '"';
}

}  // namespace odograph
