#include "pipeline/placement_judge.hpp"

#include <algorithm>

#include "odograph/error.hpp"
#include "pipeline/analysis.hpp"
#include "pipeline/option_checks.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

double time_with_steps_s(const std::vector<Step>& steps, double start_s, double end_s) {
    double sum_s = 0.0;
    for (const Step& step : steps)
        sum_s += std::max(0.0, std::min(step.end_s, end_s) - std::max(step.start_s, start_s));
    return sum_s;
}

bool offers_method(Placement placement, const std::string& method) {
    const std::vector<std::string> names = method_names(placement);
    return std::find(names.begin(), names.end(), method) != names.end();
}

}  // namespace

PlacementJudge::PlacementJudge(Options options, const Params& params, const Model* model)
    : params_(params), options_(std::move(options)), classifier_(params.classifier, model) {
    options_.profile.reset();
    options_.params.clear();
}

bool PlacementJudge::push(const ImuBlock& block, double rate_hz) {
    const std::vector<PlacementClassifier::Window> windows = classifier_.push(block);
    const double score = excerpt_.score;
    for (RowSpan rows; rows.end < block.size && !windows.empty(); rows.first = rows.end) {
        rows.end = row_after(block, rows.first, params_.excerpt_s);
        keep_if_best(block, rows, windows);
    }
    if (excerpt_.score > score || excerpt_.windows.empty()) {
        options_.rate_hz = rate_hz;
        options_.has_gyroscope = block.gyr != nullptr;
    }
    return classifier_.has_enough();
}

void PlacementJudge::keep_if_best(const ImuBlock& block, RowSpan rows,
                                  const std::vector<PlacementClassifier::Window>& windows) {
    Excerpt part;
    for (PlacementClassifier::Window window : windows) {
        if (window.rows.first < rows.first || window.rows.end > rows.end) continue;
        window.rows = {window.rows.first - rows.first, window.rows.end - rows.first};
        part.windows.push_back(window);
        part.score += square(window.walking) + params_.classifier.idle_weight;
    }
    if (part.score <= excerpt_.score) return;
    part.t_s.assign(block.t_s + rows.first, block.t_s + rows.end);
    part.acc.assign(block.acc + 3 * rows.first, block.acc + 3 * rows.end);
    if (block.gyr != nullptr) part.gyr.assign(block.gyr + 3 * rows.first, block.gyr + 3 * rows.end);
    excerpt_ = std::move(part);
}

PlacementTrial PlacementJudge::try_placement(Placement placement) const {
    if (excerpt_.windows.empty()) return {0.0};
    Options options = options_;
    options.placement = placement;
    options.method = "auto";
    Walk walk;
    try {
        Analysis analysis(options, true);
        analysis.push({excerpt_.t_s.size(), excerpt_.acc.data(),
                       excerpt_.gyr.empty() ? nullptr : excerpt_.gyr.data(), excerpt_.t_s.data()});
        walk = analysis.finish();
    } catch (const InputError&) {
        return {};
    }
    PlacementTrial trial{walk.distance_m};
    const auto [low_m, high_m] = walk.distance_interval_m;
    if (walk.distance_m > 0.0) trial.relative_half_width = 0.5 * (high_m - low_m) / walk.distance_m;
    trial.lost_stance = std::any_of(walk.warnings.begin(), walk.warnings.end(),
                                    [](const Warning& each) { return each.code == "no_stance"; });
    for (const auto& [rows, walking] : excerpt_.windows) {
        const double start_s = excerpt_.t_s[rows.first];
        const double end_s = excerpt_.t_s[rows.end - 1];
        if (!(end_s > start_s)) continue;
        trial.covered_share += square(walking) / excerpt_.score *
                               time_with_steps_s(walk.steps, start_s, end_s) / (end_s - start_s);
    }
    return trial;
}

PlacementEvidence PlacementJudge::evidence(const std::string& method) const {
    PlacementEvidence evidence{classifier_.probabilities(),
                               classifier_.has_walking(),
                               options_.height_m,
                               options_.sensor_height_m,
                               {},
                               [this](Placement placement) { return try_placement(placement); }};
    Options options = options_;
    options.method = method;
    for (std::size_t i = 0; i < kPlacementNames.size(); ++i) {
        options.placement = static_cast<Placement>(i);
        try {
            checked_method(options, true);
        } catch (const InputError& error) {
            evidence.refusals[i] = error.what();
        }
    }
    return evidence;
}

PlacementChoice PlacementJudge::choose() const {
    PlacementChoice choice = choose_placement(evidence("auto"), params_.choice);
    // A published method serves few placements. The best of them will do if it is of the same
    // family; otherwise the analysis will say that the method does not suit the sensor.
    if (!offers_method(choice.placement, options_.method)) {
        const PlacementChoice offering =
            choose_placement(evidence(options_.method), params_.choice);
        if (is_on_leg(offering.placement) == is_on_leg(choice.placement)) {
            const std::string seen(name_of(choice.placement));
            choice = offering;
            choice.warnings.push_back(
                {"method_unsuited", "The signal looks like that of placement '" + seen +
                                        "', which has no method '" + options_.method +
                                        "'. It was analysed as '" +
                                        std::string(name_of(choice.placement)) +
                                        "', so the distance may lie outside its interval. Use "
                                        "method 'auto', or state the placement."});
        }
    }
    if (!excerpt_.t_s.empty()) choice.excerpt_s = excerpt_.t_s.back() - excerpt_.t_s.front();
    return choice;
}

PlacementChoice PlacementJudge::check(Placement stated) const {
    return check_placement(stated, evidence("auto"), params_.choice);
}

}  // namespace odograph
