#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "odograph/pipeline/walk.hpp"

namespace odograph {

/// A value for a message, to one decimal.
std::string tenths_text(double value);
/// A value for a message, to so many significant digits.
std::string digits_text(double value, int digits);
/// A time for a message, such as "12.3 s".
std::string seconds_text(double t_s);

/// What follows from a gyroscope that is out for a while, and the remedy.
const char* without_gyroscope_text(bool needs_gyroscope);

/// When one kind of fault occurred, in constant memory.
struct FaultSpans {
    std::int64_t count = 0;
    double first_s = 0.0;
    double last_s = -kInfinity;
    double total_s = 0.0;

    /// Spans come in order of time. One that touches the last continues it.
    void add(double start_s, double end_s) {
        if (count == 0) first_s = start_s;
        if (start_s > last_s) ++count;
        total_s += std::max(0.0, end_s - std::max(start_s, last_s));
        last_s = std::max(last_s, end_s);
    }
    explicit operator bool() const { return count > 0; }

    /// Such as "from 3 s to 9 s", "at 4 s", or "for 12 s in 3 spans between 3 s and 90 s".
    std::string text() const;
};

/// Appends the warnings whose codes are not yet in `all`.
void add_new_warnings(std::vector<Warning>& all, const std::vector<Warning>& more);

}  // namespace odograph
