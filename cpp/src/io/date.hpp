#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace odograph {

/// What the text of a date leaves open.
struct DateStyle {
    bool day_first = true;     ///< 01/02/2024 is in February.
    bool unpadded_ms = false;  ///< 59.79 means 59.079, as WitMotion writes it.
    /// An order that the file states. It also holds for dates with dots, and for years of two
    /// digits.
    enum class Order : std::uint8_t { unstated, dmy, mdy, ymd } order = Order::unstated;
};

/// A date, a time of day, or both.
struct Moment {
    double seconds = 0.0;  ///< Since 1970, or since midnight; in UTC where there is an offset.
    std::optional<int> utc_offset_s;
    bool has_date = false;
    bool has_time = false;
    bool order_assumed = false;  ///< Day and month were told apart by `day_first`.
};

/// Reads the usual spellings: ISO 8601, 31/01/2024, 31.1.24, 31 Jan 2024, Jan 31, 2024, with a time
/// such as 13:05:09.25, 1:05:09 PM or 13:05:09:250, and a zone such as Z or UTC+01:00.
std::optional<Moment> parse_moment(std::string_view text, const DateStyle& style);

/// Days since 1970 in the Gregorian calendar; empty if there is no such date.
std::optional<std::int64_t> days_since_1970(int year, int month, int day);

}  // namespace odograph
