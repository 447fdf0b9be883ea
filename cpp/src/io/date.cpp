#include "io/date.hpp"

#include <array>

#include "io/number.hpp"

namespace odograph {
namespace {

constexpr int kMinute_s = 60;
constexpr int kHour_s = 3600;
constexpr double kDay_s = 86400.0;

/// Walks through the text of a date.
class DateCursor {
public:
    struct Digits {
        int value = 0;
        int count = 0;
    };

    explicit DateCursor(std::string_view text) : rest_(text) {}

    bool done() const { return rest_.empty(); }
    char peek() const { return done() ? '\0' : rest_.front(); }

    /// Passes one character if it is among these.
    bool take(std::string_view choices) {
        for (const char choice : choices) {
            if (peek() != choice) continue;
            rest_.remove_prefix(1);
            return true;
        }
        return false;
    }

    void skip(std::string_view choices) {
        while (take(choices)) {
        }
    }

    Digits digits(int most) {
        Digits read;
        for (; read.count < most && is_digit(peek()); ++read.count, rest_.remove_prefix(1)) {
            read.value = 10 * read.value + (peek() - '0');
        }
        return read;
    }

    /// Passes a word that begins with `start`, given in lower case.
    bool take_word(std::string_view start) {
        if (rest_.size() < start.size()) return false;
        for (std::size_t i = 0; i < start.size(); ++i) {
            if (lowered(rest_[i]) != start[i]) return false;
        }
        rest_.remove_prefix(start.size());
        skip_letters();
        return true;
    }

    bool at_letter() const { return lowered(peek()) >= 'a' && lowered(peek()) <= 'z'; }
    void skip_letters() {
        while (at_letter()) rest_.remove_prefix(1);
    }

    /// From 1, or 0 where no month is named.
    int month_name() {
        constexpr std::array<std::string_view, 12> kMonths = {
            "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"};
        if (!at_letter()) return 0;
        for (std::size_t i = 0; i < kMonths.size(); ++i) {
            if (take_word(kMonths[i])) return static_cast<int>(i) + 1;
        }
        return 0;
    }

private:
    static char lowered(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }

    std::string_view rest_;
};

int full_year(DateCursor::Digits year) {
    constexpr int kPivot = 70;
    if (year.count == 2) return year.value + (year.value < kPivot ? 2000 : 1900);
    return year.count == 4 ? year.value : 0;
}

std::optional<std::int64_t> scan_day(DateCursor& text, const DateStyle& style, Moment& moment) {
    if (text.at_letter()) {
        for (const char* weekday : {"mon", "tue", "wed", "thu", "fri", "sat", "sun"}) {
            if (text.take_word(weekday)) text.skip(", ");
        }
        if (const int month = text.month_name()) {
            text.skip(". -");
            const int day = text.digits(2).value;
            text.skip(", -");
            return days_since_1970(full_year(text.digits(4)), month, day);
        }
    }
    const DateCursor::Digits first = text.digits(4);
    if (first.count == 4 && is_digit(text.peek())) {
        const int month = text.digits(2).value;
        return days_since_1970(first.value, month, text.digits(2).value);
    }
    const bool dotted = text.peek() == '.';
    if (!text.take("-/. ")) return std::nullopt;
    text.skip(" ");
    const int named = text.month_name();
    const int second = named != 0 ? named : text.digits(2).value;
    if (!text.take("-/. ")) return std::nullopt;
    text.skip(" ");
    if (first.count == 4 || style.order == DateStyle::Order::ymd) {
        return days_since_1970(full_year(first), second, text.digits(2).value);
    }
    const int year = full_year(text.digits(4));
    moment.order_assumed = named == 0 && !dotted && style.order == DateStyle::Order::unstated;
    const bool month_first = moment.order_assumed
                                 ? !style.day_first
                                 : named == 0 && style.order == DateStyle::Order::mdy;
    return month_first ? days_since_1970(year, first.value, second)
                       : days_since_1970(year, second, first.value);
}

double scan_fraction(DateCursor& text, const DateStyle& style) {
    constexpr int kMilli = 3;
    constexpr int kNano = 9;
    const bool counts_ms = style.unpadded_ms || text.peek() == ':' || text.peek() == '_';
    if (!text.take(".,:_")) return 0.0;
    const DateCursor::Digits read = text.digits(kNano);
    text.skip("0123456789");
    const int places = counts_ms && read.count < kMilli ? kMilli : read.count;
    return read.value / kPowersOfTen[static_cast<std::size_t>(places)];
}

/// Seconds since midnight. Without a date before it, only colons mark a time.
std::optional<double> scan_time(DateCursor& text, const DateStyle& style, bool after_date) {
    const std::string_view marks = after_date ? ":.-" : ":";
    const DateCursor::Digits hour = text.digits(2);
    const bool compact = after_date && is_digit(text.peek());
    if (hour.count == 0 || !(compact || text.take(marks))) return std::nullopt;
    const DateCursor::Digits minute = text.digits(2);
    if (minute.count == 0 || minute.value >= kMinute_s) return std::nullopt;
    if (!after_date && (text.peek() == '.' || text.peek() == ',')) {
        // A spreadsheet shows a time with a fraction as minutes and seconds.
        return hour.value * kMinute_s + minute.value + scan_fraction(text, style);
    }
    double second = 0.0;
    if (compact || text.take(marks)) {
        const DateCursor::Digits whole = text.digits(2);
        if (whole.count == 0 || whole.value > kMinute_s) return std::nullopt;
        second = whole.value + scan_fraction(text, style);
    }
    text.skip(" ");
    int hours = hour.value;
    if (text.take_word("am")) hours %= 12;
    if (text.take_word("pm")) hours = hours % 12 + 12;
    if (after_date && hours > 24) return std::nullopt;
    return hours * kHour_s + minute.value * kMinute_s + second;
}

std::optional<int> scan_zone(DateCursor& text) {
    text.skip(" ");
    const bool universal = text.take_word("z") || text.take_word("utc") || text.take_word("gmt");
    text.skip(" ");
    const int sign = text.peek() == '-' ? -1 : 1;
    DateCursor ahead = text;
    if (ahead.take("+-") && is_digit(ahead.peek())) {
        const int hours = ahead.digits(2).value;
        ahead.take(":");
        const int minutes = ahead.digits(2).value;
        if (hours > 14 || minutes >= kMinute_s) return std::nullopt;
        text = ahead;
        return sign * (hours * kHour_s + minutes * kMinute_s);
    }
    text.skip_letters();  // A name such as CST stands for several zones: the time stays local.
    return universal ? std::optional<int>(0) : std::nullopt;
}

}  // namespace

std::optional<std::int64_t> days_since_1970(int year, int month, int day) {
    constexpr std::array<int, 13> kDaysBefore = {0,   31,  59,  90,  120, 151, 181,
                                                 212, 243, 273, 304, 334, 365};
    if (year < 1800 || year > 2999 || month < 1 || month > 12 || day < 1) return std::nullopt;
    const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    const auto before = [&](int months) {
        return kDaysBefore[static_cast<std::size_t>(months)] + (leap && months >= 2 ? 1 : 0);
    };
    if (day > before(month) - before(month - 1)) return std::nullopt;
    const auto leap_days = [](int years) { return years / 4 - years / 100 + years / 400; };
    return 365 * (year - 1970) + leap_days(year - 1) - leap_days(1969) + before(month - 1) + day -
           1;
}

std::optional<Moment> parse_moment(std::string_view text, const DateStyle& style) {
    Moment moment;
    DateCursor cursor(text);
    if (const auto day = scan_day(cursor, style, moment)) {
        moment.has_date = true;
        moment.seconds = static_cast<double>(*day) * kDay_s;
        if (cursor.done()) return moment;
        cursor.skip("Tt _,-");
    } else {
        cursor = DateCursor(text);
        moment.order_assumed = false;
    }
    const auto time_s = scan_time(cursor, style, moment.has_date);
    if (!time_s) return std::nullopt;
    moment.has_time = true;
    moment.utc_offset_s = scan_zone(cursor);
    moment.seconds += *time_s - moment.utc_offset_s.value_or(0);
    return cursor.done() ? std::optional<Moment>(moment) : std::nullopt;
}

}  // namespace odograph
