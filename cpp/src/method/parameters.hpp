#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "odograph/pipeline/parameters.hpp"

// Access to the fields of `Params` structs by dotted name, such as "gate.judge.min_rise_m". The
// table of placements and the benchmarks set parameters this way, and so do users, for the fields
// that a published method offers.
namespace odograph {

/// Walks a tree of `Params` structs, sets the fields that are overridden, and lists all of them.
class ParameterVisitor {
public:
    /// Every field's final value goes into `listed`, and the description of each offered one into
    /// `offered`, unless those are null.
    ParameterVisitor(const ParameterValues& overrides, ParameterValues* listed,
                     std::vector<Parameter>* offered = nullptr)
        : overrides_(overrides), listed_(listed), offered_(offered) {}

    /// Visits a field that users may set. Throws InputError for a value out of its range.
    template <typename Field>
    void offer(std::string_view name, Field& field, double lowest, double highest, const char* unit,
               const char* meaning) {
        field = static_cast<Field>(offered_value(name, static_cast<double>(field), lowest, highest,
                                                 std::is_integral_v<Field>, unit, meaning));
    }

    /// `names` holds the fields' names in their order, separated by a comma and a space.
    template <typename... Fields>
    void visit_fields(std::string_view names, Fields&... fields) {
        const auto next_name = [&names] {
            const std::string_view name = names.substr(0, names.find(','));
            names.remove_prefix(std::min(names.size(), name.size() + 2));
            return name;
        };
        (visit(next_name(), fields), ...);
    }

    template <typename Field>
    void visit(std::string_view name, Field& field) {
        const std::size_t parent_size = path_.size();
        path_ += name;
        if constexpr (std::is_arithmetic_v<Field>) {
            field = static_cast<Field>(
                value_at_path(static_cast<double>(field), std::is_integral_v<Field>));
        } else {
            if (!name.empty()) path_ += '.';
            visit_parameters(field, *this);
        }
        path_.resize(parent_size);
    }

private:
    double value_at_path(double value, bool is_count);
    double offered_value(std::string_view name, double value, double lowest, double highest,
                         bool whole, const char* unit, const char* meaning);

    const ParameterValues& overrides_;
    ParameterValues* listed_;
    std::vector<Parameter>* offered_;
    std::string path_;
};

/// The descriptions of the fields that `params` offers, with its values as the defaults.
template <typename Params>
std::vector<Parameter> offered_by(Params params) {
    std::vector<Parameter> offered;
    const ParameterValues none;
    ParameterVisitor(none, nullptr, &offered).visit("", params);
    return offered;
}

/// A value as a message shows it.
std::string parameter_text(double value);

}  // namespace odograph

/// Lists the fields of a `Params` struct for the visitor. It does not compile if one is left out.
#define ODOGRAPH_PARAMETERS(Type, ...)                                                        \
    inline void visit_parameters(Type& params, ParameterVisitor& visitor) {                   \
        struct Named : Type {                                                                 \
            void accept(ParameterVisitor& by) { by.visit_fields(#__VA_ARGS__, __VA_ARGS__); } \
        } named{params};                                                                      \
        named.accept(visitor);                                                                \
        params = static_cast<const Type&>(named);                                             \
        [[maybe_unused]] const auto& [__VA_ARGS__] = params;                                  \
    }
