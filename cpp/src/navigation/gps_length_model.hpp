#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "io/archive.hpp"
#include "navigation/gps_trust.hpp"
#include "odograph/learn/model.hpp"

namespace odograph {

/// A step-length model that trusted stretches of GPS calibrate.
class GpsLengthModel {
public:
    virtual ~GpsLengthModel() = default;
    virtual std::unique_ptr<GpsLengthModel> clone() const = 0;
    /// Takes steps of one motion, their fixes, and the scale that comparing the two gave.
    virtual void learn(const std::vector<Step>& steps, const std::vector<GpsFix>& fixes,
                       const GpsJudge::Verdict& verdict) = 0;
    virtual void correct(Step& step) const = 0;
    /// Puts what is sure enough to keep among a profile's models. False if there is nothing.
    virtual bool store(std::map<std::string, Model>& models) const = 0;
    /// Saves or restores all that it has learned, however unsure.
    virtual void keep(Archive& archive) = 0;
};

}  // namespace odograph
