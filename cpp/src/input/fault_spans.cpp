#include "input/fault_spans.hpp"

#include <cmath>
#include <locale>
#include <sstream>

namespace odograph {

std::string tenths_text(double value) {
    constexpr double kLargest = 1e15;
    const long long tenths = std::llround(std::min(kLargest, 10.0 * std::abs(value)));
    return (value < 0 && tenths > 0 ? "-" : "") + std::to_string(tenths / 10) +
           (tenths % 10 == 0 ? "" : "." + std::to_string(tenths % 10));
}

std::string digits_text(double value, int digits) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(digits);
    text << value;
    return text.str();
}

std::string seconds_text(double t_s) { return tenths_text(t_s) + " s"; }

const char* without_gyroscope_text(bool needs_gyroscope) {
    return needs_gyroscope ? "Walking there is missed. Check the sensor."
                           : "Lengths there come from the accelerometer alone, and turns are "
                             "missed. Check the sensor.";
}

std::string FaultSpans::text() const {
    const std::string first = seconds_text(first_s);
    const std::string last = seconds_text(last_s);
    if (count == 1) return first == last ? "at " + first : "from " + first + " to " + last;
    const std::string between = " between " + first + " and " + last;
    if (total_s == 0.0) return std::to_string(count) + " times" + between;
    return "for " + seconds_text(total_s) + " in " + std::to_string(count) + " spans" + between;
}

void add_new_warnings(std::vector<Warning>& all, const std::vector<Warning>& more) {
    for (const Warning& warning : more) {
        const auto same = [&](const Warning& other) { return other.code == warning.code; };
        if (std::none_of(all.begin(), all.end(), same)) all.push_back(warning);
    }
}

}  // namespace odograph
