#include <algorithm>
#include <cmath>

#include "body/motion/learned_motions.hpp"
#include "odograph/error.hpp"
#include "odograph/inertial/leveller.hpp"
#include "published/pham/pham_blocks.hpp"
#include "published/pipelines.hpp"
#include "published/shipped_models.hpp"
#include "published/trained_range.hpp"
#include "signal/ring.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// Only `steps` acts here. Calibration reads the others.
struct LearnedParams {
    NormStepDetector::Params steps;
    bool end_steps = false;
    double shortest_m = 0.4;
    double longest_m = 1.0;
    double margin = 1.3;
    bool fit_total = true;
    std::optional<int> statistics;
    std::optional<TrainingParams> training;

    explicit LearnedParams(const std::string& name) {
        // With the paper's patience of 100 epochs, a generator often stops before it begins to
        // learn.
        constexpr int kGeneratorPatience = 300;
        constexpr double kFeatureLearningRate = 1e-3;
        if (name == "cgan") training.emplace().patience = kGeneratorPatience;
        if (name == "dnn" || name == "feature-dnn") training = dnn_training_params();
        if (name != "feature-dnn" || !training) return;
        training->learning_rate = kFeatureLearningRate;
        statistics = static_cast<int>(StepStatistics().size());
    }
};

void visit_parameters(LearnedParams& p, ParameterVisitor& v) {
    v.visit("steps", p.steps);
    v.offer("labels.end_steps", p.end_steps, 0, 1, "",
            "In calibration: 1 also learns from the first and last step of each walk.");
    v.offer("labels.shortest_m", p.shortest_m, 0, 2, "m",
            "In calibration: a shorter step is taken for a false detection.");
    v.offer("labels.longest_m", p.longest_m, 0.2, 3, "m",
            "In calibration: a longer step is taken for a missed detection.");
    v.offer("labels.margin", p.margin, 1, 10, "",
            "In calibration: steps within this factor of the walk's median are kept whatever their "
            "length.");
    v.offer(
        "labels.fit_total", p.fit_total, 0, 1, "",
        "In calibration: 1 fits a last factor, so that the summed steps give the known distances.");
    if (p.statistics) {
        v.offer(
            "training.features", *p.statistics, 1, 15, "",
            "In calibration: how many of a step's statistics are used. The paper tries 8 and 15.");
    }
    if (p.training) v.visit("training", *p.training);
}

/// A step's length by one learned model: a network on its window or on its standardised
/// statistics, or a linear function of its features.
class LearnedLength {
public:
    LearnedLength(const Model& model, const std::string& name, bool first_revision)
        : on_statistics_(name == "feature-dnn" && !first_revision) {
        double inputs = NormStep::kWindowSize;
        if (name != "cgan" && name != "dnn") {
            inputs = on_statistics_ ? model.value("inputs", 1.0, StepStatistics().size())
                                    : NormStep::kFeatureCount;
            offsets_ = model.values("feature_offsets", static_cast<std::size_t>(inputs));
            factors_ = model.values("feature_factors", static_cast<std::size_t>(inputs));
        }
        if (!factors_.empty() && name != "feature-dnn") {
            intercept_m_ = model.value("intercept", -kLongest_m, kLongest_m);
            return;
        }
        model.value("inputs", inputs, inputs);
        network_.emplace(model);
    }

    double operator()(const NormStep& step) {
        StepStatistics scaled{};
        if (on_statistics_) {
            scaled = step_statistics(step);
        } else {
            std::copy(step.features.begin(), step.features.end(), scaled.begin());
        }
        double length_m = intercept_m_;
        for (std::size_t i = 0; i < factors_.size(); ++i) {
            length_m += scaled[i] = (scaled[i] - offsets_[i]) * factors_[i];
        }
        if (network_)
            length_m = network_->predict(factors_.empty() ? step.window.data() : scaled.data());
        return length_m > 0.0 ? std::min(length_m, kLongest_m) : 0.0;
    }

private:
    static constexpr double kLongest_m = 3.0;

    bool on_statistics_;  ///< The first revision's feature network took `NormStep::features`.
    std::optional<Regressor> network_;
    std::vector<double> offsets_;
    std::vector<double> factors_;
    double intercept_m_ = 0.0;
};

/// Pham's step detector, followed by a learned length.
class LearnedPipeline : public Pipeline {
public:
    LearnedPipeline(const Setup& setup, const Model& model, const std::string& name)
        : rate_hz_(setup.rate_hz),
          length_(model, name, setup.keeps_first_revision()),
          scale_(model.value("scale", 0.5, 2.0)),
          scale_sigma_(model.value("scale_sigma", 0.0, 1.0)),
          range_(&model),
          detector_(setup.parameters("", LearnedParams(name)).steps, setup.rate_hz),
          leveller_({}, setup.rate_hz, setup.options.has_gyroscope),
          headings_rad_(samples_in(kHeadingMemory_s, setup.rate_hz)) {
        if (LearnedMotions::is_in(setup)) motions_.emplace(setup);
    }

    void push(const ImuSample* samples, std::size_t count, Findings& found) override {
        for (const ImuSample* sample = samples; sample != samples + count; ++sample) {
            if (headings_rad_.empty()) {
                first_s_ = sample->t_s;
                leveller_.align(sample, 1);
            }
            headings_rad_.push(heading_rad_ += leveller_.push(*sample).gyr.z() / rate_hz_);
            if (const NormStep* step = detector_.push(sample->acc)) add(*step, found);
            if (motions_) motions_->push(*sample);
            release(found);
        }
    }

    void flush(Findings& found) override {
        if (const NormStep* step = detector_.flush()) add(*step, found);
        headings_rad_.clear();
        if (motions_) motions_->flush();
        release(found);
    }

    void keep(Archive& archive) override {
        Eigen::Vector3d bias_radps = leveller_.gyroscope_bias_radps();
        archive.vector("gyr_bias_radps", bias_radps, 1.0);
        if (archive.restores()) leveller_.set_gyroscope_bias(bias_radps);
    }
    double heading_rad() const override { return heading_rad_; }

private:
    static constexpr double kHeadingMemory_s = 4.0;

    void add(const NormStep& seen, Findings& found) {
        Step& step = waiting_.emplace_back();
        step.start_s = first_s_ + seen.start_s;
        step.end_s = first_s_ + seen.end_s;
        step.model_length_m = length_(seen);
        step.length_m = scale_ * step.model_length_m;
        const std::int64_t middle = std::llround(0.5 * (seen.start_s + seen.end_s) * rate_hz_);
        step.heading_rad = step.course_rad =
            headings_rad_[std::clamp(middle, headings_rad_.first(), headings_rad_.end() - 1)];
        step.scale_sigma = scale_sigma_;
        step.length_sigma_m = kModelledStepScatter * step.length_m;
        step.range_mps2 = seen.features[NormStep::range];
        step.sd_mps2 = std::sqrt(seen.features[NormStep::variance]);
        range_.judge(step, found);
    }

    /// With a classifier of the user's own, a step waits for its label.
    void release(Findings& found) {
        auto next = waiting_.begin();
        for (; next != waiting_.end(); ++next) {
            if (motions_) {
                if (next->end_s > motions_->decided_s()) break;
                next->motion = motions_->of_step(next->start_s, next->end_s);
                motions_->forget_before(next->start_s);
                if (next->motion == Motion::still || next->motion == Motion::other) continue;
                next->course_rad += bearing_of_motion(next->motion);
            }
            found.steps.push_back(*next);
            found.initial_contacts_s.push_back(next->start_s);
        }
        waiting_.erase(waiting_.begin(), next);
    }

    double rate_hz_;
    LearnedLength length_;
    double scale_;
    double scale_sigma_;
    TrainedRange range_;
    NormStepDetector detector_;
    Leveller leveller_;
    std::optional<LearnedMotions> motions_;

    Ring<double> headings_rad_;
    std::vector<Step> waiting_;
    double heading_rad_ = 0.0;
    double first_s_ = 0.0;
};

}  // namespace

std::unique_ptr<Pipeline> make_learned_pipeline(const Setup& setup, const std::string& name) {
    if (name != "weinberg" && name != "cgan" && setup.learned(name) == nullptr) {
        throw InputError("method '" + name + "' has to learn from walks of known length first: " +
                         "calibrate with this method, and give the profile that results");
    }
    return std::make_unique<LearnedPipeline>(setup, published_model(setup, name), name);
}

std::vector<Parameter> learned_parameters(const std::string& name) {
    return offered_by(LearnedParams(name));
}

}  // namespace odograph
