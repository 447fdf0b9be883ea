#include "io/archive.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/json.hpp"
#include "odograph/error.hpp"

namespace odograph {
namespace {

/// No count, total or time is larger, and a double holds every whole number up to here.
constexpr double kLargestStored = 1e15;
constexpr double kUnknownStored = std::numeric_limits<double>::quiet_NaN();

void store_number(Json& json, double value, double low, double high) {
    json.kind = Json::Kind::number;
    json.number = std::clamp(std::isnan(value) ? 0.0 : value, low, high);
}

}  // namespace

void damaged_state(const std::string& fault) {
    throw InputError("the saved state is damaged, or is no state of a tracker: " + fault +
                     ". Restore it from a copy, or start a new tracker");
}

void Archive::refuse(std::string_view name, const std::string& fault) const {
    damaged_state("its '" + path_ + std::string(name) + "' " + fault);
}

Json& Archive::add(std::string_view name) {
    target_->kind = Json::Kind::object;
    target_->keys.emplace_back(name);
    return target_->items.emplace_back();
}

const Json& Archive::member(std::string_view name) const {
    const Json* found = source_->find(name);
    if (found == nullptr) refuse(name, "is missing");
    return *found;
}

double Archive::checked(std::string_view name, const Json& json, double low, double high) const {
    if (json.kind != Json::Kind::number || json.number < low || json.number > high)
        refuse(name, "needs numbers from " + json_number(low) + " to " + json_number(high));
    return json.number;
}

Archive Archive::within(std::string_view name, Json* target, const Json* source) const {
    if (target != nullptr) target->kind = Json::Kind::object;
    if (source != nullptr && source->kind != Json::Kind::object) refuse(name, "needs an object");
    return {target, source, now_s_, path_ + std::string(name) + "."};
}

void Archive::number(std::string_view name, double& value, double low, double high) {
    if (!restores()) return store_number(add(name), value, low, high);
    value = checked(name, member(name), low, high);
}

void Archive::number_or_nan(std::string_view name, double& value, double low, double high) {
    if (restores() && member(name).kind == Json::Kind::null) {
        value = kUnknownStored;
    } else if (!restores() && std::isnan(value)) {
        add(name);
    } else {
        number(name, value, low, high);
    }
}

void Archive::numbers(std::string_view name, double* values, std::size_t count, double low,
                      double high) {
    if (!restores()) {
        Json& array = add(name);
        array.kind = Json::Kind::array;
        for (std::size_t i = 0; i < count; ++i)
            store_number(array.items.emplace_back(), values[i], low, high);
        return;
    }
    const Json& array = member(name);
    if (array.kind != Json::Kind::array || array.items.size() != count)
        refuse(name, "needs " + std::to_string(count) + " numbers");
    for (std::size_t i = 0; i < count; ++i) values[i] = checked(name, array.items[i], low, high);
}

void Archive::series(std::string_view name, std::vector<double>& values) {
    if (!restores()) {
        Json& array = add(name);
        array.kind = Json::Kind::array;
        array.items.resize(values.size());
        for (std::size_t i = 0; i < values.size(); ++i) {
            if (std::isfinite(values[i]))
                store_number(array.items[i], values[i], -kLargestStored, kLargestStored);
        }
        return;
    }
    const Json& array = member(name);
    if (array.kind != Json::Kind::array) refuse(name, "needs a list of numbers");
    values.clear();
    for (const Json& item : array.items) {
        values.push_back(item.kind == Json::Kind::null
                             ? kUnknownStored
                             : checked(name, item, -kLargestStored, kLargestStored));
    }
}

void Archive::total(std::string_view name, double& value) {
    number(name, value, 0.0, kLargestStored);
}

void Archive::time(std::string_view name, double& t_s) {
    double relative_s = std::isinf(t_s) ? kUnknownStored : t_s - now_s_;
    number_or_nan(name, relative_s, -kLargestStored, kLargestStored);
    if (!restores()) return;
    t_s = std::isnan(relative_s) ? -std::numeric_limits<double>::infinity() : now_s_ + relative_s;
}

void Archive::count(std::string_view name, std::int64_t& value) {
    auto real = static_cast<double>(value);
    total(name, real);
    if (!restores()) return;
    if (real != std::floor(real)) refuse(name, "needs a whole number");
    value = static_cast<std::int64_t>(real);
}

void Archive::flag(std::string_view name, bool& value) {
    if (restores()) {
        if (member(name).kind != Json::Kind::boolean) refuse(name, "needs true or false");
        value = member(name).number != 0.0;
        return;
    }
    Json& json = add(name);
    json.kind = Json::Kind::boolean;
    json.number = value ? 1.0 : 0.0;
}

void Archive::text(std::string_view name, std::string& value) {
    if (restores()) {
        if (member(name).kind != Json::Kind::text) refuse(name, "needs a text");
        value = member(name).text;
        return;
    }
    Json& json = add(name);
    json.kind = Json::Kind::text;
    json.text = value;
}

void Archive::section(std::string_view name, const Fill& fill) {
    Archive inner =
        restores() ? within(name, nullptr, &member(name)) : within(name, &add(name), nullptr);
    fill(inner);
}

bool Archive::has(std::string_view name, bool present) const {
    return restores() ? source_->find(name) != nullptr : present;
}

bool Archive::section_if(std::string_view name, bool present, const Fill& fill) {
    if (!has(name, present)) return false;
    section(name, fill);
    return true;
}

void Archive::list(std::string_view name, std::size_t count,
                   const std::function<void(Archive&, std::size_t)>& fill) {
    if (restores()) {
        const Json& array = member(name);
        if (array.kind != Json::Kind::array) refuse(name, "needs a list");
        for (std::size_t i = 0; i < array.items.size(); ++i) {
            Archive item = within(name, nullptr, &array.items[i]);
            fill(item, i);
        }
        return;
    }
    Json& array = add(name);
    array.kind = Json::Kind::array;
    for (std::size_t i = 0; i < count; ++i) {
        Archive item = within(name, &array.items.emplace_back(), nullptr);
        fill(item, i);
    }
}

std::vector<std::string> Archive::names() const {
    return restores() ? source_->keys : std::vector<std::string>{};
}

}  // namespace odograph
