#include "leg/block_integrator.hpp"

#include "leg/delayed_rate.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

bool has_plateau(Quad from, Quad to, Quad after, double min_level) {
    return is_plateau(from, to, after, 0, min_level) || is_plateau(from, to, after, 1, min_level) ||
           is_plateau(from, to, after, 2, min_level);
}

}  // namespace

BlockIntegrator::BlockIntegrator(const Params& params, const PeakRestorer::Params& peaks,
                                 double rate_hz)
    : params_(params),
      min_range_radps_(peaks.min_range_radps),
      min_range_mps2_(peaks.min_range_mps2),
      dt_s_(1.0 / rate_hz),
      max_run_(samples_in(params.correlation_s, rate_hz)) {}

BlockIntegrator::Block BlockIntegrator::kernel(const Ring<LegReading>& readings, std::int64_t first,
                                               std::int64_t last, PivotFilter& filter,
                                               Ring<TrajectoryPoint>& trajectory) {
    const std::int64_t newest = readings.end() - 1;
    const Quad dt = all_lanes(dt_s_);
    const Quad one = all_lanes(1.0);
    const Quad per_full_scale2 = all_lanes(1.0 / square(params_.full_scale_radps));
    const Quad acc_range2 = all_lanes(square(min_range_mps2_));
    const Quad gyr_range2 = all_lanes(square(min_range_radps_));
    PivotFilter::Strapdown nav = filter.strapdown();
    Quad gyr_sum{}, acc_squares{}, gyr_squares{}, near_full_scale{}, acc_second_differences{},
        gyr_second_differences{};
    Quad validity = one;  // A lane falls to zero or below if a reading may be clipped.
    bool estimated = false;

    const LegReading* from = &readings[first];
    const LegReading* to = &readings[std::min(first + 1, newest)];
    const DelayedRate delayed{readings, filter.delay_s() / dt_s_};
    Quad gyr_before = delayed[first];
    Quad gyr = delayed[first + 1];
    Quad gyr_diff2_before = delayed[first - 1] + gyr - (gyr_before + gyr_before);
    for (std::int64_t i = first; i < last; ++i) {
        const LegReading* after = &readings[std::min(i + 2, newest)];
        const Quad gyr_after = delayed[i + 2];
        const Quad gyr_diff2 = gyr_before + gyr_after - (gyr + gyr);
        const Quad raw_diff2 = from->gyr + after->gyr - (to->gyr + to->gyr);
        const Quad acc_diff2 = from->acc + after->acc - (to->acc + to->acc);
        // The mean rate of a cubic through four samples, with the coning correction of the middle
        // two.
        const Quad rate = 0.5 * (gyr_before + gyr) + ((1.0 / 12) * dt) * cross(gyr_before, gyr) -
                          (1.0 / 24) * (gyr_diff2_before + gyr_diff2);
        nav.advance(dt * rate, to->acc, dt);
        trajectory.push({to->t_s, gyr, nav.acc, nav.velocity, nav.nav_from_sensor});

        const Quad load2 = lesser(total(gyr * gyr) * per_full_scale2, one);
        near_full_scale += (load2 * load2) * (load2 * load2);
        acc_squares += nav.acc * nav.acc;
        gyr_squares += gyr * gyr;
        acc_second_differences += acc_diff2 * acc_diff2;
        gyr_second_differences += raw_diff2 * raw_diff2;
        gyr_sum += gyr;
        estimated |= to->missing || to->acc_restored || to->gyr_restored;
        validity = lesser(validity, greater(acc_diff2 * acc_diff2, acc_range2 - to->acc * to->acc));
        validity = lesser(validity, greater(raw_diff2 * raw_diff2, gyr_range2 - to->gyr * to->gyr));
        gyr_diff2_before = gyr_diff2;
        gyr_before = gyr;
        gyr = gyr_after;
        from = to;
        to = after;
    }
    Block block{gyr_sum, gyr_before};
    PivotFilter::NoiseSums sum{static_cast<double>(last - first) * dt_s_,
                               lane_sum(acc_squares),
                               lane_sum(gyr_squares),
                               near_full_scale.lanes[0],
                               lane_sum(acc_second_differences),
                               lane_sum(gyr_second_differences)};
    if (!estimated &&
        lesser(validity, lesser(pick<1>(validity), pick<2>(validity))).lanes[0] > 0.0F) {
        bad_acc_run_ = bad_gyr_run_ = 0;
    } else {
        count_clipped_or_missing(readings, first, last, trajectory, sum, block);
    }
    filter.accumulate(nav, sum, dt_s_);
    return block;
}

BlockIntegrator::Block BlockIntegrator::integrate(const Ring<LegReading>& readings,
                                                  std::int64_t first, std::int64_t last,
                                                  PivotFilter& filter,
                                                  Ring<TrajectoryPoint>& trajectory) {
    Block block;
    with_widest_packs([&](auto /*bytes*/) ODOGRAPH_KERNEL {
        block = kernel(readings, first, last, filter, trajectory);
    });
    return block;
}

void BlockIntegrator::count_clipped_or_missing(const Ring<LegReading>& readings, std::int64_t first,
                                               std::int64_t last,
                                               const Ring<TrajectoryPoint>& trajectory,
                                               PivotFilter::NoiseSums& sum, Block& block) {
    for (std::int64_t i = first; i < last; ++i) {
        const LegReading& from = readings[i];
        const LegReading& to = readings[i + 1];
        const LegReading& after = readings[std::min(i + 2, readings.end() - 1)];
        const bool acc_clips =
            to.acc_restored || has_plateau(from.acc, to.acc, after.acc, min_range_mps2_);
        const bool gyr_clips =
            to.gyr_restored || has_plateau(from.gyr, to.gyr, after.gyr, min_range_radps_);
        bad_acc_run_ = to.missing || acc_clips ? std::min(bad_acc_run_ + 1, max_run_) : 0;
        bad_gyr_run_ = to.missing || gyr_clips ? std::min(bad_gyr_run_ + 1, max_run_) : 0;
        if (acc_clips || gyr_clips) block.clipped_s += dt_s_;
        if (to.missing) block.missing_s += dt_s_;
        const Quad acc = trajectory[trajectory.end() - (last - i)].acc;
        sum.acc_clipped_or_missing += bad_acc_run_ * lane_sum(acc * acc);
        sum.gyr_clipped_or_missing += bad_gyr_run_ * lane_sum(to.gyr * to.gyr);
    }
}

}  // namespace odograph
