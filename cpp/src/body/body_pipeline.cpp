#include "body/body_pipeline.hpp"

#include "body/body_parameters.hpp"
#include "body/candidate_report.hpp"
#include "body/motion/learned_motions.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// A sensor that swings with a limb has classifiers of its own.
Model classifier_of(const Setup& setup, const std::string& task) {
    return setup.model((setup.traits().on_trunk ? "trunk_" : "limb_") + task);
}

class BodyPipeline final : public RestSkippingPipeline {
public:
    BodyPipeline(const BodyParams& params, const Setup& setup)
        : RestSkippingPipeline(params.skip, setup.rate_hz),
          refine_(setup.refine),
          look_ahead_(params.look_ahead),
          overlap_(params.overlap),
          bias_look_ahead_(params.bias_look_ahead),
          probation_s_(params.gyroscope.probation_s),
          align_count_(static_cast<std::size_t>(samples_in(params.align_s, setup.rate_hz))),
          leveller_(params.leveller, setup.rate_hz, setup.options.has_gyroscope),
          cutter_(params.cutter, classifier_of(setup, "contacts"), setup.rate_hz,
                  setup.leg_length_m()),
          gate_(params.gate, classifier_of(setup, "steps"), params.cutter.on_thigh),
          regularity_(params.regularity),
          model_(params.model, setup, params.leveller.loop_radps),
          assembler_(params.steps, setup.rate_hz, setup.options.has_gyroscope,
                     setup.leg_length_m()) {
        const Options& options = setup.options;
        first_samples_.reserve(align_count_);
        if (setup.internals.inspect) {
            cutter_.detector().seen.emplace();
            gate_.seen.emplace();
        }
        if (options.has_gyroscope) monitor_.emplace(params.gyroscope, setup.rate_hz);
        if (LearnedMotions::is_in(setup)) classifier_.emplace(setup);
        if (options.has_gyroscope && !options.treadmill.value_or(false) &&
            !setup.internals.prior_only) {
            calibration_.emplace(params.calibration, setup.rate_hz, options.treadmill.has_value(),
                                 personal_scale(setup, Motion::walk).value_or(StepScale{}));
        }
    }

    void finish(Findings& found) override {
        measure(0, found);
        model_.check_options();
    }

    void keep(Archive& archive) override {
        if (monitor_) {
            GyroscopeMonitor& monitor = *monitor_;
            archive.section_if("gyroscope", true, [&](Archive& section) { monitor.keep(section); });
            if (archive.restores()) {
                bias_ = {monitor.bias_radps(), monitor.bias_sigma_radps()};
                leveller_.set_gyroscope_bias(bias_.radps);
            }
        }
        cutter_.keep(archive);
        gate_.keep(archive);
        model_.keep(archive);
        if (!calibration_) return;
        archive.section_if("scale", true,
                           [&scale = *calibration_](Archive& section) { scale.keep(section); });
    }

    double heading_rad() const override { return cutter_.heading_rad() + model_.mounting_rad(); }

private:
    void filter(const ImuSample* samples, std::size_t count, Findings& found) override {
        for (std::size_t i = 0; i < count; ++i) {
            if (aligned_) {
                level(samples[i], found);
                continue;
            }
            first_samples_.push_back(samples[i]);
            if (first_samples_.size() == align_count_) align(found);
        }
    }

    void end_stretch(Findings& found) override {
        if (!aligned_) align(found);
        cutter_.flush(candidates_);
        report_peaks(found);
        if (classifier_) classifier_->flush();
        pass_gate(true);
        gate_.flush(gated_);
        if (monitor_) monitor_->restart();
        aligned_ = false;
        measure_when_due(found);
        model_.check_options();
    }

    /// A user's classifier of motions counts its own time, and may tell kinds of rest apart.
    bool is_at_rest() const override { return aligned_ && !classifier_ && cutter_.is_at_rest(); }

    void skip(double duration_s) override { cutter_.skip(duration_s, candidates_); }

    void align(Findings& found) {
        leveller_.align(first_samples_.data(), first_samples_.size());
        for (const ImuSample& sample : first_samples_) level(sample, found);
        first_samples_.clear();
        aligned_ = true;
    }

    void level(const ImuSample& sample, Findings& found) {
        cutter_.push(leveller_.push(sample), candidates_);
        if (monitor_ && monitor_->push(sample)) follow(*monitor_, sample.t_s);
        if (classifier_) classifier_->push(sample);
        if (candidates_.empty()) return;
        pass_gate(false);
        if (!gated_.empty()) measure_when_due(found);
    }

    /// Applies what the monitor has just found.
    void follow(const GyroscopeMonitor& monitor, double t_s) {
        bias_ = {monitor.bias_radps(), monitor.bias_sigma_radps()};
        leveller_.set_gyroscope_bias(
            monitor.corrected_bias_radps(leveller_.gyroscope_bias_radps()));
        if (monitor.trusted() != trusted_) {
            trusted_ = monitor.trusted();
            leveller_.realign(monitor.up_sensor(), trusted_);
            leveller_.set_gyroscope_bias(bias_.radps);
        }
        if (monitor.fault() != GyroscopeMonitor::Fault::contradiction) return;
        assembler_.note_gyroscope_fault(t_s);
        // Wrong axes show only in a turn, so the intervals that are still held are suspect too.
        for (auto held = gated_.rbegin();
             held != gated_.rend() && t_s - held->start_s < probation_s_; ++held)
            held->has_gyroscope = false;
    }

    /// With a classifier of the user's own, a candidate waits for its label, unless `all` is set.
    void pass_gate(bool all) {
        auto next = candidates_.begin();
        for (; next != candidates_.end(); ++next) {
            std::optional<Motion> user_motion;
            if (classifier_) {
                if (!all && next->end_s > classifier_->decided_s()) break;
                user_motion = classifier_->of_step(next->start_s, next->end_s);
                classifier_->forget_before(next->start_s);
            }
            next->gyr_bias = bias_;
            gate_.push(*next, user_motion, gated_);
        }
        candidates_.erase(candidates_.begin(), next);
    }

    void measure_when_due(Findings& found) {
        if (!refine_) {
            measure(0, found);
        } else if (gated_.size() >= look_ahead_) {
            measure(overlap_, found);
        }
    }

    /// The first estimates of the bias are poor, and the later ones hold for that time too.
    void take_later_bias() {
        std::size_t later = 0;
        for (std::size_t i = 0; i < gated_.size(); ++i) {
            later = std::max(later, i);
            while (later < i + bias_look_ahead_ && later + 1 < gated_.size() &&
                   gated_[later + 1].has_gyroscope)
                ++later;
            if (gated_[later].gyr_bias.sigma_radps < gated_[i].gyr_bias.sigma_radps)
                gated_[i].gyr_bias = gated_[later].gyr_bias;
        }
    }

    void report_candidates(Findings& found) {
        auto& seen = gate_.seen;
        if (!seen) return;
        for (const GaitInterval& interval : gated_) {
            if (std::isnan(interval.log_odds)) continue;
            found.candidates.push_back(report_of(interval, seen->front()));
            seen->pop_front();
        }
    }

    void report_peaks(Findings& found) {
        auto& seen = cutter_.detector().seen;
        if (!seen) return;
        for (const auto& [sample, log_odds, shape] : *seen)
            found.peaks.push_back(
                {cutter_.time_of(sample), log_odds, {shape.begin(), shape.end()}});
        seen->clear();
    }

    /// Turns the gated intervals into steps. Self-calibration holds back the newest `keep`.
    void measure(std::size_t keep, Findings& found) {
        for (const GaitInterval& interval : gated_) regularity_.push(interval, found);
        report_candidates(found);
        if (refine_ && calibration_) take_later_bias();
        const auto assemble = [&](const ModelledInterval& interval, const SpeedEstimate& estimate) {
            assembler_.push(interval, estimate, found);
        };
        for (const ModelledInterval& interval : model_.apply(gated_)) {
            if (calibration_) {
                calibration_->push(interval);
            } else {
                assemble(interval, {interval.prior.expected_mps, interval.prior.scale_sigma});
            }
        }
        if (calibration_) calibration_->release(keep, assemble);
        assembler_.report(found);
        gated_.clear();
    }

    bool refine_;
    std::size_t look_ahead_;
    std::size_t overlap_;
    std::size_t bias_look_ahead_;
    double probation_s_;
    std::size_t align_count_;
    std::optional<GyroscopeMonitor> monitor_;
    Leveller leveller_;
    IntervalCutter cutter_;
    std::optional<LearnedMotions> classifier_;
    GaitGate gate_;
    StepRegularity regularity_;
    StepModel model_;
    std::optional<SelfCalibration> calibration_;
    StepAssembler assembler_;

    GyroscopeBias bias_;
    bool aligned_ = false;
    bool trusted_ = true;  ///< Whether the leveller uses the gyroscope, if there is one.
    std::vector<ImuSample> first_samples_;
    std::vector<Candidate> candidates_;
    std::vector<GaitInterval> gated_;
};

}  // namespace

std::unique_ptr<Pipeline> make_body_pipeline(const Setup& setup) {
    return std::make_unique<BodyPipeline>(body_params(setup), setup);
}

std::unique_ptr<GpsLengthModel> make_gps_scale(const Setup& setup) {
    auto model = std::make_unique<GpsScale>(body_params(setup).gps_scale);
    for (const Motion gait : {Motion::walk, Motion::run}) {
        if (const auto own = personal_scale(setup, gait)) model->start_from(gait, *own);
    }
    return model;
}

}  // namespace odograph
