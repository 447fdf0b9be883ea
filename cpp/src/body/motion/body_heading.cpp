#include "body/motion/body_heading.hpp"

#include <utility>

#include "signal/scalar.hpp"

namespace odograph {

void BodyHeading::follow(const IntervalFeatures& interval, bool walks,
                         BodyOrientation& orientation) {
    if (!interval.has_gyroscope || interval.start_s != last_end_s_) broken_ = unseen_ = true;
    last_end_s_ = interval.end_s;
    if (!walks) return;
    if (orientation.remounted) {
        mounting_rad_ = steady_rad_ - interval.heading_rad;
        linked_ = false;
        twisted_ = orientation.twisted;
    }

    const double forward_rad = std::arg(orientation.forward);
    if (orientation.settled && !orientation.doubted && !orientation.shifting) {
        // The level frame begins anew after a gap, so the forward axis then shows no turn.
        if (offset_rad_ && interval.has_gyroscope && !broken_ && (loose_ || !linked_)) {
            const double turn_rad = wrap_angle(forward_rad + *offset_rad_ - mounting_rad_);
            const double odds = square(square(turn_rad / params_.hidden_turn_rad));
            mounting_rad_ += linked_ || twisted_ ? turn_rad : turn_rad * odds / (1.0 + odds);
        }
        offset_rad_ = mounting_rad_ - forward_rad;
        linked_ = true;
        broken_ = false;
    }
    orientation.heading_rad =
        orientation.shifting ? steady_rad_ : interval.heading_rad + mounting_rad_;
    if (!orientation.doubted) steady_rad_ = orientation.heading_rad;

    const double offset_rad = orientation.heading_rad - interval.heading_rad - forward_rad;
    orientation.slip_rad = std::abs(wrap_angle(offset_rad - shown_offset_rad_)) +
                           (std::exchange(unseen_, false) ? params_.unseen_turn_rad : 0.0);
    shown_offset_rad_ = offset_rad;
}

}  // namespace odograph
