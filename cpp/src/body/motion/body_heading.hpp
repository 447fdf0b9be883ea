#pragma once

#include <optional>

#include "body/motion/orientation.hpp"

namespace odograph {

/// Gives the body's heading, which does not jump when the sensor is moved on the body.
///
/// It turns with the sensor, and rests while the sensor is being moved. Once the forward axis is
/// known again, it shows how far the walker turned meanwhile. That axis is some degrees off in each
/// way of carrying, and people mostly walk straight, so only a large turn is believed.
class BodyHeading {
public:
    struct Params {
        /// A turn of this size during a change of carrying is believed by half.
        double hidden_turn_rad = 0.4;
        /// The SD of a step's turn without a gyroscope, or after a gap.
        double unseen_turn_rad = 1.0;
    };

    /// If `loose`, the heading also follows the forward axis as that wanders in the sensor.
    BodyHeading(const Params& params, bool loose) : params_(params), loose_(loose) {}

    /// Takes every interval in turn, and sets the heading in its orientation.
    void follow(const IntervalFeatures& interval, bool walks, BodyOrientation& orientation);
    /// The body's heading less the sensor's.
    double mounting_rad() const { return mounting_rad_; }

private:
    Params params_;
    bool loose_;
    double mounting_rad_ = 0.0;  ///< The body's heading less the sensor's.
    double steady_rad_ = 0.0;    ///< The body's heading when the sensor last sat still.
    double last_end_s_ = kNan;
    /// The body's heading less the direction that the forward axis shows; none until that is known.
    std::optional<double> offset_rad_;
    double shown_offset_rad_ = 0.0;  ///< The same in the last interval, however unsure the axis.
    bool linked_ = false;            ///< Whether `offset_rad_` is from this way of carrying.
    bool twisted_ = false;  ///< Whether the last change left the way of carrying as it was.
    bool broken_ = false;   ///< Whether the gyroscope was lost since it was taken.
    bool unseen_ = false;   ///< Whether the gyroscope was lost since the last walking interval.
};

}  // namespace odograph
