#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace odograph {

/// A JSON value, as far as profiles, models and saved states need one.
struct Json {
    enum class Kind { null, boolean, number, text, array, object };

    Kind kind = Kind::null;
    double number = 0.0;
    std::string text;
    std::vector<std::string> keys;  ///< An object's keys, one per item.
    std::vector<Json> items;        ///< The items of an array or an object.

    /// Throws InputError, with the position, where the text is not JSON.
    static Json parse(std::string_view text);
    /// The member of that name, or null.
    const Json* find(std::string_view key) const;
    void erase(std::string_view key);
    /// The text, on one line and without blanks.
    std::string dump() const;
};

/// JSON text for a finite number that reads back exactly, whatever the locale.
std::string json_number(double value);
std::string json_text(std::string_view text);

}  // namespace odograph
