#include <algorithm>
#include <cmath>

#include "learn/model_store.hpp"
#include "odograph/error.hpp"
#include "odograph/gait/step_models.hpp"

namespace odograph {

MotionLengths::MotionLengths(Feature feature) : MotionLengths(feature, Model{}) {}

MotionLengths::MotionLengths(Feature feature, const Model& learned) : feature_(feature) {
    constexpr double kLargestCoefficient = 10.0;
    const Model shipped = default_model("motion_lengths");
    const std::string prefix = feature == Feature::amplitude ? "amplitude_" : "variance_";
    for (const Motion motion :
         {Motion::walk, Motion::run, Motion::backward, Motion::left, Motion::right}) {
        const auto index = static_cast<std::size_t>(motion);
        const std::string field = prefix + std::string(kMotionNames[index]);
        const Model& source = learned.fields.count(field) > 0 ? learned : shipped;
        if (source.fields.count(field) == 0) {
            const char* name = motion == Motion::backward ? "backward_share" : "sideways_share";
            const double share = (learned.fields.count(name) > 0 ? learned : shipped)
                                     .value(name, 0.0, kLargestCoefficient);
            lines_[index] = {share * line(Motion::walk)[0], share * line(Motion::walk)[1]};
            continue;
        }
        const std::vector<double>& given = source.values(field, 2);
        if (!(std::abs(given[0]) < kLargestCoefficient && given[1] >= 0.0 &&
              given[1] < kLargestCoefficient)) {
            throw InputError("the profile is damaged: '" + field +
                             "' is no step-length model. Restore it, or calibrate again");
        }
        lines_[index] = {given[0], given[1]};
    }
}

double MotionLengths::length_m(Motion motion, double range_mps2, double sd_mps2) const {
    const double x = feature_ == Feature::amplitude ? std::sqrt(std::sqrt(range_mps2)) : sd_mps2;
    return std::max(0.0, line(motion)[0] + line(motion)[1] * x);
}

}  // namespace odograph
