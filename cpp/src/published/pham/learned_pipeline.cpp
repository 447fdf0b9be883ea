#include <algorithm>
#include <cmath>

#include "body/motion/learned_motions.hpp"
#include "odograph/error.hpp"
#include "odograph/gait/norm_steps.hpp"
#include "odograph/inertial/leveller.hpp"
#include "odograph/learn/regressor.hpp"
#include "published/pipelines.hpp"
#include "signal/ring.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// A step's length by one learned model: a network on its window or on its standardised
/// features, or a linear function of the features.
class LearnedLength {
public:
    LearnedLength(const Model& model, const std::string& name)
        : on_window_(name == "cgan" || name == "dnn") {
        constexpr std::size_t kFeatures = NormStep::kFeatureCount;
        if (!on_window_) {
            offsets_ = model.values("feature_offsets", kFeatures);
            factors_ = model.values("feature_factors", kFeatures);
        }
        if (!on_window_ && name != "feature-dnn") {
            intercept_m_ = model.value("intercept", -kLongest_m, kLongest_m);
            return;
        }
        model.value("inputs", input_count(), input_count());
        network_.emplace(model);
    }

    double operator()(const NormStep& step) {
        std::array<double, NormStep::kFeatureCount> scaled{};
        double length_m = intercept_m_;
        for (std::size_t i = 0; i < factors_.size(); ++i) {
            length_m += scaled[i] = (step.features[i] - offsets_[i]) * factors_[i];
        }
        if (network_) length_m = network_->predict(on_window_ ? step.window.data() : scaled.data());
        return length_m > 0.0 ? std::min(length_m, kLongest_m) : 0.0;
    }

private:
    static constexpr double kLongest_m = 3.0;
    double input_count() const {
        return on_window_ ? NormStep::kWindowSize : NormStep::kFeatureCount;
    }

    bool on_window_;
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
          length_(model, name),
          scale_(model.value("scale", 0.5, 2.0)),
          scale_sigma_(model.value("scale_sigma", 0.0, 1.0)),
          frequencies_hz_(model.values("frequencies_hz", 2)),
          acc_sds_mps2_(model.values("spreads_mps2", 2)),
          detector_({}, setup.rate_hz),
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

    /// Cadence and amplitude stand in for speed, which a model misjudges beyond its training.
    bool is_unfamiliar(const NormStep& step) const {
        constexpr double kFrequencyMargin = 1.1;
        constexpr double kSdMargin = 1.3;
        const auto outside = [](double value, const std::vector<double>& range, double margin) {
            return value * margin < range[0] || value > range[1] * margin;
        };
        return outside(step.features[NormStep::frequency], frequencies_hz_, kFrequencyMargin) ||
               outside(std::sqrt(step.features[NormStep::variance]), acc_sds_mps2_, kSdMargin);
    }

    void add(const NormStep& seen, Findings& found) {
        constexpr double kUnfamiliarSigma = 0.2;
        constexpr double kStepsRemembered = 8.0;
        constexpr double kMostlyUnfamiliar = 0.7;
        const bool unfamiliar = is_unfamiliar(seen);
        unfamiliar_share_ += ((unfamiliar ? 1.0 : 0.0) - unfamiliar_share_) / kStepsRemembered;
        if (unfamiliar_share_ > kMostlyUnfamiliar) {
            found.warn("untrained_speed",
                       "Some of this walk is much faster or slower than the training walks, so its "
                       "interval is wider. Train again with walks at this speed too.");
        }
        Step& step = waiting_.emplace_back();
        step.start_s = first_s_ + seen.start_s;
        step.end_s = first_s_ + seen.end_s;
        step.model_length_m = length_(seen);
        step.length_m = scale_ * step.model_length_m;
        const std::int64_t middle = std::llround(0.5 * (seen.start_s + seen.end_s) * rate_hz_);
        step.heading_rad = step.course_rad =
            headings_rad_[std::clamp(middle, headings_rad_.first(), headings_rad_.end() - 1)];
        step.scale_sigma = unfamiliar ? std::max(scale_sigma_, kUnfamiliarSigma) : scale_sigma_;
        step.length_sigma_m = kModelledStepScatter * step.length_m;
        step.range_mps2 = seen.features[NormStep::range];
        step.sd_mps2 = std::sqrt(seen.features[NormStep::variance]);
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
    std::vector<double> frequencies_hz_;
    std::vector<double> acc_sds_mps2_;
    NormStepDetector detector_;
    Leveller leveller_;
    std::optional<LearnedMotions> motions_;

    Ring<double> headings_rad_;
    std::vector<Step> waiting_;
    double heading_rad_ = 0.0;
    double first_s_ = 0.0;
    double unfamiliar_share_ = 0.0;
};

}  // namespace

std::unique_ptr<Pipeline> make_learned_pipeline(const Setup& setup, const std::string& name) {
    // Weinberg's model has a single constant, of which a typical value is shipped.
    if (name != "weinberg" && setup.learned(name) == nullptr) {
        throw InputError("method '" + name + "' has to learn from walks of known length first: " +
                         "calibrate with this method, and give the profile that results");
    }
    return std::make_unique<LearnedPipeline>(setup, setup.model(name), name);
}

}  // namespace odograph
