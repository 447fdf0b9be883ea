#pragma once

#include "leg/leg_reading.hpp"
#include "leg/pivot_filter.hpp"
#include "signal/ring.hpp"

namespace odograph {

/// The means over `half_width` readings on each side of the reading `at`, or over as many as there
/// are. The gyroscope lags by `delay_s`.
PivotFilter::StanceMeans stance_means_at(const Ring<LegReading>& readings, std::int64_t at,
                                         int half_width, double dt_s, double delay_s);

}  // namespace odograph
