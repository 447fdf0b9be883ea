#include "io/cell.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/date.hpp"
#include "io/number.hpp"
#include "odograph/constants.hpp"

namespace odograph {
namespace {

std::string_view trimmed_cell(const char* first, const char* last) {
    first = skip_padding(first, last, ',');
    while (last != first && (last[-1] == ' ' || last[-1] == '\t' || last[-1] == '\0')) --last;
    return {first, static_cast<std::size_t>(last - first)};
}

bool means_missing(std::string_view cell) {
    const auto same = [](char written, char lower) {
        return (static_cast<unsigned>(written) | unsigned{' '}) == static_cast<unsigned>(lower);
    };
    for (const std::string_view word :
         {"", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "nat", "null", "none", "-", "--", "?"}) {
        if (std::equal(cell.begin(), cell.end(), word.begin(), word.end(), same)) return true;
    }
    return false;
}

bool whole_number(const char* first, const char* last, double& value) {
    return first != last && scan_number(first, last, ',', value) == last && std::isfinite(value);
}

/// With typographic minus signs, full-width digits, or the sign as accountants write it.
bool typeset_number(std::string_view cell, double& value) {
    constexpr std::size_t kLongest = 64;
    constexpr int kFullWidthShift = 0x60;
    if (cell.size() > kLongest) return false;
    std::array<char, kLongest> plain{};
    std::size_t size = 0;
    while (!cell.empty()) {
        const std::string_view sign = cell.substr(0, 3);
        std::size_t used = sign.size();
        if (sign == "\xE2\x88\x92" || sign == "\xE2\x80\x93") {
            plain[size++] = '-';
        } else if (sign.size() == 3 && sign.substr(0, 2) == "\xEF\xBC") {
            plain[size++] =
                static_cast<char>(static_cast<unsigned char>(sign[2]) - kFullWidthShift);
        } else if (sign.substr(0, 2) == "\xC2\xA0" && (size == 0 || cell.size() == 2)) {
            used = 2;
        } else {
            plain[size++] = cell.front();
            used = 1;
        }
        cell.remove_prefix(used);
    }
    const char* first = plain.data();
    const char* last = first + size;
    const bool bracketed = size > 2 && *first == '(' && last[-1] == ')';
    if (!bracketed && (size < 2 || last[-1] != '-')) return whole_number(first, last, value);
    if (bracketed) ++first;
    if (!is_digit(*first) || !whole_number(first, last - 1, value)) return false;
    value = -value;
    return true;
}

/// The mark between groups of digits with which the text starts, or nothing.
std::string_view group_mark(std::string_view text) {
    // The last three are the no-break space, its narrow form and the typographic apostrophe.
    for (const std::string_view mark :
         {",", ".", " ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x99"}) {
        if (text.substr(0, mark.size()) == mark) return mark;
    }
    return {};
}

}  // namespace

bool read_grouped_number(std::string_view cell, bool lone_mark_groups, double& value) {
    constexpr std::size_t kLongest = 64;
    constexpr std::size_t kGroup = 3;
    if (cell.empty() || cell.size() > kLongest) return false;
    std::array<char, kLongest> plain{};
    std::size_t size = 0;
    const auto digits = [&cell] {
        return std::min(cell.find_first_not_of("0123456789"), cell.size());
    };
    const auto take = [&](std::size_t count) {
        size += cell.copy(plain.data() + size, count);
        cell.remove_prefix(count);
    };
    if (cell.front() == '-') take(1);
    if (digits() == 0 || digits() > kGroup || cell.front() == '0') return false;
    take(digits());
    const std::string_view mark = group_mark(cell);
    std::size_t groups = 0;
    for (; !mark.empty() && group_mark(cell) == mark; ++groups) {
        cell.remove_prefix(mark.size());
        if (digits() != kGroup) return false;
        take(kGroup);
    }
    const bool ambiguous = groups == 1 && cell.empty() && (mark == "," || mark == ".");
    if (groups == 0 || (ambiguous && !lone_mark_groups)) return false;
    take(cell.size());
    return whole_number(plain.data(), plain.data() + size, value);
}

std::string_view scan_cell(const char*& at, const char* end, char separator) {
    const auto ends_cell = [separator](char c) {
        return c == separator || is_line_end(c) || (c == '\t' && separator == kBlanks);
    };
    const char* const first = at = skip_padding(at, end, separator);
    if (at != end && *at == '"') {
        for (const char* quote = at + 1; quote != end && !is_line_end(*quote); ++quote) {
            if (*quote != '"') continue;
            if (quote + 1 != end && quote[1] == '"') {
                ++quote;
                continue;
            }
            at = separator == kBlanks ? quote + 1 : skip_padding(quote + 1, end, separator);
            if (at == end || ends_cell(*at)) return trimmed_cell(first + 1, quote);
            break;
        }
    }
    while (at != end && !ends_cell(*at)) ++at;
    return trimmed_cell(first, at);
}

CellKind read_number(std::string_view cell, double& value) {
    if (whole_number(cell.data(), cell.data() + cell.size(), value)) return CellKind::number;
    const bool missing = means_missing(cell);
    if (!missing && (typeset_number(cell, value) || read_grouped_number(cell, false, value))) {
        return CellKind::number;
    }
    value = kNan;
    return missing ? CellKind::missing : CellKind::text;
}

std::vector<std::string_view> split_cells(std::string_view line, char separator) {
    std::vector<std::string_view> cells;
    const char* const end = line.data() + line.size();
    for (const char* at = line.data();; ++at) {
        cells.push_back(scan_cell(at, end, separator));
        if (at == end || is_line_end(*at)) break;
    }
    if (separator == kBlanks && cells.back().empty()) cells.pop_back();
    return cells;
}

std::string cell_kinds(std::string_view line, char separator) {
    std::string kinds;
    for (const std::string_view cell : split_cells(line, separator)) {
        double value = 0.0;
        CellKind kind = read_number(cell, value);
        if (kind == CellKind::text &&
            (parse_moment(cell, {true, false}) || parse_moment(cell, {false, false}))) {
            kind = CellKind::date;
        }
        kinds.push_back(static_cast<char>(kind));
    }
    return kinds;
}

}  // namespace odograph
