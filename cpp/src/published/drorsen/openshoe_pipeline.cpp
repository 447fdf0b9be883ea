#include "leg/leg_stepper.hpp"
#include "odograph/inertial/shoe_detector.hpp"
#include "odograph/inertial/zupt_filter.hpp"
#include "published/pipelines.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

class OpenShoePipeline final : public Pipeline {
public:
    struct Params {
        double min_swing_s = 0.2;   ///< A shorter movement calls for no reset.
        double settle_s = 0.15;     ///< The reset comes after this much stance, or at its end.
        double trajectory_s = 4.0;  ///< Contacts are sought in this much of a swing.
        double scale_sigma = 0.02;  ///< Relative SD of the length error that all steps share.
    };

    explicit OpenShoePipeline(const Setup& setup)
        : rate_hz_(setup.rate_hz),
          detector_({}, rate_hz_),
          delayed_(detector_.window()),
          trajectory_(samples_in(params_.trajectory_s, rate_hz_)),
          stepper_({}, setup) {}

    void push(const ImuSample* samples, std::size_t count, Findings& found) override {
        for (std::size_t i = 0; i < count; ++i) {
            now_s_ = samples[i].t_s;
            if (delayed_.empty()) stepper_.resume(now_s_);
            delayed_.push(samples[i]);
            const bool still = detector_.is_still(detector_.push(samples[i]));
            if (delayed_.end() < detector_.window()) continue;
            take(delayed_[delayed_.end() - 1 - detector_.window() / 2], still, found);
        }
    }

    void flush(Findings& found) override {
        if (filter_ && landing_) reset_step(*filter_, found);
        filter_.reset();
        detector_.reset();
        delayed_.clear();
    }

    void finish(Findings& found) override { stepper_.finish(found); }
    void keep(Archive& archive) override { stepper_.keep(archive); }

private:
    void start(const ImuSample& sample) {
        Eigen::Vector3d acc = Eigen::Vector3d::Zero();
        for (int i = 1; i <= detector_.window(); ++i) acc += delayed_[delayed_.end() - i].acc;
        if (acc.isZero()) return;
        filter_.emplace(ZuptFilter::Params{}, rate_hz_, align_to_gravity(acc));
        last_zupt_at_ = trajectory_.end();
        last_zupt_s_ = sample.t_s;
        swing_.heading_reset = true;
    }

    void take(const ImuSample& sample, bool still, Findings& found) {
        if (!filter_ && still) start(sample);
        if (!filter_) return;
        ZuptFilter& filter = *filter_;
        if (landing_ && (!still || sample.t_s - trajectory_[swing_.last].t_s > params_.settle_s)) {
            reset_step(filter, found);
        }
        const NavState& state = filter.push(sample, still);
        const Eigen::Vector3d acc =
            state.nav_from_sensor * sample.acc - kGravity * Eigen::Vector3d::UnitZ();
        trajectory_.push({sample.t_s, quad_of(sample.gyr), quad_of(acc), quad_of(state.velocity),
                          quad_of(state.nav_from_sensor)});
        if (!still) return;
        if (sample.t_s - last_zupt_s_ > params_.min_swing_s) {
            landing_ = true;
            swing_.last = trajectory_.end() - 1;
            swing_.first = last_zupt_at_;
        } else if (!landing_) {
            swing_.nav_from_sensor_before = state.nav_from_sensor;
        }
        last_zupt_at_ = trajectory_.end() - 1;
        last_zupt_s_ = sample.t_s;
    }

    void reset_step(ZuptFilter& filter, Findings& found) {
        swing_.trajectory = &trajectory_;
        swing_.first = std::max(swing_.first, trajectory_.first());
        swing_.displacement.sigma_m = std::sqrt(filter.covariance().diagonal().head<2>().mean());
        swing_.displacement.vector_m = filter.reset_step();
        swing_.nav_from_sensor = filter.state().nav_from_sensor;
        stepper_.push(swing_, {std::nullopt, 0.0, params_.scale_sigma}, now_s_, found);
        swing_.nav_from_sensor_before = swing_.nav_from_sensor;
        swing_.heading_reset = landing_ = false;
    }

    Params params_;
    double rate_hz_;
    ShoeDetector detector_;
    Ring<ImuSample> delayed_;
    std::optional<ZuptFilter> filter_;
    Ring<TrajectoryPoint> trajectory_;
    LegStepper stepper_;

    Swing swing_;
    bool landing_ = false;  ///< `swing_` has ended, and its reset is yet to come.
    std::int64_t last_zupt_at_ = 0;
    double last_zupt_s_ = 0.0;
    double now_s_ = 0.0;
};

}  // namespace

std::unique_ptr<Pipeline> make_openshoe_pipeline(const Setup& setup) {
    return std::make_unique<OpenShoePipeline>(setup);
}

}  // namespace odograph
