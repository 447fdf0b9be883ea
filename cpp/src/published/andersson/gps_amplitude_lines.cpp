#include "published/andersson/gps_amplitude_lines.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "method/fitted_parameters.hpp"
#include "published/andersson/valley_params.hpp"
#include "published/pipelines.hpp"
#include "published/shipped_models.hpp"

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
    GpsAmplitudeLines(const ValleyParams& params, Model learned);

    std::unique_ptr<GpsLengthModel> clone() const override {
        return std::make_unique<GpsAmplitudeLines>(*this);
    }
    void learn(const std::vector<Step>& steps, const std::vector<GpsFix>& fixes,
               const GpsJudge::Verdict& verdict) override;
    void correct(Step& step) const override;
    bool store(std::map<std::string, Model>& models) const override;
    void keep(Archive& archive) override;

private:
    static constexpr double kScaleSigma = 0.03;  ///< Relative SD of the lengths after calibration.

    ValleyParams params_;
    std::vector<BinnedLine> lines_;
    Model learned_;
    std::optional<MotionLengths> lengths_;
};

GpsAmplitudeLines::GpsAmplitudeLines(const ValleyParams& params, Model learned)
    : params_(params), learned_(std::move(learned)) {
    constexpr std::array<double, 2> kAmplitudes = {1.0, 2.8};  // In (m/s²)^¼.
    constexpr std::array<double, 2> kSds_mps2 = {0.3, 14.0};
    BinnedLine::Params line = params.gps_line;
    line.low = (params.variance_model ? kSds_mps2 : kAmplitudes)[0];
    line.high = (params.variance_model ? kSds_mps2 : kAmplitudes)[1];
    for (std::size_t motion = 0; motion < kMotionNames.size(); ++motion) {
        line.through_origin = !params.variance_model && static_cast<Motion>(motion) == Motion::walk;
        lines_.emplace_back(line);
    }
}

void GpsAmplitudeLines::learn(const std::vector<Step>& steps, const std::vector<GpsFix>& fixes,
                              const GpsJudge::Verdict& verdict) {
    if (verdict.sigma > params_.gps_max_sigma) return;
    const auto motion = static_cast<std::size_t>(steps.front().motion);
    const auto group = static_cast<std::size_t>(params_.gps_steps);
    const auto count = static_cast<double>(group);
    for (std::size_t first = 0; first + group <= steps.size(); first += group) {
        const std::size_t last = first + group - 1;
        double amplitudes = 0.0;
        double modelled_m = 0.0;
        for (std::size_t i = first; i <= last; ++i) {
            amplitudes += params_.variance_model ? steps[i].sd_mps2
                                                 : std::sqrt(std::sqrt(steps[i].range_mps2));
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
    const std::string prefix = params_.variance_model ? "variance_" : "amplitude_";
    learned_.fields[prefix + std::string(kMotionNames[motion])] = {(*line)[0], (*line)[1]};
    learned_.fields["scale_sigma"] = {kScaleSigma};
    lengths_.emplace(params_.feature(), learned_);
}

void GpsAmplitudeLines::correct(Step& step) const {
    if (!lengths_) return;
    step.length_m = lengths_->length_m(step.motion, step.range_mps2, step.sd_mps2);
    step.scale_sigma = kScaleSigma;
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
        if (lines.restores()) lengths_.emplace(params_.feature(), learned_);
    });
}

bool GpsAmplitudeLines::store(std::map<std::string, Model>& models) const {
    if (lengths_) models["motion_lengths"] = learned_;
    return lengths_.has_value();
}

}  // namespace

std::unique_ptr<GpsLengthModel> make_gps_amplitude_lines(const Setup& setup) {
    const bool on_trunk = setup.traits().on_trunk;
    const Model* own = setup.calibration();
    Model learned = motion_lengths_model(on_trunk, own);
    if (!setup.keeps_first_revision()) {
        ParameterValues values = setup.options.params;
        if (own != nullptr) values.merge(fitted_parameters(*own));
        for (const Parameter& each : valley_parameters(setup.options.method == "hmm", on_trunk)) {
            values.emplace(each.name, each.default_value);
        }
        for (const auto& [name, value] : new_calibration(values).fields)
            learned.fields[name] = value;
    }
    return std::make_unique<GpsAmplitudeLines>(ValleyParams::of(setup), std::move(learned));
}

}  // namespace odograph
