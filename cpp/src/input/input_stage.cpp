#include "input/input_stage.hpp"

#include <utility>

#include "odograph/error.hpp"

namespace odograph {
namespace {

constexpr std::size_t kBatchSize = 128;
constexpr std::size_t kListedGaps = 100;
/// No body-worn sensor reads this much, in SI units. NaN fails the same test.
constexpr double kMaxReading = 1e4;

}  // namespace

InputStage::InputStage(const Params& params, double rate_hz, double max_rate_hz, bool has_gyroscope,
                       bool look_ahead, Sink& sink, bool needs_gyroscope)
    : rhythm(params.rhythm, Regularizer(params.regularizer, rate_hz, max_rate_hz).rate_hz()),
      wear(params.wear, Regularizer(params.regularizer, rate_hz, max_rate_hz).rate_hz()),
      params_(params),
      sink_(sink),
      has_gyroscope_(has_gyroscope),
      needs_gyroscope_(needs_gyroscope),
      period_s_(1.0 / rate_hz),
      min_hole_s_(std::max(params.min_hole_s, params.regularizer.max_gap_periods * period_s_)),
      corrector_(params.corrector, rate_hz, has_gyroscope, look_ahead, {}, needs_gyroscope),
      health_(params.health, has_gyroscope, needs_gyroscope),
      regularizer_(params.regularizer, rate_hz, max_rate_hz),
      activity_(params.activity, regularizer_.rate_hz()),
      batch_(kBatchSize) {}

void InputStage::push(const ImuBlock& block) {
    if (block.size == 0) return;
    check(block);
    replay(block);
}

void InputStage::check(const ImuBlock& block) const {
    if (block.acc == nullptr) throw InputError("the block has no accelerometer samples");
    if ((block.gyr != nullptr) != has_gyroscope_) {
        throw InputError("give the gyroscope with every chunk of samples, or with none");
    }
    constexpr double kMaxStamp_s = 1e11;
    const auto is_too_large = [](double t_s) { return std::abs(t_s) >= kMaxStamp_s; };
    if (block.t_s != nullptr && (block.size > 1 || std::isnan(first_s_)) &&
        std::all_of(block.t_s, block.t_s + block.size, is_too_large)) {
        throw InputError("the stamps are too large to be times in seconds: give them in seconds");
    }
}

void InputStage::replay(const ImuBlock& rows) {
    corrector_.push(rows, *this);
    drain();
}

void InputStage::flush() {
    corrector_.flush(*this);
    end_stretch();
}

void InputStage::take_rows(const ImuBlock& rows) {
    if (std::isnan(first_s_)) first_s_ = last_usable_s_ = rows.t_s[0];
    last_s_ = rows.t_s[rows.size - 1];
    for (std::size_t i = 0; i < rows.size;) {
        ImuSample sample = rows.at(i++, 0.0);
        if (!(sample.acc.array().abs() < kMaxReading && sample.gyr.array().abs() < kMaxReading)
                 .all())
            continue;
        note_usable(sample.t_s);
        if (!health_.push(sample)) continue;
        if (health_.gyroscope_is_out()) sample.gyr.setZero();
        regularize(sample);
        // Most rows are healthy and on time, and take a shorter way to the same result.
        ImuBlock plain = rows;
        plain.size = health_.pass_plain(rows, i);
        while (i < plain.size) {
            ImuSample* out = batch_.data() + batched_;
            i = regularizer_.pass_on_grid(plain, i, out, kBatchSize - batched_);
            batched_ = static_cast<std::size_t>(out - batch_.data());
            last_usable_s_ = rows.t_s[i - 1];
            if (batched_ == kBatchSize) {
                drain();
                continue;
            }
            while (i < plain.size) {
                if (rows.t_s[i] - last_usable_s_ > min_hole_s_) note_usable(rows.t_s[i]);
                last_usable_s_ = rows.t_s[i];
                regularize(rows.at(i++, 0.0));
                if (i < plain.size && regularizer_.is_next(rows.t_s[i])) break;
            }
        }
    }
}

double InputStage::change_correction(const Correction& correction, double since_s) {
    // Where a unit changes and no row went out in the wrong one, the corrected signal runs on.
    Correction rescaled = std::exchange(correction_, correction);
    rescaled.acc_scale = correction.acc_scale;
    rescaled.gyr_scale = correction.gyr_scale;
    if (std::isinf(since_s) && !rescaled.differs(correction)) return since_s;
    drain();
    // A change midway cuts a stride, as a gap does.
    if (activity_.is_moving() && std::isfinite(corrector_.finder().regime_start_s()))
        lost_.missing_s += params_.gap_edges_s;
    activity_.flush(background);
    regularizer_.restart();
    const double again_s = std::max(since_s, sink_.change_correction(correction, since_s));
    health_.restart(has_gyroscope_ && (!correction.drop_gyr || needs_gyroscope_), since_s);
    rhythm.forget_after(again_s);
    while (!background.empty() && background.back().start_s >= again_s) background.pop_back();
    if (!background.empty()) background.back().end_s = std::min(background.back().end_s, again_s);
    return again_s;
}

void InputStage::note_usable(double t_s) {
    has_usable_ = true;
    const double before_s = std::exchange(last_usable_s_, t_s);
    // Rows that are given again have been counted.
    if (t_s - before_s <= min_hole_s_ || t_s <= last_long_step_s_) return;
    const bool follows_another = std::exchange(last_long_step_s_, t_s) == before_s;
    drain();
    if (t_s - before_s > regularizer_.max_gap_s()) {
        if (first_gaps_.size() < kListedGaps) first_gaps_.push_back({before_s, t_s});
        ++gap_count_;
        if (!corrector_.clock().is_bridge(before_s, t_s)) gaps_.add(before_s, t_s);
        add_gap(t_s - before_s, lost_);
        note_gap(before_s, t_s);
    } else if (!follows_another) {
        // Long steps in a row are a low rate, which has its own warning.
        holes_.add(before_s, t_s);
        if (activity_.is_moving()) {
            holes.push_back({before_s, t_s, t_s - before_s});
            lost_.missing_s += t_s - before_s;
            lost_.unsure_s += t_s - before_s;
        }
    }
}

void InputStage::note_gap(double start_s, double end_s) {
    if (!holes.empty()) start_s = std::max(start_s, holes.back().end_s);
    if (start_s >= end_s) return;
    LostTime lost;
    add_gap(end_s - start_s, lost);
    holes.push_back(
        {start_s, end_s, lost.missing_s + params_.min_walking_share * lost.long_gaps_s});
}

void InputStage::add_gap(double length_s, LostTime& lost) const {
    const double near_s = std::min(length_s, params_.long_gap_s);
    lost.missing_s += activity_.is_moving() ? near_s + params_.gap_edges_s
                                            : std::max(0.0, near_s - params_.gap_at_rest_s);
    lost.long_gaps_s += length_s - near_s;
}

void InputStage::regularize(const ImuSample& sample) {
    if (regularizer_.is_gap(sample.t_s)) {
        // Frozen rows leave a gap too, though their stamps do not show it.
        drain();
        note_gap(regularizer_.last_s(), sample.t_s);
        end_stretch();
    }
    regularizer_.push(sample, [this](const ImuSample& regular) {
        batch_[batched_++] = regular;
        if (batched_ == kBatchSize) drain();
    });
}

void InputStage::drain() {
    if (batched_ == 0) return;
    activity_.push(batch_.data(), batched_, background);
    rhythm.push(batch_.data(), batched_);
    wear.push(batch_.data(), batched_);
    sink_.take_samples(batch_.data(), std::exchange(batched_, 0));
}

void InputStage::end_stretch() {
    drain();
    activity_.flush(background);
    rhythm.flush();
    regularizer_.restart();
    sink_.end_stretch();
}

FaultSpans InputStage::gaps() const {
    FaultSpans all = gaps_;
    if (last_s_ - last_usable_s_ > regularizer_.max_gap_s()) {
        all.add(last_usable_s_, last_s_);
    }
    return all;
}

LostTime InputStage::lost_time() const {
    LostTime lost = lost_;
    const double open_gap_s = gaps().total_s - gaps_.total_s;
    if (open_gap_s > 0.0) add_gap(open_gap_s, lost);
    const double edges_s = params_.gap_edges_s * static_cast<double>(health_.frozen_count());
    lost.missing_s += std::min(health_.frozen_s() + edges_s, params_.long_gap_s);
    lost.long_gaps_s += std::max(0.0, health_.frozen_s() - params_.long_gap_s);
    lost.missing_s += period_s_ * static_cast<double>(health_.clipped_rows());
    lost.unsure_s += corrector_.unsure_s();
    return lost;
}

std::vector<Warning> InputStage::warnings() const {
    std::vector<Warning> all = corrector_.warnings();
    if (const FaultSpans missing = gaps()) {
        all.push_back({"gap", "The signal is missing " + missing.text() +
                                  ". Walking there is not counted. Check the sensor's link."});
    }
    if (holes_) {
        add_new_warnings(
            all, {{"lost_samples", "Samples are lost " + holes_.text() +
                                       ". The holes were bridged. Check the sensor's link."}});
    }
    const std::vector<Warning> health = health_.warnings();
    // An accelerometer that repeats itself looks dead too, and the health monitor has the exact
    // span.
    for (const Warning& exact : health) {
        for (Warning& other : all) {
            if (other.code == "frozen" && exact.code == other.code) other = exact;
        }
    }
    add_new_warnings(all, health);
    return all;
}

}  // namespace odograph
