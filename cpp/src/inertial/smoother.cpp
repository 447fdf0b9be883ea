#include "odograph/inertial/smoother.hpp"

#include <algorithm>
#include <cmath>

#include "inertial/span_constraints.hpp"
#include "odograph/error.hpp"
#include "odograph/signal/smoothing.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// Each span widens the border of the problem, which costs time and memory at every sample.
constexpr std::size_t kMaxSmootherSpans = 32;

/// Finds each span's samples, without the standstills at its ends.
std::vector<SpanConstraints> locate_spans(const std::vector<ImuSample>& samples, double rate_hz,
                                          const std::vector<bool>& still,
                                          const std::vector<KnownSpan>& spans,
                                          const SmootherParams& params) {
    constexpr double kShortest_s = 0.5;
    constexpr double kFastest_mps = 12.0;
    if (spans.size() > kMaxSmootherSpans) {
        throw InputError("the smoother takes 32 spans at most: cut the recording at a standstill");
    }
    const auto sample_at = [&](double t_s) {
        const double place = std::round((t_s - samples.front().t_s) * rate_hz);
        return static_cast<std::size_t>(
            std::clamp(place, 0.0, static_cast<double>(samples.size() - 1)));
    };
    std::vector<SpanConstraints> located;
    double before_s = -kInfinity;
    for (KnownSpan span : spans) {
        if (!(span.start_s >= before_s && span.end_s > span.start_s)) {
            throw InputError("spans must end after they start, in order and without overlap");
        }
        before_s = span.end_s;
        if (!span.distance_m && !span.straight && !span.constant_speed) continue;
        std::size_t first = sample_at(span.start_s);
        std::size_t last = sample_at(span.end_s);
        while (first < last && still[first + 1]) ++first;
        while (first < last && still[last - 1]) --last;
        span.start_s = samples[first].t_s;
        span.end_s = samples[last].t_s;
        const double duration_s = span.end_s - span.start_s;
        if (duration_s < kShortest_s) {
            throw InputError(
                "a span holds no walking: give its start and end in seconds from "
                "the first sample");
        }
        if (span.distance_m &&
            !(*span.distance_m > 0.0 && *span.distance_m < kFastest_mps * duration_s)) {
            throw InputError("nobody covers that distance in a span's time: give it in metres");
        }
        const auto unknown = static_cast<Eigen::Index>(located.size()) * SpanConstraints::kUnknowns;
        located.emplace_back(span, first, last, unknown, rate_hz, params);
    }
    return located;
}

/// How far the sensor has turned about the vertical, without the twist of each stride.
std::vector<double> smooth_headings(const std::vector<Pose>& poses, double rate_hz) {
    constexpr double kReach_s = 0.5;
    std::vector<double> headings_rad(poses.size());
    for (std::size_t k = 1; k < poses.size(); ++k) {
        headings_rad[k] = headings_rad[k - 1] + pose_difference(poses[k], poses[k - 1]).z();
    }
    return centred_mean(headings_rad, samples_in(kReach_s, rate_hz));
}

/// Once a second, draws each velocity's correction towards the given share of its way to zero.
PoseConstraints velocity_terms(const std::vector<Pose>& poses, double rate_hz, double share,
                               double weight) {
    constexpr double kInterval_s = 1.0;
    const auto interval = static_cast<std::size_t>(samples_in(kInterval_s, rate_hz));
    PoseConstraints constraints;
    for (std::size_t k = 0; k < poses.size(); k += interval) {
        for (int axis = 0; axis < 3; ++axis) {
            constraints.terms.push_back({k, kVelocityError, Eigen::Vector3d::Unit(axis),
                                         -share * poses[k].velocity_mps[axis], weight});
        }
    }
    return constraints;
}

/// Brings the poses near enough for the exact constraints to converge. A weak zero-velocity prior
/// bounds the drift; starts, stops and turns then show where the sensor faces. Returns the χ²
/// without the spans.
double guess_along_spans(SmoothingProblem& problem, std::vector<SpanConstraints>& spans,
                         double rate_hz) {
    constexpr double kTypicalSpeed_mps = 2.0;
    constexpr int kMostRounds = 6;
    constexpr double kNearEnough_mps = 0.1;
    const auto velocity_priors = [&] {
        return velocity_terms(problem.poses, rate_hz, 1.0, 1.0 / square(kTypicalSpeed_mps));
    };
    for (int round = 0; round < kMostRounds; ++round) {
        if (problem.iterate(velocity_priors()).moved_mps < kNearEnough_mps) break;
    }

    std::vector<double> courses_rad = smooth_headings(problem.poses, rate_hz);
    for (const SpanConstraints& span : spans) span.check_heading(courses_rad);
    std::complex<double> facing = 0.0;
    for (std::size_t k = 0; k < courses_rad.size(); ++k) {
        facing += horizontal_part(problem.poses[k].velocity_mps) * std::polar(1.0, -courses_rad[k]);
    }
    for (double& course_rad : courses_rad) course_rad += std::arg(facing);
    PoseConstraints constraints = velocity_priors();
    for (const SpanConstraints& span : spans)
        span.add_initial(problem.poses, courses_rad, constraints);
    const double chi_square = problem.iterate(constraints).chi_square;
    for (SpanConstraints& span : spans) span.fit_line(problem.poses);
    return chi_square;
}

/// Iterates to convergence, and returns the χ².
double converge(SmoothingProblem& problem, std::vector<SpanConstraints>& spans, double rate_hz,
                const SmootherParams& params, Trajectory& result) {
    // Gauss-Newton leaves out the curvature of a path's length, and where little else holds the
    // path, its iterations can circle for ever. So later ones are damped more and more.
    constexpr int kUndampedRounds = 6;
    constexpr double kFirstDamping_s2pm2 = 2.0;
    constexpr double kDampingGrowth = 1.25;
    constexpr double kMostDamping_s2pm2 = 1e5;
    double damping = kFirstDamping_s2pm2;
    result.converged = false;
    double chi_square = 0.0;
    for (int i = 0; i < params.max_rounds && !result.converged; ++i, ++result.rounds) {
        PoseConstraints constraints;
        if (!spans.empty() && i >= kUndampedRounds) {
            constraints = velocity_terms(problem.poses, rate_hz, 0.0, damping);
            damping = std::min(kDampingGrowth * damping, kMostDamping_s2pm2);
        }
        for (const SpanConstraints& span : spans) span.add(problem.poses, constraints);
        const SmoothingProblem::Iteration round = problem.iterate(std::move(constraints), i > 1);
        if (!round.solved) break;
        for (SpanConstraints& span : spans) span.update(round.changes);
        result.converged = round.moved_mps < params.tolerance_mps;
        chi_square = round.chi_square;
    }
    return chi_square;
}

/// Moves the first pose to the origin, and turns the direction `ahead` onto x.
void face_along(std::vector<Pose>& poses, std::complex<double> ahead) {
    const Eigen::Quaterniond turn(Eigen::AngleAxisd(-std::arg(ahead), Eigen::Vector3d::UnitZ()));
    const Eigen::Vector3d origin_m = poses.front().position_m;
    for (Pose& pose : poses) {
        pose = {turn * pose.nav_from_sensor, turn * (pose.position_m - origin_m),
                turn * pose.velocity_mps};
    }
}

std::complex<double> first_direction(const std::vector<Pose>& poses) {
    constexpr double kFirstWalk_m = 3.0;
    std::complex<double> ahead = 1.0;
    for (const Pose& pose : poses) {
        ahead = horizontal_part(pose.position_m - poses.front().position_m);
        if (std::abs(ahead) > kFirstWalk_m) break;
    }
    return ahead;
}

void check_standstills(const std::vector<ImuSample>& samples, double rate_hz,
                       const std::vector<bool>& still) {
    if (still.size() != samples.size()) throw InputError("give one still flag for each sample");
    if (!(rate_hz > 0.0)) throw InputError("the sample rate must be above zero");
    if (std::find(still.begin(), still.end(), true) == still.end()) {
        throw InputError(
            "the smoother has no standstill to anchor on: stand still for two seconds before "
            "the walk, and after it too if you can");
    }
}

}  // namespace

SmootherParams foot_smoother_params() {
    SmootherParams params;
    params.turn_noise = 5e-4;
    params.acc_noise = 0.1;
    return params;
}

Trajectory indirect_filter(const std::vector<ImuSample>& samples, double rate_hz,
                           const std::vector<bool>& still, const SmootherParams& params) {
    check_standstills(samples, rate_hz, still);
    const SmoothingProblem problem(samples, rate_hz, still, 0, params);
    Trajectory result{problem.poses, problem.biases.head<3>(), problem.biases.tail<3>(), 0, true};
    face_along(result.poses, first_direction(result.poses));
    return result;
}

Trajectory smooth(const std::vector<ImuSample>& samples, double rate_hz,
                  const std::vector<bool>& still, const std::vector<KnownSpan>& spans,
                  const SmootherParams& params) {
    check_standstills(samples, rate_hz, still);
    std::vector<SpanConstraints> located = locate_spans(samples, rate_hz, still, spans, params);
    const auto span_count = static_cast<Eigen::Index>(located.size());
    SmoothingProblem problem(samples, rate_hz, still, span_count * SpanConstraints::kUnknowns,
                             params);
    Trajectory result;
    const double without_spans =
        located.empty() ? kInfinity : guess_along_spans(problem, located, rate_hz);
    const double misfit = converge(problem, located, rate_hz, params, result) - without_spans;
    if (result.converged && misfit > params.max_misfit * static_cast<double>(span_count)) {
        throw InputError(
            "the signal contradicts what was said about the walk: check that the distance is in "
            "metres, and that it was walked over the ground and not on a treadmill");
    }
    const auto holds_speed = [](const KnownSpan& span) { return span.constant_speed; };
    if (result.converged && std::any_of(spans.begin(), spans.end(), holds_speed)) {
        for (SpanConstraints& span : located) span.hold_speed(problem.poses);
        converge(problem, located, rate_hz, params, result);
        for (const SpanConstraints& span : located) span.check_speed(problem.poses);
    }
    result.poses = problem.poses;
    result.gyr_bias_radps = problem.biases.head<3>();
    result.acc_bias_mps2 = problem.biases.tail<3>();

    const auto straight =
        std::find_if(located.begin(), located.end(),
                     [](const SpanConstraints& span) { return span.is_straight(); });
    face_along(result.poses,
               straight != located.end() ? straight->direction() : first_direction(result.poses));
    return result;
}

}  // namespace odograph
