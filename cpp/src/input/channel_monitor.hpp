#pragma once

#include <array>

#include "input/fault_spans.hpp"
#include "input/glance.hpp"

namespace odograph {

/// Watches windows in which the sensor moves for faults that no correction undoes: a stuck axis, a
/// dead accelerometer, values that are held, and a rate other than the stated one.
class ChannelMonitor {
public:
    struct Params {
        double moving_cv =
            0.08;  ///< A window is judged if the acceleration's SD over mean is more.
        double max_rail_g = 17.0;   ///< A larger mean is another unit, and no axis at its rail.
        double min_window_s = 2.0;  ///< A shorter window is not judged.
        /// A sensor whose values change less often than this, and not in each row, is held.
        double min_update_hz = 14.0;
        int quick_changes = 8;  ///< So many changes in quick succession show that it is not.
        /// The accelerometer is dead if its SD over mean is less than this while the sensor tilts.
        double dead_cv = 0.007;
        double tilting_sd_radps = 0.04;  ///< The rate about the level axes then has a larger SD.
        double rate_tolerance = 0.15;  ///< The real rate may differ from the stated by this share.
        double low_rate_hz = 25.0;     ///< Lengths are unsure once the rate has fallen below this.
    };

    ChannelMonitor(const Params& params, double rate_hz) : params_(params), rate_hz_(rate_hz) {}

    /// Which sensors may serve to measure gravity in a window.
    struct Sound {
        bool acc = true;
        bool gyr = true;
    };

    /// Takes rows with stamps, which last until `end_s`.
    Sound push(const ImuBlock& window, double end_s, const Glance& glance);

    /// The time in motion that one of the faults has spoilt.
    double unsure_s() const { return unsure_.total_s; }
    std::vector<Warning> warnings() const;

private:
    /// A fault, with what its first case showed.
    struct Fault : FaultSpans {
        std::string detail;
    };

    bool is_held(const double* values, const ImuBlock& window, double& update_hz) const;

    Params params_;
    double rate_hz_;
    Fault stuck_;
    Fault dead_;
    Fault held_;
    Fault rate_;
    FaultSpans unsure_;
    double dead_since_s_ =
        kNan;                 ///< The start of the last window, if its accelerometer seemed dead.
    bool has_moved_ = false;  ///< Until the sensor has moved, the gyroscope's unit is unknown.
};

}  // namespace odograph
