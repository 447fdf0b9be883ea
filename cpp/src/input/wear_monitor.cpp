#include "input/wear_monitor.hpp"

#include <algorithm>
#include <cmath>

#include "input/sample_sums.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// A knock on the table is over within so many epochs.
constexpr int kKnockEpochs = 2;

}  // namespace

void WearMonitor::Epoch::add(const Epoch& other) {
    start_s = std::min(start_s, other.start_s);
    count += other.count;
    sum += other.sum;
    squares += other.squares;
    low = low.min(other.low);
    high = high.max(other.high);
    change_count += other.change_count;
    change_squares += other.change_squares;
    change_products += other.change_products;
}

WearMonitor::WearMonitor(const Params& params, double rate_hz)
    : params_(params),
      pick_every_(samples_in(1.0 / params.rate_hz, rate_hz)),
      mean_size_(samples_in(params.quarter_breath_s, rate_hz)),
      window_epochs_(samples_in(params.window_s, 1.0 / params.epoch_s)),
      epochs_(window_epochs_ + kKnockEpochs + 1) {}

void WearMonitor::push(const ImuSample* samples, std::size_t count) {
    const ImuSample* const end = samples + count;
    for (const ImuSample* sample = samples; sample != end;) {
        const double t_s = sample->t_s;
        if (t_s <= last_s_) {
            ++sample;
            continue;
        }
        if (t_s - epoch_.start_s >= params_.epoch_s || std::isinf(epoch_.start_s)) {
            close_epoch();
            if (t_s - last_s_ > params_.max_gap_s) epochs_.clear();
            epoch_.start_s = t_s;
            until_pick_ = 1;
        }
        // The samples up to the end of the mean or of the epoch, whose times rise.
        auto run = static_cast<int>(std::min<std::ptrdiff_t>(end - sample, mean_size_ - summed_));
        while (run > 1 && sample[run - 1].t_s - epoch_.start_s >= params_.epoch_s) --run;
        for (; until_pick_ <= run; until_pick_ += pick_every_) pick(sample[until_pick_ - 1].acc);
        until_pick_ -= run;
        add_acc(sum_.data(), sample, run);
        sample += run;
        last_s_ = sample[-1].t_s;
        summed_ += run;
        if (summed_ == mean_size_) close_mean();
    }
}

void WearMonitor::pick(const Eigen::Array3d& acc) {
    epoch_.count += 1.0;
    epoch_.sum += acc;
    epoch_.squares += acc.square();
    epoch_.low = epoch_.low.min(acc);
    epoch_.high = epoch_.high.max(acc);
}

void WearMonitor::close_mean() {
    const Eigen::Vector3d mean = sum_ / mean_size_;
    const Eigen::Vector3d change = mean - last_mean_;
    // A product that reaches back into the movement before a rest would drown those of the rest.
    const bool is_small = changes_[1].norm() < params_.max_range_mps2;
    if (is_small && change.norm() < params_.max_range_mps2) {
        epoch_.change_count += 1.0;
        epoch_.change_squares += change.squaredNorm();
        epoch_.change_products += change.dot(changes_[1]);
    }
    changes_ = {change, changes_[0]};
    last_mean_ = mean;
    sum_.setZero();
    summed_ = 0;
}

void WearMonitor::close_epoch() {
    if (epoch_.count == 0.0) return;
    epochs_.push(epoch_);
    epoch_ = {};
    if (epochs_.end() < window_epochs_) return;
    Epoch window;
    for (std::int64_t i = epochs_.end() - window_epochs_; i < epochs_.end(); ++i) {
        window.add(epochs_[i]);
    }
    if (!is_still(window) || is_breathing(window)) return;
    // A sleeper who turns comes to lie at another tilt, and a sensor that is knocked does not.
    const auto follows_knock = [&] {
        const std::int64_t first = epochs_.end() - window_epochs_;
        const double pause_s = window.start_s - non_wear.back().end_s;
        if (first <= kKnockEpochs || pause_s >= (kKnockEpochs + 1) * params_.epoch_s) return false;
        const Epoch& before = epochs_[first - kKnockEpochs - 1];
        const Epoch& after = epochs_[first];
        const Eigen::Vector3d shift = after.sum / after.count - before.sum / before.count;
        return shift.norm() < params_.max_sd_mps2;
    };
    if (non_wear.empty() || (non_wear.back().end_s < window.start_s && !follows_knock())) {
        non_wear.push_back({window.start_s, last_s_, Motion::still});
    }
    non_wear.back().end_s = last_s_;
}

bool WearMonitor::is_still(const Epoch& part) const {
    const Eigen::Array3d variance = part.squares / part.count - (part.sum / part.count).square();
    const auto still =
        variance < square(params_.max_sd_mps2) && part.high - part.low < params_.max_range_mps2;
    return still.count() >= params_.min_still_axes;
}

bool WearMonitor::is_breathing(const Epoch& window) const {
    return window.change_products < params_.max_breath_correlation * window.change_squares &&
           -window.change_products > square(params_.min_breath_mps2) * window.change_count;
}

}  // namespace odograph
