#pragma once

#include "learn/perceptron.hpp"
#include "signal/ring.hpp"
#include "simd/quad.hpp"

namespace odograph {

/// The signal from this long before a peak to this long after it makes up the peak's shape.
inline constexpr double kShapeBefore_s = 2.1;
inline constexpr double kShapeAfter_s = 0.8;

/// Tells the peak of an initial contact from the other peaks of a stride.
using PeakClassifier = Perceptron<64, 48>;

/// What the classifier sees of a peak. No rotation of the sensor, and no mirror, changes it.
///
/// `smooth` holds the horizontal acceleration, the detection signal and the impact. Beyond its ends
/// it is taken to be constant. `at` is the peak's place in samples.
PeakClassifier::Input shape_of(const Ring<Quad>& smooth, double at, double prominence_mps2,
                               double rate_hz);

}  // namespace odograph
