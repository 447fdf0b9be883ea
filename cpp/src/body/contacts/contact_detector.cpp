#include "body/contacts/contact_detector.hpp"

#include <cmath>

#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// Covers a peak's shape, and the wait for that of its neighbour.
constexpr double kContactMemory_s = kShapeBefore_s + kShapeAfter_s + 0.8;

}  // namespace

ContactDetector::ContactDetector(const Params& params, const Model& model, double rate_hz)
    : params_(params),
      rate_hz_(rate_hz),
      classifier_(model),
      before_(samples_in(params.onset_before_s, rate_hz)),
      valley_(samples_in(std::min(params.valley_s, kShapeAfter_s), rate_hz)),
      ahead_(samples_in(kShapeAfter_s, rate_hz) + 2),
      acc_(params.impact_smooth_s * rate_hz),
      sum_(params.smooth_s * rate_hz),
      jerk_(samples_in(kContactMemory_s, rate_hz)),
      smooth_(samples_in(kContactMemory_s, rate_hz)),
      peaks_(samples_in(kContactMemory_s, rate_hz)) {}

void ContactDetector::restart() {
    acc_.clear();
    sum_.clear();
    jerk_.clear();
    smooth_.clear();
    peaks_.clear();
    next_peak_ = wait_for_ = 0;
    last_contact_ = -kInfinity;
    ended_ = false;
}

void ContactDetector::push(Quad acc_level) {
    if (!acc_.push(acc_level)) return;
    const Quad acc = acc_.centre();
    const Quad smoothed = acc_.result();
    const Quad change = smoothed - last_smoothed_;
    jerk_.push(jerk_.empty() ? 0.0
                             : lane_sum(change * change * quad(1, 1, params_.vertical_weight)));
    last_smoothed_ = smoothed;

    if (!sum_.push(acc + length_of(acc - smoothed) * quad(0, 0, params_.impact_weight, 1))) return;
    smooth_.push(sum_.result());
    const std::int64_t at = smooth_.end() - 2;
    if (at < 1) return;
    const double rise = detection(at) - detection(at - 1);
    const double fall = detection(at) - detection(at + 1);
    // A peak of noise is dropped at once, so that nothing waits for it.
    if (rise > 0.0 && fall >= 0.0 && depth_of(at, -1) >= params_.min_prominence_mps2)
        peaks_.push({at, static_cast<double>(at) + 0.5 * (rise - fall) / (rise + fall)});
}

void ContactDetector::flush() {
    if (!acc_.empty()) {
        const Quad last = acc_.newest();
        for (auto i = acc_.reach() + sum_.reach(); i > 0; --i) push(last);
    }
    ended_ = true;
}

double ContactDetector::depth_of(std::int64_t peak, int direction) const {
    const double top = detection(peak);
    double lowest = top;
    const std::int64_t room = direction < 0 ? peak : smooth_.end() - 1 - peak;
    const std::int64_t stop = peak + direction * (std::min<std::int64_t>(valley_, room) + 1);
    for (auto i = peak + direction; i != stop && detection(i) <= top; i += direction)
        lowest = std::min(lowest, detection(i));
    return top - lowest;
}

bool ContactDetector::classify(Peak& peak) {
    if (!std::isnan(peak.log_odds)) return true;
    if (!ended_ && peak.at + ahead_ >= smooth_.end()) {
        wait_for_ = peak.at + ahead_;
        return false;
    }
    const double prominence_mps2 = std::min(depth_of(peak.at, -1), depth_of(peak.at, 1));
    peak.log_odds = -kInfinity;
    if (prominence_mps2 < params_.min_prominence_mps2) return true;
    const auto shape = shape_of(smooth_, peak.place, prominence_mps2, rate_hz_);
    peak.log_odds = classifier_.log_odds(shape);
    if (seen) seen->push_back({peak.place, peak.log_odds, shape});
    return true;
}

std::optional<Contact> ContactDetector::judge_peaks() {
    const double near = params_.min_step_s * rate_hz_;
    for (; next_peak_ < peaks_.end(); ++next_peak_) {
        Peak& peak = peaks_[next_peak_];
        if (!classify(peak)) return std::nullopt;
        bool stays = peak.log_odds > params_.min_log_odds;
        for (const int direction : {-1, 1}) {
            for (auto i = next_peak_ + direction;
                 stays && i >= peaks_.first() && i < peaks_.end() &&
                 std::abs(peaks_[i].place - peak.place) < near;
                 i += direction) {
                if (!classify(peaks_[i])) return std::nullopt;
                stays = peak.log_odds >= peaks_[i].log_odds;
            }
        }
        if (!stays) continue;
        const double usual = peak.place - params_.usual_lead_s * rate_hz_;
        const double shown = onset(peak) - params_.onset_delay_s * rate_hz_;
        const double contact = usual + params_.onset_weight * (shown - usual);
        if (contact < 1.0 || contact - last_contact_ < before_) continue;
        last_contact_ = contact;
        ++next_peak_;
        return Contact{contact, peak.log_odds};
    }
    return std::nullopt;
}

double ContactDetector::onset(const Peak& peak) const {
    const double from = peak.place - params_.onset_before_s * rate_hz_;
    const double to = peak.place + params_.onset_after_s * rate_hz_;
    const auto first = std::max<std::int64_t>(static_cast<std::int64_t>(from) + 1, 1);
    const std::int64_t end = std::min(static_cast<std::int64_t>(to) + 2, jerk_.end());
    // The jerk of sample i happened since sample i - 1. A parabola tapers it toward both ends.
    const auto weighted = [&](std::int64_t i) {
        const auto place = static_cast<double>(i);
        return std::max(0.0, (place - from) * (to + 1.0 - place)) * jerk_[i];
    };
    double left = 0.0;
    for (std::int64_t i = first; i < end; ++i) left += params_.onset_share * weighted(i);
    for (std::int64_t i = first; i < end; ++i) {
        if (weighted(i) > left) return static_cast<double>(i - 1) + left / weighted(i);
        left -= weighted(i);
    }
    return peak.place;
}

}  // namespace odograph
