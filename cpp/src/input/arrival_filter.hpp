#pragma once

#include <array>
#include <vector>

#include "input/seam.hpp"

namespace odograph {

/// Finds the times of sampling and the lost packets from stamps of arrival.
///
/// Rows that share a stamp are a bunch, whose last row was sampled one delay before it. A Kalman
/// filter tracks that row's time and the period. A late bunch was either delayed, or follows a
/// hole, and then all later ones are late too and the signal jumps. So there is one filter for each
/// likely count of lost rows, as in Viterbi's algorithm, and the best one decides with a lag.
/// Costs are negative log-likelihoods.
class ArrivalFilter {
public:
    struct Params {
        double period_sigma = 0.1;  ///< The prior SD of the period, as a share of the nominal one.
        double memory_s = 16.0;     ///< Old bunches fade with this time constant.
        double first_jitter = 0.2;  ///< The prior SD of the delay, as a share of a bunch's time.
        double min_jitter_periods = 0.3;  ///< The delay's SD is at least so many periods.
        double degrees = 4.0;             ///< The delay has Student's tails, of so many degrees.
        double loss_cost = 3.0;           ///< The cost of a lost packet.
        double burst_cost = 1.0;          ///< The cost of each further packet lost with it.
        double hole_cost = 11.0;          ///< The cost of a hole of any length.
        double restart_cost = 22.0;       ///< The cost of a new rate, or of a step back.
        double max_seam =
            5.0;  ///< A seam takes no more than this off the cost, as impacts jump too.
        double beam_cost = 24.0;  ///< A filter that trails the best by this much is dropped.
        /// A link that sends a little faster than packets fill skips a turn now and then, which
        /// looks like a loss. Once the seams speak against the losses by this much, a loss is
        /// believed only where its seam does not.
        double max_doubt = 8.0;
        double seam_slack = 1.0;  ///< A seam speaks against a loss by what it costs beyond this.
    };

    /// A bunch whose times are decided.
    struct Bunch {
        std::size_t rows = 0;
        std::size_t hole_row = 0;  ///< How many of its rows come before the hole.
        double hole_s = 0.0;       ///< It is negative where the stamps step back.
        double end_s = 0.0;        ///< The time of its last row.
        double period_s = 0.0;
    };

    ArrivalFilter(const Params& params, double rate_hz);

    /// Before the first bunch: the row before it was sampled at this time.
    void begin_after(double t_s) { beam_.emplace_back().state = {t_s, nominal_s_}; }
    bool has_begun() const { return !beam_.empty(); }
    /// Takes the rows from `first` to `end` as the next bunch. They have their stamps of arrival.
    /// Unless it `is_whole`, its stamp is that of a later row, and it just runs on from the one
    /// before.
    void push(const ImuBlock& rows, std::size_t first, std::size_t end, bool is_whole);
    /// The time from the oldest undecided bunch to the newest.
    double undecided_s() const;
    /// Decides the bunches that came `lag_s` or more before the newest. The list lasts until the
    /// next call.
    const std::vector<Bunch>& decide(double lag_s);
    /// The SD of the delay, in packets.
    double jitter() const {
        const Hypothesis& best = beam_.front();
        return std::sqrt(best.jitter_s2) / (best.state[1] * static_cast<double>(packet_rows_));
    }

private:
    static constexpr std::size_t kBeam = 8;

    /// How a filter follows from one of those at the bunch before.
    struct Link {
        std::size_t parent = 0;
        double hole_s = 0.0;
    };
    struct Hypothesis {
        Eigen::Vector2d state =
            Eigen::Vector2d::Zero();  ///< The time of the newest row, and the period.
        Eigen::Matrix2d covariance = Eigen::Matrix2d::Zero();
        double jitter_s2 = 0.0;
        double cost = 0.0;
        double lost_rows = 0.0;
        double doubt = 0.0;
        int restarts = 0;
        Link link;
    };
    struct Arrival {
        std::size_t rows = 0;
        std::size_t hole_row = 0;
        double stamp_s = 0.0;
        std::array<Link, kBeam> links{};
    };

    void note_size(std::size_t rows);
    Seam likeliest_seam(const ImuBlock& rows, std::size_t first, Arrival& arrival) const;
    Hypothesis predicted(std::size_t parent, std::size_t rows) const;
    void branch(std::size_t parent, const Arrival& arrival, const Seam& seam);
    bool lose(Hypothesis& next, double rows, const Seam& seam) const;
    void forget(Hypothesis& hypothesis) const;
    void update(Hypothesis next, const Arrival& arrival);
    void offer(const Hypothesis& next);

    Params params_;
    double nominal_s_;
    std::vector<Hypothesis> beam_;  ///< The best comes first.
    std::vector<Hypothesis> next_;
    double least_cost_ = 0.0;  ///< The least cost in `next_`.
    std::vector<Arrival> undecided_;
    std::vector<Bunch> decided_;

    std::size_t bunches_ = 0;
    std::array<std::size_t, 32> sizes_{};  ///< The rows in each of the latest bunches.
    std::size_t packet_rows_ = 1;          ///< Their greatest common divisor.
    double usual_rows_ = 1.0;              ///< Their mean.
};

}  // namespace odograph
