#include "io/table.hpp"

#include <algorithm>
#include <cmath>

#include "io/cell.hpp"
#include "io/number.hpp"
#include "odograph/constants.hpp"
#include "odograph/error.hpp"

namespace odograph {

struct TableParser::Row {
    std::size_t cells = 0;
    std::size_t numbers = 0;
    std::size_t passed_filters = 0;
    bool overlong = false;
    std::string_view bad_cell;
};

TableParser::TableParser(TableLayout layout)
    : layout_(std::move(layout)), columns_(layout_.max_cells) {
    const auto claim = [this](std::size_t index, const Column& column) {
        if (index >= columns_.size() || columns_[index].use != Use::skip) {
            throw InputError("column " + std::to_string(index + 1) + " is missing or named twice");
        }
        columns_[index] = column;
    };
    const auto is_among = [](const std::vector<std::size_t>& indices, std::size_t index) {
        return std::find(indices.begin(), indices.end(), index) != indices.end();
    };
    for (std::size_t group = 0; group < layout_.groups.size(); ++group) {
        std::size_t place = 0;
        for (const std::size_t index : layout_.groups[group]) {
            const Use plain = is_among(layout_.grouped_columns, index) ? Use::grouped : Use::number;
            claim(index,
                  {is_among(layout_.date_columns, index) ? Use::date : plain, group, place++});
        }
    }
    for (std::size_t i = 0; i < layout_.filters.size(); ++i) {
        claim(layout_.filters[i].first, {Use::filter, i, 0});
    }
}

std::size_t TableParser::max_rows(std::string_view text) {
    constexpr std::size_t kRun = 128;  // A count this short fits a byte, and so vectorises well.
    std::size_t rows = 1;
    std::size_t at = 0;
    for (; at + kRun < text.size(); at += kRun) {
        const char* const run = text.data() + at;
        std::uint8_t ends = 0;
        for (std::size_t i = 0; i < kRun; ++i) {
            ends += static_cast<std::uint8_t>((run[i] == '\n') | (run[i] == '\r'));
        }
        rows += ends;
    }
    return rows + text.size() - at;
}

void TableParser::read_cell(const Column& column, std::string_view cell, double* const* out,
                            Row& row) const {
    if (column.use == Use::skip) return;
    if (column.use == Use::filter) {
        if (cell == layout_.filters[column.group].second) ++row.passed_filters;
        return;
    }
    double& value = out[column.group][column.place];
    if (column.use == Use::date) {
        if (const auto moment = parse_moment(cell, layout_.date_style)) {
            value = moment->seconds;
            ++row.numbers;
            return;
        }
    }
    const bool grouped = column.use == Use::grouped && read_grouped_number(cell, true, value);
    const CellKind kind = grouped ? CellKind::number : read_number(cell, value);
    if (kind == CellKind::number && column.use != Use::date) {
        ++row.numbers;
    } else if (kind != CellKind::missing) {
        value = kNan;
        if (row.bad_cell.empty()) row.bad_cell = cell;
    }
}

TableParser::Row TableParser::read_row(const char*& cursor, const char* end,
                                       double* const* out) const {
    const char separator = layout_.separator;
    const char mark = separator == ',' ? '.' : ',';
    const Column* column = columns_.data();
    const Column* const last = column + columns_.size();
    const char* at = cursor;
    Row row;
    bool ended = false;
    // Nearly all time is spent here, on rows that begin with short, plain numbers.
    while (column != last && column->use == Use::number && end - at > kShortNumberBytes) {
        const char* const after = scan_short_number(at, mark, out[column->group][column->place]);
        if (after == nullptr) break;
        if (*after != separator) {
            ended = is_line_end(*after);
            at = ended ? after : at;
            column += ended ? 1 : 0;
            break;
        }
        at = after + 1;
        ++column;
    }
    row.cells = row.numbers = static_cast<std::size_t>(column - columns_.data());
    cursor = at;
    if (!ended) read_rest(cursor, end, out, row);
    for (std::size_t i = row.cells; i < columns_.size(); ++i) read_cell(columns_[i], {}, out, row);
    return row;
}

void TableParser::read_rest(const char*& at, const char* end, double* const* out, Row& row) const {
    const char separator = layout_.separator;
    const char mark = separator == ',' ? '.' : ',';
    for (;; ++at) {
        const Column column = row.cells < columns_.size() ? columns_[row.cells] : Column{};
        double value = 0.0;
        const char* const after =
            column.use == Use::number ? scan_number(at, end, mark, value) : nullptr;
        if (after != nullptr && after != end && (*after == separator || is_line_end(*after)) &&
            std::isfinite(value)) {
            out[column.group][column.place] = value;
            ++row.numbers;
            at = after;
        } else {
            const std::string_view cell = scan_cell(at, end, separator);
            if (separator == kBlanks && cell.empty() && (at == end || is_line_end(*at))) return;
            read_cell(column, cell, out, row);
            row.overlong |= row.cells >= columns_.size() && !cell.empty();
        }
        ++row.cells;
        if (at == end || is_line_end(*at)) return;
    }
}

TableReport TableParser::parse(std::string_view text, const std::vector<double*>& groups,
                               std::int64_t* lines) const {
    constexpr std::size_t kQuoted = 40;
    TableReport report;
    std::vector<double*> out = groups;
    const char* const end = text.data() + text.size();
    for (const char* at = text.data(); at != end; ++report.lines) {
        const char* const start = at;
        const Row row = read_row(at, end, out.data());
        const bool misshapen = row.cells < layout_.min_cells || row.overlong;
        const char* const first = row.numbers > 0 ? start : skip_padding(start, at, kBlanks);
        const bool blank = first == at;
        if (at != end) at += *at == '\r' && at + 1 != end && at[1] == '\n' ? 2 : 1;
        if (blank && misshapen) continue;
        if ((!misshapen || layout_.tagged) && row.passed_filters < layout_.filters.size()) {
            report.filtered_rows += row.numbers > 0 ? 1 : 0;
            continue;
        }
        if (misshapen || !row.bad_cell.empty()) {
            const bool remark = row.numbers == 0 && !blank && (*first == '#' || *first == '/');
            const bool bare =
                row.numbers == 0 && row.bad_cell.empty() && !blank && *first == layout_.separator;
            if (!remark && !bare && report.bad_rows++ == 0) {
                report.first_bad_line = report.lines;
                if (!misshapen) report.first_bad_cell = row.bad_cell.substr(0, kQuoted);
            }
            if (row.numbers == 0) continue;
        }
        for (std::size_t g = 0; g < out.size(); ++g) {
            if (misshapen) std::fill_n(out[g], layout_.groups[g].size(), kNan);
            out[g] += layout_.groups[g].size();
        }
        lines[report.rows++] = static_cast<std::int64_t>(report.lines);
    }
    return report;
}

}  // namespace odograph
