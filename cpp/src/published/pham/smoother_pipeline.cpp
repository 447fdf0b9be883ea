#include <algorithm>
#include <cmath>

#include "published/block_parameters.hpp"
#include "published/pipelines.hpp"
#include "published/resting_rate.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

SmootherParams foot_piece_params() {
    SmootherParams params = foot_smoother_params();
    // The resting rate is taken out first. A wider prior lets the heading absorb the model's
    // errors.
    params.gyr_bias_radps = 1e-3;
    // A foot's height drifts in every stride, and holding it level can shorten the strides.
    params.level_floor = false;
    return params;
}

struct FootSmootherParams {
    /// A long window keeps the edges of the stances out, which would bend the heading.
    StanceParams shoe = {{0.1}, {}};
    bool by_change = false;  ///< The paper's detector finds the stances, and not SHOE.
    StillByChangeParams change;
    SmootherParams smoother = foot_piece_params();
    /// The length that is solved at a time. It bounds the solver's memory.
    double piece_s = 60.0;
    double shortest_swing_s = 0.2;  ///< A shorter movement belongs to the stance around it.
    double longest_swing_s = 5.0;   ///< After longer without a stance, drift is too large.
    double shortest_m = 0.15;       ///< A shorter displacement is no stride.
    double longest_m = 5.0;         ///< A longer displacement is no stride.
    double stance_share_s = 0.25;   ///< The most of a stance that a stride includes.
    double step_sigma_m = 0.03;     ///< SD of each step's independent length error.
};

/// The smoother's parameters without those of known spans, which a foot's strides do not use.
struct SmootherNoise {
    SmootherParams& params;
};

void visit_parameters(SmootherNoise& p, ParameterVisitor& v) {
    visit_noise_parameters(p.params, v);
}

void visit_parameters(FootSmootherParams& p, ParameterVisitor& v) {
    v.visit("shoe", p.shoe);
    v.offer("change.enabled", p.by_change, 0, 1, "",
            "1 finds the stances by the paper's fixed limits (equation 2.3), in place of SHOE.");
    v.visit("change", p.change);
    SmootherNoise noise{p.smoother};
    v.visit("smoother", noise);
    v.offer("strides.piece_s", p.piece_s, 5, 600, "s",
            "The length that is solved at a time. It bounds the memory.");
    v.offer("strides.shortest_swing_s", p.shortest_swing_s, 0.05, 2, "s",
            "A shorter movement belongs to the stance around it.");
    v.offer("strides.longest_swing_s", p.longest_swing_s, 0.5, 60, "s",
            "After longer without a stance, nothing is counted.");
    v.offer("strides.shortest_m", p.shortest_m, 0.01, 2, "m",
            "A shorter displacement is no stride.");
    v.offer("strides.longest_m", p.longest_m, 0.5, 20, "m", "A longer displacement is no stride.");
}

/// The smoother on a foot: a stride leads from each stance to the next.
class SmoothedStrides {
public:
    explicit SmoothedStrides(const Setup& setup) : rate_hz_(setup.rate_hz) {
        params_.by_change = params_.smoother.level_floor = setup.keeps_first_revision();
        params_ = setup.parameters("", params_);
        if (const Model* own = setup.calibration()) scale_ = own->value("scale", 0.5, 2.0);
    }

    void operator()(const std::vector<ImuSample>& samples, Findings& found) {
        const std::vector<bool> still =
            params_.by_change
                ? still_by_change(samples, rate_hz_, params_.change)
                : detect_stance(samples, rate_hz_, params_.shoe.detector, params_.shoe.threshold);
        bias_radps_ = resting_rate(samples, rate_hz_, StillByNormParams{}.window_s, bias_radps_);
        std::vector<Swing> piece;
        bool any_stance = false;
        for (std::size_t k = 0, stance = 0; k < samples.size();) {
            const std::size_t first = k;
            while (k < samples.size() && still[k] == still[first]) ++k;
            any_stance = any_stance || still[first];
            if (still[first] || seconds(k - first) < params_.shortest_swing_s) continue;
            if (first == 0 || k == samples.size() || seconds(k - first) > params_.longest_swing_s) {
                if (seconds(k - first) > params_.longest_swing_s) warn_of_no_stance(found);
                solve(samples, still, piece, found);
            } else {
                std::size_t rest_end = k;
                while (rest_end < samples.size() && still[rest_end]) ++rest_end;
                const Swing swing{first - 1 - share_of(first - stance), k + share_of(rest_end - k)};
                if (!piece.empty() && seconds(swing.last - piece.front().first) > params_.piece_s) {
                    solve(samples, still, piece, found);
                }
                piece.push_back(swing);
                if (piece.size() > 1)
                    piece.back().first = std::max(swing.first, piece.end()[-2].last);
            }
            stance = k;
        }
        solve(samples, still, piece, found);
        if (!any_stance) warn_of_no_stance(found);
        last_move_.reset();
    }

private:
    /// From within one stance to within the next.
    struct Swing {
        std::size_t first;
        std::size_t last;
    };

    double seconds(std::size_t count) const { return static_cast<double>(count) / rate_hz_; }
    std::size_t share_of(std::size_t stance) const {
        return std::min((stance - 1) / 2,
                        static_cast<std::size_t>(samples_in(params_.stance_share_s, rate_hz_)));
    }
    static void warn_of_no_stance(Findings& found) {
        found.warn("no_stance",
                   "For a while the foot never rests as this method needs, and that time is not "
                   "counted. Check the placement and the parameters, or use method 'auto'.");
    }

    void solve(const std::vector<ImuSample>& samples, const std::vector<bool>& still,
               std::vector<Swing>& piece, Findings& found) {
        if (piece.empty()) return;
        const auto first = static_cast<std::ptrdiff_t>(piece.front().first);
        const auto end = static_cast<std::ptrdiff_t>(piece.back().last + 1);
        std::vector<ImuSample> part(samples.begin() + first, samples.begin() + end);
        for (ImuSample& sample : part) sample.gyr -= bias_radps_;
        const Trajectory path = smooth(part, rate_hz_, {still.begin() + first, still.begin() + end},
                                       {}, params_.smoother);
        if (!path.converged) {
            found.warn("not_converged",
                       "The smoother did not converge everywhere, so some strides may be wrong. "
                       "Check the units, or use method 'auto'.");
        }
        for (const Swing& swing : piece) {
            const Pose& from = path.poses[swing.first - piece.front().first];
            const Pose& to = path.poses[swing.last - piece.front().first];
            add(samples[swing.first].t_s, samples[swing.last].t_s, from, to, found);
        }
        piece.clear();
    }

    /// Each piece has axes of its own. Seen from the resting foot, a course is the same in all.
    void add(double start_s, double end_s, const Pose& from, const Pose& to, Findings& found) {
        const Eigen::Vector3d move = to.position_m - from.position_m;
        const double length_m = scale_ * move.head<2>().norm();
        if (!(length_m >= params_.shortest_m && length_m <= params_.longest_m)) return;
        if (last_move_) {
            const Eigen::Vector3d before = from.nav_from_sensor * *last_move_;
            course_rad_ += std::atan2(before.cross(move).z(), before.head<2>().dot(move.head<2>()));
        }
        last_move_ = to.nav_from_sensor.conjugate() * move;
        found.strides.push_back({start_s, end_s, length_m});
        const double middle_s = 0.5 * (start_s + end_s);
        for (const auto& [from_s, to_s] : {std::pair{start_s, middle_s}, {middle_s, end_s}}) {
            Step& step = found.steps.emplace_back();
            step.start_s = from_s;
            step.end_s = to_s;
            step.length_m = 0.5 * length_m;
            step.heading_rad = step.course_rad = course_rad_;
            step.rise_m = 0.5 * move.z();
            step.scale_sigma = foot_scale_sigma(rate_hz_);
            step.length_sigma_m = params_.step_sigma_m;
        }
    }

    FootSmootherParams params_;
    double rate_hz_;
    double scale_ = 1.0;
    Eigen::Vector3d bias_radps_ = Eigen::Vector3d::Zero();
    double course_rad_ = 0.0;
    std::optional<Eigen::Vector3d> last_move_;  ///< The last stride, in the foot's axes at its end.
};

}  // namespace

std::unique_ptr<Pipeline> make_smoother_pipeline(const Setup& setup) {
    return std::make_unique<WholeSignalPipeline>(SmoothedStrides(setup));
}

std::vector<Parameter> smoother_parameters() { return offered_by(FootSmootherParams{}); }

}  // namespace odograph
