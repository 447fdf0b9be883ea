#include "leg/leg_stepper.hpp"
#include "published/block_parameters.hpp"
#include "published/pipelines.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

struct OpenShoeParams {
    StanceParams shoe;
    ZuptFilter::Params zupt;
    StepResetParams reset;
    double trajectory_s = 4.0;  ///< Contacts are sought in this much of a swing.
};

void visit_parameters(OpenShoeParams& p, ParameterVisitor& v) {
    v.visit("shoe", p.shoe);
    v.visit("zupt", p.zupt);
    v.visit("reset", p.reset);
}

class OpenShoePipeline final : public Pipeline {
public:
    explicit OpenShoePipeline(const Setup& setup)
        : params_(setup.parameters<OpenShoeParams>("")),
          rate_hz_(setup.rate_hz),
          detector_(params_.shoe.detector, rate_hz_),
          threshold_(params_.shoe.threshold, rate_hz_),
          delayed_(detector_.window() + threshold_.delay()),
          statistics_(threshold_.delay() + 1),
          trajectory_(samples_in(params_.trajectory_s, rate_hz_)),
          stepper_({}, setup) {}

    void push(const ImuSample* samples, std::size_t count, Findings& found) override {
        for (std::size_t i = 0; i < count; ++i) {
            if (delayed_.empty()) stepper_.resume(samples[i].t_s);
            delayed_.push(samples[i]);
            const double statistic = detector_.push(samples[i]);
            if (delayed_.end() >= detector_.window()) decide(statistic, found);
        }
    }

    void flush(Findings& found) override {
        for (int i = 0; i < threshold_.delay(); ++i) decide(kInfinity, found);
        if (filter_ && landing_) reset_step(*filter_, found);
        filter_.reset();
        detector_.reset();
        threshold_.reset();
        delayed_.clear();
        statistics_.clear();
    }

    void finish(Findings& found) override { stepper_.finish(found); }
    void keep(Archive& archive) override { stepper_.keep(archive); }

private:
    /// Takes the statistic of one more window, and judges the window whose threshold that settles.
    void decide(double statistic, Findings& found) {
        statistics_.push(statistic);
        const double threshold = threshold_.push(statistic);
        const std::int64_t first = statistics_.end() - 1 - threshold_.delay();
        if (first < 0) return;
        const bool still = statistics_[first] < threshold;
        const ImuSample& sample = delayed_[first + detector_.window() / 2];
        now_s_ = delayed_[first + detector_.window() - 1].t_s;
        if (!filter_ && still) start(sample, first);
        take(sample, still, found);
    }

    void start(const ImuSample& sample, std::int64_t first) {
        Eigen::Vector3d acc = Eigen::Vector3d::Zero();
        for (int i = 0; i < detector_.window(); ++i) acc += delayed_[first + i].acc;
        if (acc.isZero()) return;
        filter_.emplace(params_.zupt, rate_hz_, align_to_gravity(acc));
        last_zupt_at_ = trajectory_.end();
        last_zupt_s_ = sample.t_s;
        swing_.heading_reset = true;
    }

    void take(const ImuSample& sample, bool still, Findings& found) {
        if (!filter_) return;
        ZuptFilter& filter = *filter_;
        if (landing_ &&
            (!still || sample.t_s - trajectory_[swing_.last].t_s > params_.reset.settle_s)) {
            reset_step(filter, found);
        }
        const NavState& state = filter.push(sample, still);
        const Eigen::Vector3d acc =
            state.nav_from_sensor * sample.acc - kGravity * Eigen::Vector3d::UnitZ();
        trajectory_.push({sample.t_s, quad_of(sample.gyr), quad_of(acc), quad_of(state.velocity),
                          quad_of(state.nav_from_sensor)});
        if (!still) return;
        if (sample.t_s - last_zupt_s_ > params_.reset.min_swing_s) {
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
        stepper_.push(swing_, {std::nullopt, 0.0, foot_scale_sigma(rate_hz_)}, now_s_, found);
        swing_.nav_from_sensor_before = swing_.nav_from_sensor;
        swing_.heading_reset = landing_ = false;
    }

    OpenShoeParams params_;
    double rate_hz_;
    ShoeDetector detector_;
    StanceThreshold threshold_;
    Ring<ImuSample> delayed_;
    Ring<double> statistics_;  ///< Of each window, by the number of its first sample.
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

std::vector<Parameter> openshoe_parameters() { return offered_by(OpenShoeParams{}); }

}  // namespace odograph
