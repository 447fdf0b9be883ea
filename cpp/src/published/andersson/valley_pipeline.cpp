#include <algorithm>

#include "body/motion/learned_motions.hpp"
#include "body/motion/motion_timeline.hpp"
#include "published/andersson/valley_params.hpp"
#include "published/pipelines.hpp"
#include "published/shipped_models.hpp"
#include "published/trained_range.hpp"

namespace odograph {
namespace {

/// Andersson 2012: a step in each valley, labelled by a classifier, with a length per motion.
class ValleySteps {
public:
    ValleySteps(const Setup& setup, const ValleyParams& params, const Model* hmm, std::size_t lag,
                const Model& lengths)
        : detector_(params.valleys, setup.rate_hz),
          timeline_(hmm, setup.rate_hz, lag, params.logic),
          shipped_(params.feature(), motion_lengths_model(setup.traits().on_trunk, nullptr)),
          lengths_(params.feature(), lengths),
          scale_sigma_(lengths.value("scale_sigma", 0.0, 1.0)),
          range_(&lengths) {}

    void push(const FacedSample& sample, Findings& found) {
        if (!first_s_) first_s_ = sample.t_s;
        if (const auto valley = detector_.push(sample.acc.z())) {
            Step& step = waiting_.emplace_back();
            step.start_s = *first_s_ + valley->start_s;
            step.end_s = *first_s_ + valley->end_s;
            step.heading_rad = sample.heading_rad;
            step.range_mps2 = valley->range_mps2;
            step.sd_mps2 = valley->sd_mps2;
        }
        timeline_.push(sample);
        release(sample.t_s, found);
    }

    void flush(Findings& found) {
        timeline_.flush();
        release(timeline_.decided_s(), found);
        waiting_.clear();
        detector_.reset();
        first_s_.reset();
    }

private:
    void release(double now_s, Findings& found) {
        constexpr double kLongestLookBack_s = 5.0;
        auto next = waiting_.begin();
        for (; next != waiting_.end() && next->end_s <= timeline_.decided_s(); ++next) {
            Step& step = *next;
            step.motion = timeline_.of_step(step.start_s, step.end_s);
            if (step.motion == Motion::still || step.motion == Motion::other) continue;
            step.course_rad = step.heading_rad + bearing_of_motion(step.motion);
            step.model_length_m = shipped_.length_m(step.motion, step.range_mps2, step.sd_mps2);
            step.length_m = lengths_.length_m(step.motion, step.range_mps2, step.sd_mps2);
            step.scale_sigma = scale_sigma_;
            step.length_sigma_m = kModelledStepScatter * step.length_m;
            if (step.motion == Motion::walk) range_.judge(step, found);
            found.steps.push_back(step);
            found.initial_contacts_s.push_back(step.end_s);
        }
        waiting_.erase(waiting_.begin(), next);
        timeline_.forget_before(std::min(now_s, timeline_.decided_s()) - kLongestLookBack_s);
    }

    ValleyDetector detector_;
    MotionTimeline timeline_;
    MotionLengths shipped_;
    MotionLengths lengths_;
    double scale_sigma_;
    TrainedRange range_;
    std::optional<double> first_s_;
    std::vector<Step> waiting_;
};

class LiveValleyPipeline : public Pipeline {
public:
    LiveValleyPipeline(const Setup& setup, ValleySteps steps)
        : frame_({}, setup.rate_hz, setup.options.has_gyroscope, setup.options.forward),
          steps_(std::move(steps)) {}

    void push(const ImuSample* samples, std::size_t count, Findings& found) override {
        for (std::size_t i = 0; i < count; ++i) {
            frame_.push(samples[i], [&](const FacedSample& faced) {
                heading_rad_ = faced.heading_rad;
                steps_.push(faced, found);
            });
        }
    }
    void flush(Findings& found) override {
        frame_.flush([&](const FacedSample& faced) { steps_.push(faced, found); });
        steps_.flush(found);
    }
    void keep(Archive& archive) override {
        constexpr double kMostVotes = 1e9;
        FacingFrame::Memory memory = frame_.memory();
        archive.vector("forward_votes", memory.forward_votes, kMostVotes);
        archive.vector("gyr_bias_radps", memory.gyr_bias_radps, 1.0);
        if (archive.restores()) frame_.remember(memory);
    }
    double heading_rad() const override { return heading_rad_; }

private:
    FacingFrame frame_;
    ValleySteps steps_;
    double heading_rad_ = 0.0;
};

/// The classifier, with the same probability of each change of motion.
Model motion_classifier(const Setup& setup, double switch_probability) {
    Model hmm = published_model(setup, LearnedMotions::kModel);
    const std::size_t states = std::min(hmm.values("labels").size(), kMotionNames.size());
    std::vector<double> transitions = hmm.values("transitions", states * states);
    for (std::size_t i = 0; i < transitions.size(); ++i) {
        const bool stays = i / states == i % states;
        transitions[i] =
            stays ? 1.0 - static_cast<double>(states - 1) * switch_probability : switch_probability;
    }
    hmm.fields["transitions"] = transitions;
    return hmm;
}

}  // namespace

std::unique_ptr<Pipeline> make_valley_pipeline(const Setup& setup, bool with_hmm) {
    // Backtracking over minutes is as good as over everything: all paths have merged by then.
    constexpr std::size_t kLookAheadFrames = 512;
    const ValleyParams params = ValleyParams::of(setup);
    const Model hmm = with_hmm ? motion_classifier(setup, params.switch_probability) : Model{};
    ValleySteps steps(setup, params, with_hmm ? &hmm : nullptr,
                      setup.refine ? kLookAheadFrames : static_cast<std::size_t>(params.live_lag),
                      motion_lengths_model(setup.traits().on_trunk, setup.calibration()));
    if (!setup.refine) return std::make_unique<LiveValleyPipeline>(setup, std::move(steps));
    // With look-ahead, the forward axis is also known from the first step on.
    return std::make_unique<WholeSignalPipeline>(
        [steps, rate_hz = setup.rate_hz, has_gyroscope = setup.options.has_gyroscope,
         forward = setup.options.forward](const std::vector<ImuSample>& samples,
                                          Findings& found) mutable {
            FacingFrame frame({}, rate_hz, has_gyroscope,
                              forward ? forward : voted_forward(samples, rate_hz, has_gyroscope));
            const auto take = [&](const FacedSample& faced) { steps.push(faced, found); };
            for (const ImuSample& sample : samples) frame.push(sample, take);
            frame.flush(take);
            steps.flush(found);
        });
}

}  // namespace odograph
