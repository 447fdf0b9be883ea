#include "body/motion/motion_timeline.hpp"

#include <algorithm>
#include <cmath>

#include "odograph/error.hpp"

namespace odograph {
namespace {

constexpr double kFrameHop_s = MotionFeatures::kHop / MotionFeatures::kRate_hz;

GmmHmm motion_hmm_from(const Model& model, std::vector<Motion>& labels) {
    constexpr double kMostComponents = 64.0;
    for (const double label : model.values("labels")) {
        if (!(label >= 0.0 && label < static_cast<double>(kMotionNames.size())) ||
            labels.size() == kMotionNames.size()) {
            throw InputError("the profile is damaged: 'labels' names no motion. Train again");
        }
        labels.push_back(static_cast<Motion>(static_cast<int>(label)));
    }
    const auto states = static_cast<Eigen::Index>(labels.size());
    const auto components =
        static_cast<Eigen::Index>(model.value("components", 1.0, kMostComponents));
    const auto table = [&](const char* field, Eigen::Index rows, Eigen::Index columns) {
        return RowsView(model.values(field, static_cast<std::size_t>(rows * columns)).data(), rows,
                        columns);
    };
    GmmHmm hmm{table("start", states, 1), table("transitions", states, states),
               table("weights", states, components),
               table("means", states * components, MotionFrame::kSize),
               table("variances", states * components, MotionFrame::kSize)};
    try {
        hmm.check();
    } catch (const InputError& error) {
        throw InputError("the profile is damaged: " + std::string(error.what()) + ". Train again");
    }
    return hmm;
}

}  // namespace

MotionTimeline::MotionTimeline(const Model* hmm, double rate_hz, std::size_t lag,
                               const MotionLogicParams& logic)
    : logic_(logic), lag_(hmm != nullptr ? lag : 0), features_(rate_hz), states_(lag_) {
    if (hmm == nullptr) return;
    std::vector<Motion> labels;
    const GmmHmm model = motion_hmm_from(*hmm, labels);
    decoder_.emplace(
        Decoder{labels, Emissions(model), Viterbi(model.start, model.transitions, lag)});
}

void MotionTimeline::push(const FacedSample& sample) {
    if (!first_s_) first_s_ = sample.t_s;
    last_s_ = sample.t_s;
    const MotionFrame* frame = features_.push(sample.acc);
    if (frame == nullptr) return;
    centre_s_ = *first_s_ + frame->centre_s;
    const double until_s = centre_s_ + (0.5 - static_cast<double>(lag_)) * kFrameHop_s;
    ++frames_;
    if (!decoder_) return decide(classify_by_logic(*frame, logic_), until_s);
    std::array<double, kMotionNames.size()> scores{};
    decoder_->emissions.score(frame->values.data(), 1, scores.data());
    decoder_->viterbi.push(scores.data());
    if (frames_ <= lag_) return;
    decide(decoder_->labels[static_cast<std::size_t>(decoder_->viterbi.state(lag_))], until_s);
}

void MotionTimeline::flush() {
    if (!first_s_) return;
    if (decoder_) {
        const std::size_t open = std::min(lag_, frames_);
        auto& decoder = *decoder_;
        decoder.viterbi.backtrack(open, states_.data());
        for (std::size_t i = 0; i < open; ++i) {
            decide(decoder.labels[static_cast<std::size_t>(states_[i])],
                   centre_s_ + (0.5 - static_cast<double>(open - 1 - i)) * kFrameHop_s);
        }
        decoder.viterbi.reset();
    }
    decide(at(last_s_), last_s_);
    features_.reset();
    first_s_.reset();
    frames_ = 0;
}

void MotionTimeline::decide(Motion label, double until_s) {
    if (!spans_.empty() && spans_.back().label == label) {
        spans_.back().end_s = until_s;
    } else {
        spans_.push_back({decided_s(), until_s, label});
    }
}

Motion MotionTimeline::at(double t_s) const {
    if (spans_.empty()) return Motion::walk;
    return std::partition_point(spans_.begin(), spans_.end() - 1,
                                [t_s](const MotionSpan& span) { return span.end_s < t_s; })
        ->label;
}

Motion MotionTimeline::of_step(double start_s, double end_s) const {
    const Motion middle = at(0.5 * (start_s + end_s));
    if (middle != Motion::still) return middle;
    return at(end_s) != Motion::still ? at(end_s) : at(start_s);
}

void MotionTimeline::forget_before(double t_s) {
    if (spans_.empty()) return;
    spans_.erase(spans_.begin(),
                 std::partition_point(spans_.begin(), spans_.end() - 1,
                                      [t_s](const MotionSpan& span) { return span.end_s < t_s; }));
}

}  // namespace odograph
