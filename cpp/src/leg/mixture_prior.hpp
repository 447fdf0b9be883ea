#pragma once

#include <algorithm>
#include <cmath>

#include "signal/scalar.hpp"

namespace odograph {

/// The prior of an error that is small in most sensors and large in some: a mixture of two
/// Gaussians about zero ("spike and slab"). A Kalman filter runs with one of the two. As the error
/// is constant, its estimate can be turned into that under the mixture afterwards.
struct MixturePrior {
    double narrow_sigma = 0.0;  ///< The SD among most sensors.
    double wide_sigma = 0.0;    ///< The SD among the others.
    double wide_share = 0.5;    ///< The share of those others.
    /// The SD of what the model's own faults add to an estimate, however long the recording is.
    double model_sigma = 0.0;

    struct Posterior {
        double mean = 0.0;
        double variance = 0.0;
        double wide_probability = 0.0;
        double wide_mean = 0.0;  ///< The mean, given that the sensor is one of the others.
    };

    /// From the estimate and its variance in a filter whose prior SD was `filter_sigma`.
    Posterior posterior(double estimate, double variance, double filter_sigma) const {
        // What the measurements alone say.
        constexpr double kLeastInformation = 1e-9;
        const double information =
            std::max(1.0 / variance - 1.0 / square(filter_sigma), kLeastInformation / variance);
        const double measured = estimate / (variance * information);
        const double noise = 1.0 / information + square(model_sigma);

        const double narrow = square(narrow_sigma) + noise;
        const double wide = square(wide_sigma) + noise;
        const double narrow_odds = (1.0 - wide_share) / wide_share * std::sqrt(wide / narrow) *
                                   std::exp(0.5 * square(measured) * (1.0 / wide - 1.0 / narrow));
        const double p = 1.0 / (1.0 + narrow_odds);
        const double narrow_gain = square(narrow_sigma) / narrow;
        const double wide_gain = square(wide_sigma) / wide;
        const double gain = (1.0 - p) * narrow_gain + p * wide_gain;
        return {gain * measured,
                gain * noise + p * (1.0 - p) * square((wide_gain - narrow_gain) * measured), p,
                wide_gain * measured};
    }
};

}  // namespace odograph
