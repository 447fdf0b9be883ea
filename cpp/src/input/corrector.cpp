#include "input/corrector.hpp"

#include <utility>

#include "input/change_row.hpp"
#include "signal/scalar.hpp"
#include "simd/scan.hpp"

namespace odograph {
namespace {

/// Rows are handled so many at a time, to stay in the cache from one pass to the next.
constexpr std::size_t kPartRows = 512;
/// Stamps that come more than so many times as fast as stated do not get more room.
constexpr double kMaxRateFactor = 8.0;

Clock::Format seconds_at(double rate_hz) {
    Clock::Format format;
    format.period_s = 1.0 / rate_hz;

    return format;
}

}  // namespace

Corrector::Corrector(const Params& params, double rate_hz, bool has_gyroscope, bool look_ahead,
                     const StatedUnits& stated, bool needs_gyroscope)
    : params_(params),
      rate_hz_(rate_hz),
      look_ahead_(look_ahead),
      clock_(params.clock, seconds_at(rate_hz)),
      smoother_(params.stamps, rate_hz, look_ahead),
      finder_(params.finder, has_gyroscope, stated),
      channels_(params.channels, rate_hz),
      stamp_unit_(rate_hz),
      stamps_s_(kPartRows) {
    params_.spikes = params.spikes.at_rate(rate_hz);
    if (has_gyroscope) dropouts_.emplace(rate_hz, needs_gyroscope);
}

void Corrector::push(const ImuBlock& block, Sink& sink) {
    for (std::size_t first = 0; first < block.size; first += kPartRows) {
        const double period = stamp_unit_.counts_per_s() / rate_hz_;
        ImuBlock part = rows_of(block, first, std::min(first + kPartRows, block.size));
        if (part.t_s == nullptr) {
            for (std::size_t i = 0; i < part.size; ++i) {
                stamps_s_[i] = stamp_s_ + static_cast<double>(unstamped_count_++) * period;
            }
            part.t_s = stamps_s_.data();
        } else if (std::isfinite(part.t_s[part.size - 1])) {
            stamp_s_ = part.t_s[part.size - 1];
            unstamped_count_ = 1;
        }
        rows_.append(part);
        advance(false, sink);
    }
}

void Corrector::flush(Sink& sink) { advance(true, sink); }

void Corrector::advance(bool last, Sink& sink) {
    double* const t_s = rows_.t_s.data();
    scaled_ += stamp_unit_.push(t_s + scaled_, rows_.size() - scaled_, last);
    const std::size_t untimed = timed_;
    timed_ += clock_.push(t_s + timed_, scaled_ - timed_, last);
    if (dropouts_) dropouts_->push(rows_, untimed, timed_);
    smoothed_ = smoother_.push(rows_of(rows_.block(), 0, timed_), t_s, smoothed_, last);
    while (find_tick(last ? smoothed_ : ready_rows())) {
        if (!look_ahead_ && has_judged_) release(scanned_, sink);
        // A tick that ends before its time has met a hole, or the limit of a window's rows.
        const bool is_whole = t_s[scanned_] < tick_end_s_ ||
                              t_s[scanned_] - t_s[scanned_ - 1] > params_.max_hole_s ||
                              t_s[scanned_] - t_s[window_] >= params_.window_s;
        look_ahead_ || is_whole ? close_window(false, sink) : preview();
        const bool is_brief = finder_.is_settled() && std::isfinite(params_.look_ahead_s);
        const std::size_t due =
            look_ahead_ ? row_before(scanned_, is_brief ? params_.memory_s : params_.look_ahead_s)
                        : scanned_;
        if (due > released_ || !look_ahead_) {
            adopt(finder_.correction(), row_at(finder_.regime_start_s()), sink);
            release(due, sink);
        }
        has_judged_ = true;
        tick_end_s_ = kNan;
    }
    if (last && scanned_ > window_) {
        close_window(true, sink);
        tick_end_s_ = kNan;
    }
    if (last) adopt(finder_.correction(), row_at(finder_.regime_start_s()), sink);
    if (last || (!look_ahead_ && has_judged_)) release(scanned_, sink);
    forget();
}

/// The timed rows, up to one that may begin a spike whose end is yet to come.
std::size_t Corrector::ready_rows() const {
    const Correction& known = finder_.correction();
    const ImuBlock all = known.sorted(rows_.block());
    const SpikeScan acc(all.acc, all.size, 0, params_.spikes.acc_mps2.before(known.acc_scale));
    const SpikeScan gyr(all.gyr, all.size, 0, params_.spikes.gyr_radps.before(known.gyr_scale));
    std::size_t row = std::max(scanned_, all.size - std::min(all.size, kSpikeReach));
    while (row < smoothed_ && !acc.may_begin(row) && !gyr.may_begin(row)) ++row;
    return std::min(row, smoothed_);
}

/// Moves on to the first row of the next tick. Returns false if that is yet to come.
bool Corrector::find_tick(std::size_t ready) {
    if (scanned_ >= ready) return false;
    const double* const t_s = rows_.t_s.data();
    if (std::isnan(tick_end_s_)) {
        tick_end_s_ = t_s[scanned_++] + (look_ahead_ ? params_.window_s : params_.tick_s);
    }
    const auto most =
        static_cast<std::size_t>(samples_in(params_.window_s, kMaxRateFactor * rate_hz_));
    const std::size_t end = std::min(ready, window_ + most);
    const auto is_in_tick = [t_s, end_s = tick_end_s_,
                             max_hole_s = params_.max_hole_s](std::size_t row) ODOGRAPH_KERNEL {
        return (t_s[row] < end_s) & (t_s[row] - t_s[row - 1] <= max_hole_s);
    };
    scanned_ = end_of_run(scanned_, end, is_in_tick);
    return scanned_ < ready;
}

void Corrector::close_window(bool last, Sink& sink) {
    const std::size_t first = std::exchange(window_, scanned_);
    const ImuBlock window = rows_of(rows_.block(), first, scanned_);
    const bool runs_on =
        !last && rows_.t_s[scanned_] - rows_.t_s[scanned_ - 1] <= params_.max_hole_s;
    const double end_s = rows_.t_s[runs_on ? scanned_ : scanned_ - 1];
    const Correction before = finder_.correction();
    const Glance glance(window, before);
    const auto sound = channels_.push(before.sorted(window), end_s, glance);
    if (!sound.acc) return;
    if (finder_.wants(glance) && gather(first)) {
        survey_window_.unbroken &= sound.gyr;
        if (const auto noticed_s = finder_.push(survey_window_, last)) {
            begin_regime(before, *noticed_s, sink);
        }
    }
    if (!finder_.verdict().refusal.empty()) refused_s_ += end_s - window.t_s[0];
}

void Corrector::preview() {
    const std::size_t first =
        std::max(row_before(scanned_, params_.window_s), row_at(finder_.regime_start_s()));
    const Glance glance(rows_of(rows_.block(), first, scanned_), finder_.correction());
    if (finder_.wants_preview(glance) && gather(first)) finder_.preview(survey_window_);
}

bool Corrector::gather(std::size_t first) {
    return first < scanned_ &&
           gather_window(rows_.block(), first, scanned_, rate_hz_, finder_.correction(),
                         params_.finder.survey, params_.spikes, survey_window_);
}

/// The change lies within two windows of where it was noticed.
void Corrector::begin_regime(const Correction& before, double noticed_s, Sink& sink) {
    const ImuBlock rows = rows_.block();
    const std::size_t noticed = row_at(noticed_s);
    const std::size_t first =
        std::max(row_before(noticed, 2.0 * params_.window_s), row_at(change_s_));
    const ImuBlock near = rows_of(rows, first, row_at(noticed_s + params_.window_s));
    const auto found = change_row(near, rate_hz_, before, finder_.correction());
    std::size_t change = found ? first + *found : noticed;
    change = std::min(change, scanned_ - 1);
    if (change > released_) {
        adopt(before, released_, sink);
        release(change, sink);
    }
    change_s_ = rows.t_s[change];
    finder_.move_start(change_s_);
    adopt(finder_.correction(), change, sink);
}

/// The correction holds from the row `since` on.
void Corrector::adopt(const Correction& correction, std::size_t since, Sink& sink) {
    if (!correction.differs(applied_, has_released_ ? params_.scale_tolerance : 0.0)) return;
    applied_ = correction;
    if (since >= released_) {
        sink.change_correction(applied_, kInfinity);
        return;
    }
    const std::size_t oldest = row_before(std::min(released_, scanned_ - 1), params_.memory_s);
    const double since_s = rows_.t_s[std::max(since, oldest)];
    const double again_s = sink.change_correction(applied_, since_s);
    released_ = std::min(released_, row_at(std::max(again_s, since_s)));
    if (spikes_.first_s >= since_s) spikes_ = {};
}

void Corrector::release(std::size_t end, Sink& sink) {
    const ImuBlock all = applied_.sorted(rows_.block());
    if (released_ >= end) return;
    const bool is_plain = !applied_.differs({});
    const SpikeLimits acc_limits = params_.spikes.acc_mps2.before(applied_.acc_scale);
    const SpikeLimits gyr_limits = params_.spikes.gyr_radps.before(applied_.gyr_scale);
    while (released_ < end) {
        const std::size_t first = std::exchange(released_, std::min(released_ + kPartRows, end));
        ImuBlock part = rows_of(all, first, released_);
        if (applied_.drop_gyr) part.gyr = nullptr;
        corrected_.drop_first(corrected_.size());
        if (!is_plain) corrected_.append(part);
        SpikeScan acc_spikes(all.acc, all.size, first, acc_limits);
        SpikeScan gyr_spikes(applied_.drop_gyr ? nullptr : all.gyr, all.size, first, gyr_limits);
        std::size_t in_acc = acc_spikes.next_covered(first, released_);
        std::size_t in_gyr = gyr_spikes.next_covered(first, released_);
        while (std::min(in_acc, in_gyr) < released_) {
            const std::size_t row = std::min(in_acc, in_gyr);
            if (corrected_.size() == 0) corrected_.append(part);
            using Row = Eigen::Map<Eigen::Vector3d>;
            const std::size_t at = 3 * (row - first);
            if (row == in_acc) {
                Row(corrected_.acc.data() + at) = acc_spikes.mended(row);
                in_acc = acc_spikes.next_covered(row + 1, released_);
            }
            if (row == in_gyr) {
                Row(corrected_.gyr.data() + at) = gyr_spikes.mended(row);
                in_gyr = gyr_spikes.next_covered(row + 1, released_);
            }
            spikes_.add(all.t_s[row], all.t_s[row]);
        }
        for (double& value : corrected_.acc) value *= applied_.acc_scale;
        for (std::size_t at = 0; at < corrected_.gyr.size(); at += 3) {
            Eigen::Map<Eigen::Vector3d> gyr(corrected_.gyr.data() + at);
            gyr = applied_.gyr_axes * (applied_.gyr_scale * gyr).eval();
        }
        has_released_ = true;
        sink.take_rows(corrected_.size() > 0 ? corrected_.block() : part);
    }
}

/// The first row at or after a time, of those that belong to a window.
std::size_t Corrector::row_at(double t_s) const {
    const double* const first = rows_.t_s.data();
    return static_cast<std::size_t>(std::lower_bound(first, first + scanned_, t_s) - first);
}

/// The first row within `span_s` before a row.
std::size_t Corrector::row_before(std::size_t row, double span_s) const {
    const double most = std::min(static_cast<double>(row), span_s * kMaxRateFactor * rate_hz_);
    return std::max(row_at(rows_.t_s[row] - span_s), row - static_cast<std::size_t>(most));
}

void Corrector::forget() {
    if (released_ <= kPartRows) return;
    const std::size_t needed = row_before(released_ - 1, params_.memory_s);
    if (2 * needed < rows_.size() + kPartRows) return;
    const std::size_t count = std::min(needed, window_) - std::min({needed, window_, kSpikeReach});
    rows_.drop_first(count);
    for (std::size_t* place : {&scaled_, &timed_, &smoothed_, &scanned_, &window_, &released_})
        *place -= count;
}

void Corrector::keep(Archive& archive, Sink& sink) {
    constexpr double kLargestFactor = 1e9;
    Correction correction = applied_;
    double counts_per_s = stamp_unit_.counts_per_s();
    archive.number("stamps_per_s", counts_per_s, 1.0, kLargestFactor);
    archive.flag("sensors_swapped", correction.swap);
    archive.flag("gyroscope_left_out", correction.drop_gyr);
    archive.number("acc_scale", correction.acc_scale, 1.0 / kLargestFactor, kLargestFactor);
    archive.number("gyr_scale", correction.gyr_scale, 1.0 / kLargestFactor, kLargestFactor);
    archive.vector("gyr_axes", correction.gyr_axes, 1.0);
    if (!archive.restores()) return;
    if (!(correction.gyr_axes * correction.gyr_axes.transpose()).isIdentity())
        archive.refuse("gyr_axes", "is no permutation of the axes");
    if (!dropouts_ && (correction.swap || correction.drop_gyr))
        archive.refuse("sensors_swapped", "needs a gyroscope");
    stamp_unit_.remember(counts_per_s);
    // That nothing needed correcting is no reason to be slower in finding a fault.
    if (!correction.differs({})) return;
    finder_.remember(correction);
    adopt(correction, 0, sink);
}

std::vector<double> Corrector::times_from(std::size_t first) const {
    constexpr double kLatest_s = 1e11;
    std::vector<double> times_s;
    double before_s = -kInfinity;
    for (std::size_t row = first; row < rows_.size(); ++row) {
        double t_s = rows_.t_s[row];
        if (row >= timed_) {
            t_s = t_s / (row < scaled_ ? 1.0 : stamp_unit_.counts_per_s()) + clock_.added();
            if (!(t_s >= before_s && std::abs(t_s) < kLatest_s))
                t_s = std::isinf(before_s) ? 0.0 : before_s + 1.0 / rate_hz_;
        }
        times_s.push_back(before_s = std::max(t_s, before_s));
    }
    return times_s;
}

double Corrector::now_s() const {
    return rows_.size() > 0 ? times_from(released_ > 0 ? released_ - 1 : 0).back() : 0.0;
}

RecentRows Corrector::rows_since(double t_s) const {
    RecentRows recent;
    if (rows_.size() == 0) return recent;
    const std::size_t first = std::min(row_at(t_s), released_ > 0 ? released_ - 1 : 0);
    ImuBlock rows = rows_of(rows_.block(), first, rows_.size());
    rows.mag = nullptr;
    recent.rows.append(rows);
    recent.rows.t_s = times_from(first);
    const double last_s = recent.rows.t_s.back();
    for (double& each_s : recent.rows.t_s) each_s -= last_s;
    recent.last_stamp_s = last_s - clock_.added();
    recent.counts_per_s = stamp_unit_.counts_per_s();
    return recent;
}

std::vector<Warning> Corrector::warnings() const {
    std::vector<Warning> all = stamp_unit_.warnings();
    if (dropouts_) add_new_warnings(all, dropouts_->warnings());
    add_new_warnings(all, finder_.warnings());
    add_new_warnings(all, clock_.warnings());
    add_new_warnings(all, smoother_.warnings());
    add_new_warnings(all, channels_.warnings());
    if (spikes_) {
        all.push_back({"spikes", "A reading jumps far from its neighbours " + spikes_.text() +
                                     ". It was bridged from them. Check the sensor's wiring."});
    }
    return all;
}

}  // namespace odograph
