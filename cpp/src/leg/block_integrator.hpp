#pragma once

#include "leg/peak_restorer.hpp"
#include "leg/swing.hpp"

namespace odograph {

/// The loop over the samples: it advances the filter's nominal state through a block of readings,
/// records the trajectory, and sums what the process noise depends on.
class BlockIntegrator {
public:
    struct Params {
        /// Towards this rate many gyroscopes stop being linear, so the tilt noise grows.
        double full_scale_radps = 8.5;
        /// The errors of clipped or interpolated readings are correlated over this time.
        double correlation_s = 0.05;
    };
    struct Block {
        Quad gyr_sum{};   ///< The sum of the angular rates, with the delay taken out.
        Quad last_gyr{};  ///< The last of those rates.
        double clipped_s = 0.0;
        double missing_s = 0.0;
    };

    BlockIntegrator(const Params& params, const PeakRestorer::Params& peaks, double rate_hz);

    /// The filter is at the reading `first`, and is taken to `last`.
    Block integrate(const Ring<LegReading>& readings, std::int64_t first, std::int64_t last,
                    PivotFilter& filter, Ring<TrajectoryPoint>& trajectory);

private:
    ODOGRAPH_KERNEL inline Block kernel(const Ring<LegReading>& readings, std::int64_t first,
                                        std::int64_t last, PivotFilter& filter,
                                        Ring<TrajectoryPoint>& trajectory);
    void count_clipped_or_missing(const Ring<LegReading>& readings, std::int64_t first,
                                  std::int64_t last, const Ring<TrajectoryPoint>& trajectory,
                                  PivotFilter::NoiseSums& sum, Block& block);

    Params params_;
    double min_range_radps_;
    double min_range_mps2_;
    double dt_s_;
    int max_run_;          ///< `correlation_s`, in samples.
    int bad_acc_run_ = 0;  ///< Consecutive accelerometer samples that were clipped or interpolated.
    int bad_gyr_run_ = 0;  ///< Consecutive gyroscope samples that were clipped or interpolated.
};

}  // namespace odograph
