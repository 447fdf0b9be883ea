#include "method/rest_skipping_pipeline.hpp"

#include "signal/scalar.hpp"

namespace odograph {

inline void RestSkippingPipeline::Sums::add(Quad reading) {
    const Quad change = reading - first;
    sum += change;
    squares += change * change;
}

Quad RestSkippingPipeline::Sums::mean(std::size_t count) const {
    return first + 1.0 / static_cast<double>(count) * sum;
}

double RestSkippingPipeline::Sums::variance(std::size_t count) const {
    const double share = 1.0 / static_cast<double>(count);
    return lane_sum(share * (squares - share * sum * sum));
}

RestSkippingPipeline::RestSkippingPipeline(const RestSkipParams& params, double rate_hz)
    : skipping_(params),
      block_size_(static_cast<std::size_t>(samples_in(params.block_s, rate_hz))),
      block_s_(static_cast<double>(block_size_) / rate_hz),
      wait_s_(params.after_s) {
    held_.reserve(block_size_);
    open_.reserve(block_size_);
}

void RestSkippingPipeline::push(const ImuSample* samples, std::size_t count, Findings& found) {
    for (const ImuSample* const end = samples + count; samples != end;) {
        const std::size_t part =
            std::min(static_cast<std::size_t>(end - samples), block_size_ - filled_);
        add_to_block(samples, part);
        if (asleep_) {
            open_.insert(open_.end(), samples, samples + part);
        } else {
            filter(samples, part, found);
        }
        samples += part;
        if (filled_ == block_size_) close_block(found);
    }
}

void RestSkippingPipeline::flush(Findings& found) {
    if (asleep_) wake(found);
    filled_ = 0;
    wait_s_ = skipping_.after_s;
    rested_s_ = 0.0;
    end_stretch(found);
}

void RestSkippingPipeline::add_to_block(const ImuSample* samples, std::size_t count) {
    Sums acc = filled_ > 0 ? acc_ : Sums{quad_of(samples->acc)};
    Sums gyr = filled_ > 0 ? gyr_ : Sums{quad_of(samples->gyr)};
    for (std::size_t i = 0; i < count; ++i) {
        acc.add(quad_of(samples[i].acc));
        gyr.add(quad_of(samples[i].gyr));
    }
    acc_ = acc;
    gyr_ = gyr;
    filled_ += count;
}

void RestSkippingPipeline::close_block(Findings& found) {
    filled_ = 0;
    const Quad acc = acc_.mean(block_size_);
    const Quad gyr = gyr_.mean(block_size_);
    const bool rests = acc_.variance(block_size_) < square(skipping_.max_acc_sd_mps2) &&
                       gyr_.variance(block_size_) < square(skipping_.max_gyr_sd_radps) &&
                       length_of(gyr) < skipping_.max_bias_radps;
    if (asleep_) {
        turn_rad_ += block_s_ * (gyr - seen_gyr_);
        if (rests && length_of(acc - seen_acc_) < skipping_.max_change_mps2 &&
            length_of(turn_rad_) < skipping_.max_turn_rad && skipped_s_ < skipping_.max_skip_s) {
            if (!held_.empty()) skipped_s_ += block_s_;
            held_.swap(open_);
            open_.clear();
            return;
        }
        wake(found);
        wait_s_ = skipping_.awake_s;
    }
    if (!rests) {
        wait_s_ = skipping_.after_s;
        rested_s_ = 0.0;
        return;
    }
    rested_s_ = std::min(rested_s_ + block_s_, std::max(skipping_.bias_memory_s, block_s_));
    seen_gyr_ += block_s_ / rested_s_ * (gyr - seen_gyr_);
    seen_acc_ = acc;
    wait_s_ -= block_s_;
    asleep_ = wait_s_ < 0.5 * block_s_ && is_at_rest();
}

void RestSkippingPipeline::wake(Findings& found) {
    asleep_ = false;
    turn_rad_ = Quad{};
    if (skipped_s_ > 0.0) skip(std::exchange(skipped_s_, 0.0));
    for (std::vector<ImuSample>* block : {&held_, &open_}) {
        if (!block->empty()) filter(block->data(), block->size(), found);
        block->clear();
    }
}

}  // namespace odograph
