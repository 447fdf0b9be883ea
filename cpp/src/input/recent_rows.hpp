#pragma once

#include "input/row_buffer.hpp"
#include "io/archive.hpp"

namespace odograph {

/// The last seconds of signal, in the sensor's own units. A restored tracker runs through them
/// again, and so regains all that its stages held for a moment: attitude, velocity, rhythm, and the
/// steps that were not yet sure.
struct RecentRows {
    RowBuffer rows;             ///< Their times count from the last row's, so none is above zero.
    double last_stamp_s = 0.0;  ///< That row's time on the sensor's clock.
    double counts_per_s = 1.0;  ///< The unit of the sensor's stamps.

    /// The rows are saved rounded, to well below the noise of a sensor.
    void keep(Archive& archive, bool has_gyroscope);
    /// If the wearer has been at rest for `rest_s`, drops all but the last `kept_s`.
    void shorten_rest(double rest_s, double kept_s);
    /// How badly the first row of a block fits as the very next sample: its squared second
    /// difference over the usual one, in the geometric mean of the axes. NaN if that cannot be
    /// told.
    double kink_into(const ImuBlock& next) const;
    /// The rows with the sensor's stamps, had the last one been taken at `last_s`.
    RowBuffer ending_at(double last_s) const;
};

}  // namespace odograph
