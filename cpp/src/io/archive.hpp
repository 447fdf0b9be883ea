#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace odograph {

struct Json;

/// One object of a saved state, which is either being saved or being restored. A stage lists its
/// quantities once for both, each with its range. Saving never changes a quantity, and stores it
/// within that range. Restoring throws InputError for one that is missing or outside it.
class Archive {
public:
    using Fill = std::function<void(Archive&)>;

    /// Times are stored relative to `now_s`, so that they can be restored on another clock.
    static Archive saving(Json& object, double now_s) { return {&object, nullptr, now_s, ""}; }
    static Archive restoring(const Json& object, double now_s) {
        return {nullptr, &object, now_s, ""};
    }

    bool restores() const { return source_ != nullptr; }

    void number(std::string_view name, double& value, double low, double high);
    /// NaN stands for unknown.
    void number_or_nan(std::string_view name, double& value, double low, double high);
    void numbers(std::string_view name, double* values, std::size_t count, double low, double high);
    /// A vector or matrix of fixed size, whose elements are within `limit` either way.
    template <typename Vector>
    void vector(std::string_view name, Vector& values, double limit) {
        numbers(name, values.data(), static_cast<std::size_t>(values.size()), -limit, limit);
    }
    /// Any number of values, of which some may be NaN.
    void series(std::string_view name, std::vector<double>& values);
    /// A sum that only grows, such as a distance or a duration.
    void total(std::string_view name, double& value);
    /// Minus infinity stands for never.
    void time(std::string_view name, double& t_s);
    void count(std::string_view name, std::int64_t& value);
    void flag(std::string_view name, bool& value);
    void text(std::string_view name, std::string& value);

    /// Whether an optional quantity is there: when saving, that is `present`.
    bool has(std::string_view name, bool present) const;
    void section(std::string_view name, const Fill& fill);
    /// A section that is saved only if `present`. Returns whether it is there.
    bool section_if(std::string_view name, bool present, const Fill& fill);
    /// A list of objects. Restoring calls `fill` for each that is stored, whatever `count` is.
    void list(std::string_view name, std::size_t count,
              const std::function<void(Archive&, std::size_t)>& fill);
    /// The names in this object when restoring.
    std::vector<std::string> names() const;

    [[noreturn]] void refuse(std::string_view name, const std::string& fault) const;

private:
    Archive(Json* target, const Json* source, double now_s, std::string path)
        : target_(target), source_(source), now_s_(now_s), path_(std::move(path)) {}

    Json& add(std::string_view name);
    const Json& member(std::string_view name) const;
    double checked(std::string_view name, const Json& json, double low, double high) const;
    Archive within(std::string_view name, Json* target, const Json* source) const;

    Json* target_;
    const Json* source_;
    double now_s_;
    std::string path_;
};

/// Throws the InputError for a saved state that cannot be used.
[[noreturn]] void damaged_state(const std::string& fault);

}  // namespace odograph
