#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "odograph/pipeline/placement.hpp"

namespace odograph {

/// Values by dotted name, such as `{{"shoe.threshold", 3e4}}`. A switch is 0 or 1.
using ParameterValues = std::map<std::string, double, std::less<>>;

/// One parameter of a published method.
struct Parameter {
    std::string name;
    double default_value = 0.0;
    std::string unit;  ///< Empty for a plain number.
    std::string meaning;
    double lowest = 0.0;
    double highest = 0.0;
    bool whole = false;  ///< It takes only whole numbers.
};

/// What `Options::params` takes with this method. The method `auto` has no parameters.
/// Throws InputError for a method that the placement does not have.
std::vector<Parameter> parameters(Placement placement, const std::string& method);

}  // namespace odograph
