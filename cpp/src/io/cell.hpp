#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace odograph {

/// As a separator, it stands for any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

inline bool is_line_end(char c) { return c == '\n' || c == '\r'; }

/// Passes spaces and NUL bytes, and tabs where they do not separate.
inline const char* skip_padding(const char* at, const char* end, char separator) {
    while (at != end && (*at == ' ' || *at == '\0' || (*at == '\t' && separator != '\t'))) ++at;
    return at;
}

/// The cell that starts at `at`, without padding and quotes. Moves `at` to the separator or line
/// end after it. A cell never spans lines, so a stray quote spoils one row at most.
std::string_view scan_cell(const char*& at, const char* end, char separator);

enum class CellKind : char { number = 'n', date = 'd', missing = '-', text = 't' };

/// Reads a number as people and spreadsheets spell it, with a decimal point or comma. `value` is
/// NaN unless the kind is `number`. Never gives `date`.
CellKind read_number(std::string_view cell, double& value);

/// Reads a number whose digits are in groups of three, as 1,234.5, 1.234.567, 1 234 or 1'234.
/// Unless `lone_mark_groups`, 1,234 and 1.234 are not taken, as the mark may be a decimal one.
bool read_grouped_number(std::string_view cell, bool lone_mark_groups, double& value);

std::vector<std::string_view> split_cells(std::string_view line, char separator);
/// One CellKind for each cell of the line.
std::string cell_kinds(std::string_view line, char separator);

}  // namespace odograph
