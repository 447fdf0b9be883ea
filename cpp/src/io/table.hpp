#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "io/date.hpp"

namespace odograph {

/// How the rows of a text table are built, and what to take from them. Columns count from 0.
struct TableLayout {
    char separator = ',';
    std::size_t min_cells = 1;  ///< A shorter row is torn.
    std::size_t max_cells = 1;  ///< A row with anything beyond is two rows run together.
    std::vector<std::vector<std::size_t>> groups;  ///< Each gives one row-major array.
    std::vector<std::size_t> date_columns;         ///< Read as seconds; see `Moment`.
    DateStyle date_style;
    /// Only rows that hold these texts in these columns are taken.
    std::vector<std::pair<std::size_t, std::string>> filters;
    /// Rows that fail the filters are of another kind, so that any shape is right for them.
    bool tagged = false;
    std::vector<std::size_t> grouped_columns;  ///< In these, 1,234 and 1.234 are whole numbers.
};

struct TableReport {
    std::size_t rows = 0;
    std::size_t lines = 0;
    std::size_t filtered_rows = 0;
    std::size_t bad_rows = 0;        ///< Torn, too long, or with text in place of a number.
    std::size_t first_bad_line = 0;  ///< The first bad row's line, counted from 0.
    std::string first_bad_cell;      ///< Empty where the number of cells was wrong.
};

/// Turns whole lines of text into numbers. What is missing or unreadable becomes NaN; lines with
/// no number at all are left out. Any line ends will do.
class TableParser {
public:
    /// Throws InputError if a column lies beyond `max_cells` or is asked for twice.
    explicit TableParser(TableLayout layout);

    const TableLayout& layout() const { return layout_; }
    /// The room that `parse` needs.
    static std::size_t max_rows(std::string_view text);
    /// `groups[g]` has room for `max_rows` rows of group g, and `lines` for the line of each row.
    TableReport parse(std::string_view text, const std::vector<double*>& groups,
                      std::int64_t* lines) const;

private:
    enum class Use : std::uint8_t { skip, number, grouped, date, filter };
    struct Column {
        Use use = Use::skip;
        std::size_t group = 0;  ///< Index of the column's group, or of its filter.
        std::size_t place = 0;
    };
    struct Row;

    Row read_row(const char*& at, const char* end, double* const* out) const;
    void read_rest(const char*& at, const char* end, double* const* out, Row& row) const;
    void read_cell(const Column& column, std::string_view cell, double* const* out, Row& row) const;

    TableLayout layout_;
    std::vector<Column> columns_;
};

}  // namespace odograph
