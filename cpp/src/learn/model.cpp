#include "odograph/learn/model.hpp"

#include <mutex>
#include <optional>
#include <utility>

#include "learn/model_store.hpp"
#include "odograph/error.hpp"

namespace odograph {
namespace {

[[noreturn]] void damaged_field(const std::string& field, const std::string& fault) {
    throw InputError("the profile is damaged: '" + field + "' " + fault +
                     ". Restore it from a copy, or calibrate again");
}

/// A model that was compiled in. Its text is parsed once, when it is first needed.
class CompiledModel {
public:
    CompiledModel(std::string_view name, std::string_view json) : name_(name), json_(json) {}

    std::string_view name() const { return name_; }
    const Model& model() const {
        const std::lock_guard lock(mutex_);
        if (!model_) model_ = model_from_json(Json::parse(json_));
        return *model_;
    }

private:
    std::string_view name_;
    std::string_view json_;
    mutable std::mutex mutex_;
    mutable std::optional<Model> model_;
};

/// Null if no model of that name was compiled in.
const CompiledModel* compiled_model(std::string_view name) {
    static const CompiledModel compiled[] = {
#include "default_models.inc"
    };
    for (const CompiledModel& each : compiled) {
        if (each.name() == name) return &each;
    }
    return nullptr;
}

}  // namespace

const std::vector<double>& Model::values(const std::string& field) const {
    const auto found = fields.find(field);
    if (found == fields.end()) damaged_field(field, "is missing");
    return found->second;
}

const std::vector<double>& Model::values(const std::string& field, std::size_t size) const {
    const auto& result = values(field);
    if (result.size() != size) damaged_field(field, "needs " + std::to_string(size) + " numbers");
    return result;
}

double Model::value(const std::string& field, double low, double high) const {
    const double result = value(field);
    if (!(result >= low && result <= high)) {
        damaged_field(field, "must be from " + json_number(low) + " to " + json_number(high));
    }
    return result;
}

Model model_from_json(const Json& json) {
    if (json.kind != Json::Kind::object) damaged_field("models", "must hold objects");
    Model model;
    for (std::size_t i = 0; i < json.keys.size(); ++i) {
        auto& numbers = model.fields[json.keys[i]];
        const auto add = [&](const Json& item) {
            if (item.kind != Json::Kind::number) damaged_field(json.keys[i], "must hold numbers");
            numbers.push_back(item.number);
        };
        if (json.items[i].kind == Json::Kind::array) {
            for (const Json& item : json.items[i].items) add(item);
        } else {
            add(json.items[i]);
        }
    }
    return model;
}

std::string model_to_json(const Model& model, const std::string& indent) {
    std::string text = "{";
    for (const auto& [field, numbers] : model.fields) {
        text += (text.size() > 1 ? ",\n" : "\n") + indent + "  " + json_text(field) + ": ";
        if (numbers.size() != 1) text += '[';
        for (std::size_t i = 0; i < numbers.size(); ++i) {
            text += (i > 0 ? ", " : "") + json_number(numbers[i]);
        }
        if (numbers.size() != 1) text += ']';
    }
    return text + "\n" + indent + "}";
}

Model default_model(std::string_view name) {
    const CompiledModel* compiled = compiled_model(name);
    if (compiled == nullptr)
        throw std::logic_error("no default model is named " + std::string(name));
    return compiled->model();
}

bool has_default_model(std::string_view name) { return compiled_model(name) != nullptr; }

}  // namespace odograph
