#include "leg/leg_pipeline.hpp"

#include "leg/leg_parameters.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

class LegPipeline final : public RestSkippingPipeline {
public:
    LegPipeline(const LegParams& params, const Setup& setup)
        : RestSkippingPipeline(params.skip, setup.rate_hz),
          params_(params),
          navigator_(params_.navigator, setup.rate_hz),
          check_(params_.check),
          stepper_(params_.stepper, setup, params_.navigator.filter),
          rate_deficit_(rate_deficit(params_, setup.rate_hz)) {}

    void finish(Findings& found) override {
        stepper_.update_gyr_bias(navigator_.filter().gyr_bias(), now_s_);
        stepper_.finish(found);
        if (lost_ < std::max(params_.min_lost_count, strides_)) return;
        found.warn("no_stance",
                   "For most of its movement the leg never came to rest on the ground, and that "
                   "is not counted. Unless this was cycling or the like, check the placement, "
                   "the units of both sensors and the rate.");
    }

    void keep(Archive& archive) override {
        navigator_.keep(archive);
        stepper_.keep(archive);
    }

    void resume() override {
        if (strides_ > 0) return;
        navigator_.accept_heading();
        if (const auto attitude = navigator_.stance_attitude())
            stepper_.count_heading_from(*attitude);
    }

    double heading_rad() const override {
        const auto attitude = navigator_.stance_attitude();
        return attitude ? stepper_.heading_rad(*attitude) : kNan;
    }

private:
    void filter(const ImuSample* samples, std::size_t count, Findings& found) override {
        if (!std::exchange(running_, true)) stepper_.resume(samples[0].t_s);
        now_s_ = samples[count - 1].t_s;
        navigator_.push(samples, count, [&](const Swing& swing) { return on_swing(swing, found); });
        stepper_.check_forward();
    }

    void end_stretch(Findings& found) override {
        navigator_.flush([&](const Swing& swing) { return on_swing(swing, found); });
        running_ = false;
    }

    bool is_at_rest() const override { return navigator_.is_standing(); }

    void skip(double duration_s) override { navigator_.skip_rest(duration_s); }

    bool on_swing(const Swing& swing, Findings& found) {
        if (!swing.landed) {
            check(swing, found);
            ++lost_;
            return false;
        }
        const PivotFilter& filter = navigator_.filter();
        const LegStepper::Calibration calibration{
            navigator_.calibration(),
            std::sqrt(std::max(
                0.0, square(params_.min_lever_arm_sigma_m) - square(filter.lever_arm_sigma_m()))),
            std::hypot(params_.gravity_share * (filter.gravity_ratio() - 1.0),
                       params_.low_rate_sigma * rate_deficit_)};
        if (!stepper_.push(swing, calibration, navigator_.now_s(), found)) {
            if (is_drift(swing)) ++lost_;
            return false;
        }
        check(swing, found);
        ++strides_;
        if (strides_ == 1 && rate_deficit_ > 0.0) {
            found.warn("low_rate",
                       "At this rate the leg's impacts fall between samples, so lengths are "
                       "unsure and mostly short. Record at 100 Hz or more.");
        }
        return true;
    }

    bool is_drift(const Swing& swing) const {
        return swing.innovation_mps > params_.min_drift_mps &&
               swing.innovation_share() > params_.stepper.stride.max_innovation_share;
    }

    void check(const Swing& swing, Findings& found) {
        if (check_.push(swing, found)) navigator_.relearn_sensor_errors(check_.is_uncorrected());
        stepper_.widen(check_.scale_sigma(), check_.since_s());
    }

    LegParams params_;
    LegNavigator navigator_;
    GyroscopeCheck check_;
    LegStepper stepper_;
    double rate_deficit_;
    double now_s_ = 0.0;
    bool running_ = false;
    std::int64_t strides_ = 0;
    std::int64_t lost_ = 0;  ///< The swings that never landed, or were only the filter's drift.
};

}  // namespace

std::unique_ptr<Pipeline> make_leg_pipeline(const Setup& setup) {
    return std::make_unique<LegPipeline>(leg_params(setup), setup);
}

}  // namespace odograph
