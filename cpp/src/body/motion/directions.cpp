#include "body/motion/directions.hpp"

#include <algorithm>
#include <cmath>

#include "signal/scalar.hpp"

namespace odograph {

DirectionFinder::DirectionFinder(const Params& params, double loop_radps)
    : params_(params), loop_radps_(loop_radps) {}

const std::vector<Motion>& DirectionFinder::classify(const std::vector<Input>& inputs) {
    origins_.resize(inputs.size());
    motions_.resize(inputs.size());
    if (params_.forward_only) {
        for (std::size_t i = 0; i < inputs.size(); ++i) motions_[i] = inputs[i].motion;
        return motions_;
    }
    for (std::size_t i = 0; i < inputs.size(); ++i) {
        const GaitInterval& interval = *inputs[i].interval;
        // The gate lets a lead-in through only together with the steps that follow it.
        const Input& step = inputs[interval.kind == IntervalKind::lead_in ? i + 1 : i];
        if (step.interval->is_step())
            step_speed_mps_ = params_.speed_share * step.forward_speed_mps;
        origins_[i] = advance(inputs[i], interval.walks() ? step_speed_mps_ : 0.0);
    }
    const bool credible = forward_surplus_ >= 0.0;
    std::size_t direction = best();
    for (std::size_t i = inputs.size(); i-- > 0;) {
        const GaitInterval& interval = *inputs[i].interval;
        const bool open = credible && inputs[i].motion == Motion::walk && !interval.user_motion &&
                          (interval.has_gyroscope || !params_.needs_gyroscope);
        motions_[i] = open ? kDirections[direction] : inputs[i].motion;
        direction = origins_[i][direction];
    }
    return motions_;
}

DirectionFinder::PerDirection DirectionFinder::pelvis_evidence(const Input& step) const {
    const double most = params_.max_evidence;
    const Rhythm& rhythm = step.interval->rhythm;
    const double ahead_mps2 = (rhythm.anteroposterior_mps2 * std::conj(step.facing)).real();
    const double weight = std::max(rhythm.stride_regularity, 0.0);
    if (step.motion == Motion::run || weight * ahead_mps2 > params_.brisk_mps2)
        return {0.0, -most, -most, -most};
    const double scale_mps2 =
        std::max(rhythm.vertical_mps2, size_of(rhythm.pelvis_acc_mps2) / most);
    const std::complex<double> pelvis =
        rhythm.pelvis_acc_mps2 * std::conj(step.facing) / scale_mps2;
    return {weight * pelvis.real(), weight * (-pelvis.real() - params_.backward_bias),
            weight * (pelvis.imag() - params_.sideways_bias),
            weight * (-pelvis.imag() - params_.sideways_bias)};
}

DirectionFinder::Origins DirectionFinder::advance(const Input& input, double speed_mps) {
    const GaitInterval& interval = *input.interval;
    const std::complex<double> change_mps = as_complex(interval.increments.mean_change);
    const double dt_s = 0.5 * (last_duration_s_ + interval.duration_s());
    const bool measured =
        interval.has_gyroscope && !input.shifts && interval.start_s == last_end_s_;
    last_end_s_ = interval.end_s;
    last_duration_s_ = interval.duration_s();

    const auto extended = [&](Path path, std::complex<double> velocity_mps) {
        if (!measured) return Path{path.score, velocity_mps, {}, {}, {}};
        const std::complex<double> expected_mps =
            velocity_mps - path.velocity_mps - path.tilt_mps2 * dt_s;
        path.velocity_mps = velocity_mps;
        path.loop_mps =
            (path.loop_mps + expected_mps) / (1.0 + kButterworthDamping * loop_radps_ * dt_s);
        path.tilt_mps2 += square(loop_radps_) * dt_s * path.loop_mps;
        path.unexplained_mps =
            params_.velocity_memory * path.unexplained_mps + change_mps - expected_mps;
        const double size = std::norm(path.unexplained_mps);
        path.score -= params_.velocity_weight * size / (size + square(params_.velocity_mps));
        return path;
    };

    const bool starts = interval.kind == IntervalKind::lead_in;
    const PerDirection evidence =
        interval.is_step() && !input.shifts ? pelvis_evidence(input) : PerDirection{};
    if (interval.is_step())
        forward_surplus_ += (evidence.front() >= 0.0 ? 1.0 : 0.0) - params_.min_forward_share;
    const std::size_t leader = best();
    const Path lead = paths_[leader];
    Origins origins{};
    for (std::size_t direction = 0; direction < kDirections.size(); ++direction) {
        const std::complex<double> velocity_mps =
            speed_mps * input.facing * travel_direction(kDirections[direction]);
        Path path = extended(paths_[direction], velocity_mps);
        origins[direction] = direction;
        if (starts || (interval.is_step() && direction != leader)) {
            Path switched = extended(lead, velocity_mps);
            switched.score -= !starts         ? params_.switch_cost
                              : direction > 0 ? params_.start_cost
                                              : 0.0;
            if (starts || switched.score > path.score) {
                path = switched;
                origins[direction] = leader;
            }
        }
        path.score += evidence[direction] - lead.score;
        paths_[direction] = path;
    }
    return origins;
}

std::size_t DirectionFinder::best() const {
    const auto worse = [](const Path& a, const Path& b) { return a.score < b.score; };
    return static_cast<std::size_t>(std::max_element(paths_.begin(), paths_.end(), worse) -
                                    paths_.begin());
}

}  // namespace odograph
