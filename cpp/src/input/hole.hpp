#pragma once

namespace odograph {

/// A time without signal, whether it was bridged or not.
struct Hole {
    double start_s = 0.0;
    double end_s = 0.0;
    double walking_s = 0.0;  ///< How much walking it may have cost, with the strides that it cut.
};

}  // namespace odograph
