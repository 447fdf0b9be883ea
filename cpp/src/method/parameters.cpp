#include "method/parameters.hpp"

#include <cmath>
#include <locale>
#include <sstream>

#include "odograph/error.hpp"

namespace odograph {

double ParameterVisitor::value_at_path(double value, bool is_count) {
    constexpr double kLargestCount = 1e9;
    if (const auto found = overrides_.find(path_); found != overrides_.end()) {
        value = found->second;
        if (is_count && !(value >= 0.0 && value <= kLargestCount && value == std::floor(value))) {
            throw InputError("parameter '" + path_ + "' takes a whole number, from 0 up");
        }
    }
    if (listed_ != nullptr) (*listed_)[path_] = value;
    return value;
}

double ParameterVisitor::offered_value(std::string_view name, double value, double lowest,
                                       double highest, bool whole, const char* unit,
                                       const char* meaning) {
    const std::string path = path_ + std::string(name);
    if (offered_ != nullptr) {
        offered_->push_back({path, value, unit, meaning, lowest, highest, whole});
    }
    if (const auto found = overrides_.find(path); found != overrides_.end()) {
        value = found->second;
        if (!(value >= lowest && value <= highest) || (whole && value != std::floor(value))) {
            throw InputError("parameter '" + path + "' is " + parameter_text(value) + ": give " +
                             (whole ? "a whole number" : "a value") + " from " +
                             parameter_text(lowest) + " to " + parameter_text(highest) +
                             (*unit != '\0' ? " " : "") + unit);
        }
    }
    if (listed_ != nullptr) (*listed_)[path] = value;
    return value;
}

std::string parameter_text(double value) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text << value;
    return text.str();
}

}  // namespace odograph
