#include "input/arrival_filter.hpp"

#include <numeric>

#include "input/regularizer.hpp"

namespace odograph {

ArrivalFilter::ArrivalFilter(const Params& params, double rate_hz)
    : params_(params), nominal_s_(1.0 / rate_hz) {}

void ArrivalFilter::push(const ImuBlock& rows, std::size_t first, std::size_t end, bool is_whole) {
    Arrival& arrival = undecided_.emplace_back();
    arrival.rows = end - first;
    arrival.stamp_s = rows.t_s[end - 1];
    if (!has_begun()) return begin_after(arrival.stamp_s);
    // The stamp of a long bunch that has hardly moved on is from a clock that stands still.
    constexpr double kLeastAdvance = 0.25;
    const double advance_s = std::max(arrival.stamp_s - beam_[0].state[0], kMaxGap_s);
    if (!is_whole ||
        advance_s < kLeastAdvance * static_cast<double>(arrival.rows) * beam_[0].state[1]) {
        beam_.resize(1);
        beam_[0] = predicted(0, arrival.rows);
        arrival.stamp_s = beam_[0].state[0];
        return;
    }
    note_size(arrival.rows);
    // The first bunch may be cut short, so the second shows how coarse the stamps are.
    if (bunches_ == 1) forget(beam_[0]);
    const Seam seam = likeliest_seam(rows, first, arrival);
    next_.clear();
    least_cost_ = kInfinity;
    for (std::size_t parent = 0; parent < beam_.size(); ++parent) branch(parent, arrival, seam);
    std::sort(next_.begin(), next_.end(),
              [](const Hypothesis& a, const Hypothesis& b) { return a.cost < b.cost; });
    beam_.clear();
    for (const Hypothesis& next : next_) {
        if (beam_.size() == kBeam || next.cost > least_cost_ + params_.beam_cost) break;
        arrival.links[beam_.size()] = next.link;
        beam_.emplace_back(next).cost -= least_cost_;
    }
}

void ArrivalFilter::note_size(std::size_t rows) {
    sizes_[bunches_++ % sizes_.size()] = rows;
    std::size_t sum = 0;
    packet_rows_ = rows;
    for (const std::size_t size : sizes_) {
        sum += size;
        if (packet_rows_ > 1 && size != packet_rows_) packet_rows_ = std::gcd(packet_rows_, size);
    }
    usual_rows_ = static_cast<double>(sum) / static_cast<double>(std::min(bunches_, sizes_.size()));
}

/// Several packets can arrive as one bunch, so a hole may lie before any of them.
Seam ArrivalFilter::likeliest_seam(const ImuBlock& rows, std::size_t first,
                                   Arrival& arrival) const {
    Seam best(rows, first);
    if (arrival.rows == packet_rows_) return best;
    const double lost_rows = std::max(static_cast<double>(packet_rows_),
                                      usual_rows_ - static_cast<double>(arrival.rows));
    double most = best.log_ratio(lost_rows) + std::log(arrival.rows / packet_rows_);
    for (std::size_t row = packet_rows_; row < arrival.rows; row += packet_rows_) {
        const Seam seam(rows, first + row);
        if (const double ratio = seam.log_ratio(lost_rows); ratio > most) {
            most = ratio;
            best = seam;
            arrival.hole_row = row;
        }
    }
    return best;
}

ArrivalFilter::Hypothesis ArrivalFilter::predicted(std::size_t parent, std::size_t rows) const {
    Hypothesis next = beam_[parent];
    next.link = {parent};
    const auto count = static_cast<double>(rows);
    const Eigen::Matrix2d transition{{1.0, count}, {0.0, 1.0}};
    next.state = transition * next.state;
    next.covariance = (1.0 + count * next.state[1] / params_.memory_s) * transition *
                      next.covariance * transition.transpose();
    return next;
}

void ArrivalFilter::branch(std::size_t parent, const Arrival& arrival, const Seam& seam) {
    Hypothesis base = predicted(parent, arrival.rows);
    const double period_s = base.state[1];
    update(base, arrival);

    const double late_s = arrival.stamp_s - base.state[0];
    const double late_rows = late_s / period_s;
    const auto packet = static_cast<double>(packet_rows_);
    const double fewer = std::floor(late_rows / packet);
    for (const double packets : {fewer, fewer + 1.0}) {
        if (packets < 1.0) continue;
        Hypothesis next = base;
        next.cost += params_.loss_cost + (packets - 1.0) * params_.burst_cost;
        if (lose(next, packets * packet, seam)) update(next, arrival);
    }

    // Any other step has a density that falls with its size, and this stamp alone measures it.
    if (!(square(late_s) > base.jitter_s2)) return;
    base.covariance = Eigen::Vector2d(base.jitter_s2, base.covariance(1, 1)).asDiagonal();
    base.cost += std::log(std::abs(late_s));
    Hypothesis next = base;
    next.cost += params_.hole_cost;
    if (late_rows > 1.0 && lose(next, late_rows, seam)) offer(next);
    base.cost += params_.restart_cost;
    base.covariance(1, 1) = square(period_s);
    base.state[0] += base.link.hole_s = late_s;
    ++base.restarts;
    offer(base);
}

/// Puts a hole at the seam. Returns false if that may not be.
bool ArrivalFilter::lose(Hypothesis& next, double rows, const Seam& seam) const {
    const double ratio = std::min(seam.log_ratio(rows), params_.max_seam);
    next.state[0] += next.link.hole_s = rows * next.state[1];
    next.lost_rows += std::round(rows);
    next.cost -= ratio;
    if (rows >= 2.0 * usual_rows_) return true;
    if (next.doubt >= params_.max_doubt) return ratio > -params_.seam_slack;
    next.doubt = std::max(next.doubt - ratio - params_.seam_slack, 0.0);
    if (next.doubt >= params_.max_doubt) forget(next);
    return true;
}

void ArrivalFilter::forget(Hypothesis& hypothesis) const {
    const double bunch_s = std::min(usual_rows_ * nominal_s_, kMaxGap_s);
    hypothesis.jitter_s2 =
        square(std::max(params_.min_jitter_periods * nominal_s_, params_.first_jitter * bunch_s));
    hypothesis.covariance =
        Eigen::Vector2d(hypothesis.jitter_s2, square(params_.period_sigma * nominal_s_))
            .asDiagonal();
}

void ArrivalFilter::update(Hypothesis next, const Arrival& arrival) {
    constexpr double kPriorBunches = 3.0;
    constexpr double kMinBunches = 16.0;
    constexpr double kMinPeriod = 0.05;
    const double period_s = next.state[1];
    // A short bunch may have lost its last rows, and then seems late.
    const double short_s =
        period_s * std::max(0.0, usual_rows_ - static_cast<double>(arrival.rows));
    const double noise_s2 = next.jitter_s2 + square(0.5 * short_s);
    const double innovation_s = arrival.stamp_s - next.state[0];
    const double variance_s2 = next.covariance(0, 0) + noise_s2;
    const double z2 = square(innovation_s) / variance_s2;
    const double degrees = params_.degrees;
    next.cost +=
        1.0 + 0.5 * std::log(variance_s2) + 0.5 * (degrees + 1.0) * std::log1p(z2 / degrees);
    const double weight = (degrees + 1.0) / (degrees + z2);
    const Eigen::Vector2d gain =
        next.covariance.col(0) / (next.covariance(0, 0) + noise_s2 / weight);
    next.state += gain * innovation_s;
    next.state[1] = std::max(next.state[1], kMinPeriod * nominal_s_);
    next.covariance -= (gain * next.covariance.row(0)).eval();
    const double count =
        std::min(static_cast<double>(bunches_) + kPriorBunches,
                 std::max(kMinBunches, params_.memory_s / (usual_rows_ * period_s)));
    next.jitter_s2 = std::max(next.jitter_s2 * (1.0 + (weight * z2 - 1.0) / count),
                              square(params_.min_jitter_periods * period_s));
    offer(next);
}

/// Of two filters that have lost as many rows, only the better goes on.
void ArrivalFilter::offer(const Hypothesis& next) {
    if (next.cost > least_cost_ + params_.beam_cost) return;
    least_cost_ = std::min(least_cost_, next.cost);
    const auto same = std::find_if(next_.begin(), next_.end(), [&](const Hypothesis& other) {
        return other.lost_rows == next.lost_rows && other.restarts == next.restarts;
    });
    if (same == next_.end()) {
        next_.push_back(next);
    } else if (next.cost < same->cost) {
        *same = next;
    }
}

double ArrivalFilter::undecided_s() const {
    return undecided_.empty() ? 0.0 : undecided_.back().stamp_s - undecided_.front().stamp_s;
}

const std::vector<ArrivalFilter::Bunch>& ArrivalFilter::decide(double lag_s) {
    decided_.clear();
    if (undecided_.empty()) return decided_;
    const double until_s = lag_s > 0.0 ? undecided_.back().stamp_s - lag_s : kInfinity;
    const double period_s = beam_[0].state[1];
    double end_s = beam_[0].state[0];
    std::size_t index = 0;
    for (auto arrival = undecided_.rbegin(); arrival != undecided_.rend(); ++arrival) {
        const Link& link = arrival->links[index];
        if (arrival->stamp_s <= until_s || !decided_.empty()) {
            decided_.push_back({arrival->rows, arrival->hole_row, link.hole_s, end_s, period_s});
        }
        end_s -= static_cast<double>(arrival->rows) * period_s + link.hole_s;
        index = link.parent;
    }
    std::reverse(decided_.begin(), decided_.end());
    undecided_.erase(undecided_.begin(),
                     undecided_.begin() + static_cast<std::ptrdiff_t>(decided_.size()));
    return decided_;
}

}  // namespace odograph
