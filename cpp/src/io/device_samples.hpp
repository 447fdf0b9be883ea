#pragma once

#include <cstddef>
#include <vector>

namespace odograph {

/// Some of the samples in a logger's own file.
struct DeviceSamples {
    std::vector<double> t_s;  ///< The device's local time, in seconds since 1970.
    std::vector<double> acc;  ///< Row-major, three to a sample.
    std::vector<double> gyr;  ///< In rad/s. Empty without a gyroscope; NaN where it is missing.
};

/// Counts the sectors, pages or records of a file that have one kind of fault.
struct BlockFaults {
    std::size_t count = 0;
    std::size_t first = 0;  ///< The number of the first such block, counted from 1.

    void add(std::size_t number) {
        if (count++ == 0) first = number;
    }
};

/// What a decoder has met so far.
struct DecoderReport {
    std::size_t blocks = 0;
    BlockFaults damaged;   ///< These were left out.
    BlockFaults retimed;   ///< These had a wrong time, and were timed by their neighbours.
    double slept_s = 0.0;  ///< The time for which the device slept, and its last sample was held.
};

}  // namespace odograph
