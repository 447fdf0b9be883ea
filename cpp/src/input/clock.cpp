#include "input/clock.hpp"

#include <utility>

#include <cmath>

#include "input/regularizer.hpp"
#include "simd/scan.hpp"

namespace odograph {
namespace {

constexpr double kStampRounding_s = 7e-7;

/// No clock counts this far, even in nanoseconds. NaN fails the same test.
bool is_stamp(double stamp) { return std::abs(stamp) < 1e19; }

}  // namespace

Clock::Clock(const Params& params, Format format)
    : params_(params),
      format_(std::move(format)),
      period_(format_.period_s / format_.unit_s),
      disorder_(params.disorder_s / format_.unit_s),
      jump_(std::max(disorder_, kMaxGapPeriods * period_)) {}

std::size_t Clock::push(double* stamps, std::size_t count, bool last) {
    const auto is_usual = [jump = jump_](double step)
                              ODOGRAPH_KERNEL { return (step >= 0.0) & (step <= jump); };
    for (std::size_t i = 0; i < count;) {
        const double stamp = stamps[i];
        if (is_usual(stamp - latest_) && !restarting_) {
            const std::size_t end = end_of_run(i + 1, count, [=](std::size_t row) ODOGRAPH_KERNEL {
                return is_usual(stamps[row] - stamps[row - 1]);
            });
            before_ = latest_ = stamps[end - 1];
            if (const double added = added_; added != 0.0) {
                for (std::size_t row = i; row < end; ++row) stamps[row] += added;
            }
            rows_ += static_cast<std::int64_t>(end - std::exchange(i, end));
        } else {
            const std::size_t known = std::min(count - i, params_.look_ahead + 1);
            if (!last && known <= params_.look_ahead) return i;
            rows_ == 0 ? take_first(stamps + i, known) : take_jump(stamps + i, known);
            backward_steps_ += stamp < before_ && stamp != latest_ ? 1 : 0;
            before_ = stamp;
            stamps[i++] = latest_ + added_;
            ++rows_;
        }
    }
    return count;
}

void Clock::take_first(const double* stamps, std::size_t count) {
    const double* const end = stamps + count;
    const double* next = std::find_if(stamps + 1, end, is_stamp);
    const bool next_runs_on = end - next > 1 && next[1] >= next[0] && next[1] - next[0] <= jump_;
    // One row is no stretch of signal, so a step back after it is no restart.
    const bool lone = next_runs_on && (*stamps - *next > disorder_ ||
                                       (*next - *stamps) * format_.unit_s > params_.lone_s);
    jumped_to_ = latest_ = *stamps;
    if (is_stamp(latest_) && !(lone && wrap_at(*next, false) == 0.0)) return;
    latest_ = next == end ? 0.0 : *next - period_ * static_cast<double>(next - stamps);
    jumped_to_ = latest_;
    note(spoilt);
}

void Clock::take_jump(const double* stamps, std::size_t count) {
    const double stamp = *stamps;
    const double step = stamp - latest_;
    const bool restarted = is_stamp(stamp) && std::exchange(restarting_, false);
    double wrap = restarted ? 0.0 : wrap_at(stamp, true);
    if (wrap == 0.0 && !restarted) {
        if (step < 0.0 && step >= -disorder_) return note(disorder);
        const auto contradicts = [&](double later) {
            return is_stamp(later) && later >= latest_ && !(step > 0 && later >= stamp - disorder_);
        };
        const double* later = std::find_if(stamps + 1, stamps + count, contradicts);
        const bool found = later != stamps + count;
        const bool lone = count == 1 && (step < 0.0 || step * format_.unit_s > params_.lone_s);
        wrap = found ? 0.0 : wrap_at(stamp, false);
        if (!is_stamp(stamp) || found || (lone && wrap == 0.0)) {
            const double even = found ? (*later - latest_) / double(later - stamps + 1) : period_;
            latest_ += period_ > 0.0 ? std::min(even, period_) : even;
            return note(spoilt);
        }
    }
    added_ += wrap;
    if (wrap == 0.0 && (restarted || step < 0.0 || step * format_.unit_s > format_.max_gap_s)) {
        note_restart();
        added_ += std::max(params_.restart_s / format_.unit_s, 2.0 * jump_) - step;
    } else if (std::abs(step * format_.unit_s - params_.restart_s) < kStampRounding_s &&
               (latest_ - jumped_to_) * format_.unit_s > params_.restart_s) {
        // Where steps of a second are the rule, one of them may have the bridge's length by chance.
        note_restart();
    }
    jumped_to_ = latest_ = stamp;
}

/// The wrap that explains a step back to `stamp`, or zero. A `regular` one leaves no gap.
double Clock::wrap_at(double stamp, bool regular) const {
    for (const double wrap : format_.wraps) {
        const double step = stamp + wrap - latest_;
        const double longest = std::min(format_.wrap_slack * wrap, regular ? jump_ : kInfinity);
        if (stamp < latest_ && latest_ <= wrap && step >= 0.0 && step < longest) return wrap;
    }
    return 0.0;
}

void Clock::note(Fault& fault) {
    const double t_s = (latest_ + added_) * format_.unit_s;
    if (!fault) fault.first_row = rows_;
    // Rows that share one stamp count one by one.
    fault.last_s = -kInfinity;
    fault.add(t_s, t_s);
}

void Clock::note_restart() {
    note(restarts);
    restarts_s_[static_cast<std::size_t>(restarts.count - 1) % restarts_s_.size()] =
        restarts.last_s;
}

bool Clock::is_bridge(double start_s, double end_s) const {
    // Stamps of arrival are moved a little after the clock has seen them.
    const double slack_s = 0.5 * params_.restart_s;
    const auto known = std::min(restarts.count, static_cast<std::int64_t>(restarts_s_.size()));
    return end_s - start_s < params_.restart_s + slack_s &&
           std::any_of(
               restarts_s_.begin(), restarts_s_.begin() + known,
               [&](double t_s) { return std::abs(t_s - start_s) < slack_s; });
}

bool Clock::in_disorder() const {
    constexpr std::int64_t kFewFaults = 60;
    constexpr std::int64_t kRowsPerFault = 20;
    const std::int64_t faults = spoilt.count + kRowsPerFault * restarts.count;
    return faults > kFewFaults + rows_ / kRowsPerFault || 2 * backward_steps_ > rows_;
}

std::vector<Warning> Clock::warnings(double origin_s) const {
    const auto when = [origin_s](FaultSpans spans) {
        spans.first_s -= origin_s;
        spans.last_s -= origin_s;
        return spans.text();
    };
    std::vector<Warning> all;
    if (spoilt) {
        all.push_back({"bad_stamp", "A stamp is spoilt " + when(spoilt) +
                                        ". Such rows were timed by their neighbours."});
    }
    if (restarts) {
        all.push_back({"restart", "The sensor's clock began anew or was set " + when(restarts) +
                                      ". That was bridged as a gap of " +
                                      seconds_text(params_.restart_s) +
                                      ", so later times of day are unknown."});
    }
    if (disorder) {
        all.push_back({"time_backward", "Time runs slightly backward " + when(disorder) +
                                            ". Such rows were given the stamp before."});
    }
    return all;
}

}  // namespace odograph
