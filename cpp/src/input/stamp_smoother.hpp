#pragma once

#include <vector>

#include "input/arrival_filter.hpp"
#include "input/fault_spans.hpp"
#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// Finds out whether stamps tell when a row arrived, and not when it was sampled. From then on it
/// spreads the rows evenly along the line that its `ArrivalFilter` finds, and keeps the holes.
class StampSmoother {
public:
    struct Params {
        ArrivalFilter::Params arrivals;
        /// A step is odd if it lies this many periods from a whole number of them.
        double off_grid = 0.1;
        /// With a smaller share of odd or bunched steps, the stamps are taken as they are.
        double odd_share = 0.02;
        double bunched_periods = 0.05;  ///< No sensor samples twice within so many periods.
        /// Jitter is false if an even grid leaves less than this share of the signal's roughness.
        double smoother_share = 0.85;
        int min_odd_steps = 100;      ///< The roughness is judged on at least so many odd steps.
        int min_bunched_steps = 10;   ///< Fewer bunched steps are no habit of the link.
        double judged_s = 60.0;       ///< The shares are taken over about this long.
        double bunch_periods = 0.25;  ///< A step of more than so many periods begins a bunch.
        double slew_s = 1.0;          ///< The times approach the line with this time constant.
        double look_ahead_s =
            4.0;                  ///< In a batch run, a row is timed by the stamps this far ahead.
        double start_s = 1.0;     ///< Live, the first rows wait this long.
        double lag_s = 0.3;       ///< Live, later rows wait this long, if the stamps mislead.
        double max_wait_s = 8.0;  ///< No row waits for more than this much signal.
        /// Where the delay's SD is this share of a packet, lost packets are missed or misplaced.
        double blind_jitter = 0.3;
        /// Each second that is found lost then makes so many seconds unsure.
        double unsure_per_lost = 5.0;
    };

    StampSmoother(const Params& params, double rate_hz, bool look_ahead);

    /// Corrects `t_s`, the rising stamps of `rows`, from `first` on, and returns the first row that
    /// has to wait for more. The few rows before `first` must still be there. With `last`, none
    /// waits.
    std::size_t push(const ImuBlock& rows, double* t_s, std::size_t first, bool last);

    /// The time whose samples may be timed wrongly, for lost packets.
    double unsure_s() const { return unsure_s_; }
    std::vector<Warning> warnings() const;

private:
    /// What the stamps so far say about themselves. Old rows fade out.
    struct Evidence {
        double steps = 0.0;
        double odd = 0.0;
        double bunched = 0.0;
        double roughness_even = 0.0;
        double roughness_stamped = 0.0;
    };

    bool is_bunched(const ImuBlock& rows, std::size_t row) const;
    void inspect(const ImuBlock& rows, std::size_t row);
    std::size_t first_rows(const ImuBlock& rows, std::size_t row, bool last) const;
    bool begins_bunch(double step_s) const { return step_s > params_.bunch_periods * nominal_s_; }
    std::size_t bunch_rows(const ImuBlock& rows, std::size_t first, bool last) const;
    std::size_t spread(double lag_s, double* t_s, std::size_t row);

    Params params_;
    double nominal_s_;
    double start_s_;
    double lag_s_;
    std::size_t max_wait_;
    std::size_t inspected_ahead_ = 0;
    bool started_ = false;
    Evidence evidence_;
    bool misleading_ = false;
    double spread_from_s_ = kNan;

    ArrivalFilter arrivals_;
    std::size_t undecided_rows_ = 0;  ///< The rows that `arrivals_` has, and that have no time yet.

    FaultSpans lost_;
    double unsure_s_ = 0.0;
    double shift_s_ = 0.0;   ///< Added to the line, so that the first row keeps its stamp.
    double stamp_s_ = kNan;  ///< The last row's stamp, as it came.
    double time_s_ = kNan;   ///< The last row's time, as it was given out.
};

}  // namespace odograph
