#pragma once

#include <array>
#include <vector>

#include "odograph/gait/contact_pairs.hpp"
#include "odograph/gait/step.hpp"
#include "odograph/learn/model.hpp"

// Published models of step length from the trunk's vertical acceleration.
namespace odograph {

/// K for models 1 to 8 of Drorsén & Strandberg 2018 (tables 14 and 5). As there, K times a
/// model is a stride; a step is half of that.
inline constexpr std::array<double, 8> kDrorsenScales = {0.96, 1.25, 1.87, 1.53,
                                                         1.50, 2.07, 1.91, 2.46};

/// The step from `pair` to the next initial contact, by model 1 to 8 with K = 1.
double drorsen_step_length(int model, const std::vector<double>& vertical, const ContactPair& pair,
                           std::size_t next_initial, double rate_hz, double leg_length_m,
                           double foot_length_m);

/// Values outside the central 95 % of a fitted normal distribution become its mean.
std::vector<double> replace_outliers(std::vector<double> values);
/// The same for values more than `limit_sd` standard deviations from the mean.
std::vector<double> replace_outliers(std::vector<double> values, double limit_sd);

/// A line per motion in one feature of the step (Andersson 2012, equations 5.1 and 5.2).
class MotionLengths {
public:
    enum class Feature { amplitude, variance };

    /// The shipped lines.
    explicit MotionLengths(Feature feature);
    /// A field such as `amplitude_run` in `learned` holds an intercept and a slope, and replaces
    /// the shipped line. Backward and sideways steps without one follow forward walking.
    MotionLengths(Feature feature, const Model& learned);

    /// From the range and standard deviation of the vertical acceleration in the step.
    double length_m(Motion motion, double range_mps2, double sd_mps2) const;
    std::array<double, 2> line(Motion motion) const {
        return lines_[static_cast<std::size_t>(motion)];
    }

private:
    Feature feature_;
    std::array<std::array<double, 2>, kMotionNames.size()> lines_{};
};

}  // namespace odograph
