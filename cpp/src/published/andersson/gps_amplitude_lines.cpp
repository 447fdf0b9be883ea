#include "published/andersson/gps_amplitude_lines.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "learn/binned_line.hpp"
#include "odograph/gait/step_models.hpp"

namespace odograph {
namespace {

/// The distance between two times by the receiver's speed; NaN where that is missing.
double gps_distance_m(const std::vector<GpsFix>& fixes, double start_s, double end_s) {
    constexpr double kMaxHole_s = 3.0;
    if (start_s < fixes.front().t_s || end_s > fixes.back().t_s) return kNan;
    double by_speed_m = 0.0;

    for (std::size_t i = 1; i < fixes.size(); ++i) {
        const GpsFix& from = fixes[i - 1];
        const GpsFix& to = fixes[i];
        const double inside_s = std::min(to.t_s, end_s) - std::max(from.t_s, start_s);
        if (inside_s <= 0.0) continue;
        if (to.t_s - from.t_s > kMaxHole_s) return kNan;
        by_speed_m += 0.5 * (from.speed_mps + to.speed_mps) * inside_s;
    }
    return by_speed_m;
}

class GpsAmplitudeLines : public GpsLengthModel {
public:
    struct Params {
        std::size_t steps = 4;  ///< Steps averaged in one measurement.
        double low = 1.0;       ///< Lower end of the bins' range, in (m/s²)^¼.
        double high = 2.8;      ///< Upper end of the bins' range, in (m/s²)^¼.
        /// The paper has no weights, so a GPS scale with a larger relative SD is not used.
        double max_sigma = 0.05;
        double scale_sigma = 0.03;  ///< Relative SD of the lengths after calibration.
    };

    GpsAmplitudeLines(const Params& params, Model learned);

    std::unique_ptr<GpsLengthModel> clone() const override {
        return std::make_unique<GpsAmplitudeLines>(*this);
    }
    void learn(const std::vector<Step>& steps, const std::vector<GpsFix>& fixes,
               const GpsJudge::Verdict& verdict) override;
    void correct(Step& step) const override;
    bool store(std::map<std::string, Model>& models) const override;
    void keep(Archive& archive) override;

private:
    Params params_;
    std::vector<BinnedLine> lines_;
    Model learned_;
    std::optional<MotionLengths> lengths_;
};

GpsAmplitudeLines::GpsAmplitudeLines(const Params& params, Model learned)
    : params_(params), learned_(std::move(learned)) {
    for (std::size_t motion = 0; motion < kMotionNames.size(); ++motion) {
        BinnedLine::Params line{params.low, params.high};
        line.through_origin = static_cast<Motion>(motion) == Motion::walk;
        lines_.emplace_back(line);
    }
}

void GpsAmplitudeLines::learn(const std::vector<Step>& steps, const std::vector<GpsFix>& fixes,
                              const GpsJudge::Verdict& verdict) {
    if (verdict.sigma > params_.max_sigma) return;
    const auto motion = static_cast<std::size_t>(steps.front().motion);
    const auto count = static_cast<double>(params_.steps);
    for (std::size_t first = 0; first + params_.steps <= steps.size(); first += params_.steps) {
        const std::size_t last = first + params_.steps - 1;
        double amplitudes = 0.0;
        double modelled_m = 0.0;
        for (std::size_t i = first; i <= last; ++i) {
            amplitudes += std::sqrt(std::sqrt(steps[i].range_mps2));
            modelled_m += steps[i].model_length_m;
        }
        // Positions are too noisy over so short a distance: without speeds, the stretch's scale is
        // used.
        const double distance_m = gps_distance_m(fixes, steps[first].start_s, steps[last].end_s);
        lines_[motion].add(
            amplitudes / count,
            (std::isnan(distance_m) ? verdict.scale * modelled_m : distance_m) / count);
    }
    constexpr double kSteepest = 5.0;
    const auto line = lines_[motion].line();
    if (!line || std::abs((*line)[0]) > kSteepest || (*line)[1] > kSteepest) return;
    learned_.fields["amplitude_" + std::string(kMotionNames[motion])] = {(*line)[0], (*line)[1]};
    learned_.fields["scale_sigma"] = {params_.scale_sigma};
    lengths_.emplace(MotionLengths::Feature::amplitude, learned_);
}

void GpsAmplitudeLines::correct(Step& step) const {
    if (!lengths_) return;
    step.length_m = lengths_->length_m(step.motion, step.range_mps2, step.sd_mps2);
    step.scale_sigma = params_.scale_sigma;
}

/// The lines are kept, as in a profile, and their bins begin anew.
void GpsAmplitudeLines::keep(Archive& archive) {
    archive.section_if("lines", lengths_.has_value(), [this](Archive& lines) {
        for (const std::string& name : lines.names()) learned_.fields[name] = {};
        for (auto& [name, values] : learned_.fields) {
            lines.series(name, values);
            if (std::isnan(std::accumulate(values.begin(), values.end(), 0.0)))
                lines.refuse(name, "needs numbers");
        }
        if (lines.restores()) lengths_.emplace(MotionLengths::Feature::amplitude, learned_);
    });
}

bool GpsAmplitudeLines::store(std::map<std::string, Model>& models) const {
    if (lengths_) models["motion_lengths"] = learned_;
    return lengths_.has_value();
}

}  // namespace

std::unique_ptr<GpsLengthModel> make_gps_amplitude_lines(const Setup& setup) {
    const Model* own = setup.learned("motion_lengths");
    return std::make_unique<GpsAmplitudeLines>(GpsAmplitudeLines::Params{},
                                               own != nullptr ? *own : Model{});
}

}  // namespace odograph
