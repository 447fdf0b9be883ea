#include "c_interface/arguments.hpp"
#include "c_interface/rows.hpp"
#include "c_interface/walk_handle.hpp"
#include "odograph/pipeline/analyzer.hpp"
#include "odograph/pipeline/placement_finder.hpp"

using namespace odograph;
using namespace odograph::c_interface;

struct odograph_finder {
    explicit odograph_finder(const GivenOptions& given) : core(given.options, given.placement) {}

    PlacementFinder core;
    std::optional<Placement> found;
};

struct odograph_analyzer {
    explicit odograph_analyzer(const Options& options)
        : core(options), placement(options.placement) {}

    static Analyzer& unfinished(odograph_analyzer* analyzer) {
        if (required(analyzer, "analyzer").is_finished)
            throw BadCall("the analyzer has finished: make a new one for each recording");
        return analyzer->core;
    }

    Analyzer core;
    Placement placement;
    bool is_finished = false;
};

odograph_status odograph_finder_new(const odograph_options* options, odograph_finder** out,
                                    odograph_error* error) {
    return give(out, error,
                [&] { return std::make_unique<odograph_finder>(given_options(options)); });
}

odograph_status odograph_finder_push(odograph_finder* finder, const odograph_samples* samples,
                                     int32_t* has_enough, odograph_error* error) {
    return guarded(error, [&] {
        if (required(finder, "finder").found)
            throw BadCall("the finder has finished: make a new one for each recording");
        const bool enough = finder->core.push(given_block(samples));
        if (has_enough != nullptr) *has_enough = enough;
    });
}

odograph_status odograph_finder_finish(odograph_finder* finder, const char** placement,
                                       int32_t* is_sure, odograph_error* error) {
    return guarded(error, [&] {
        required(placement, "placement") = nullptr;
        const Placement found = required(finder, "finder").core.finish();
        finder->found = found;
        *placement = c_name(found);
        if (is_sure != nullptr)
            *is_sure = finder->core.saw_walking() && finder->core.warnings().empty();
    });
}

void odograph_finder_free(odograph_finder* finder) { delete finder; }

odograph_status odograph_analyzer_new(const odograph_options* options, odograph_analyzer** out,
                                      odograph_error* error) {
    return give(out, error,
                [&] { return std::make_unique<odograph_analyzer>(placed_options(options)); });
}

odograph_status odograph_analyzer_push(odograph_analyzer* analyzer, const odograph_samples* samples,
                                       odograph_error* error) {
    return guarded(error,
                   [&] { odograph_analyzer::unfinished(analyzer).push(given_block(samples)); });
}

odograph_status odograph_analyzer_push_gps(odograph_analyzer* analyzer, double t_s, double lat,
                                           double lon, double speed_mps, double accuracy_m,
                                           odograph_error* error) {
    return guarded(error, [&] {
        odograph_analyzer::unfinished(analyzer).push_gps({{t_s, lat, lon, speed_mps, accuracy_m}});
    });
}

odograph_status odograph_analyzer_push_fix(odograph_analyzer* analyzer, double t_s, double x_m,
                                           double y_m, double sigma_m, odograph_error* error) {
    return guarded(error, [&] {
        odograph_analyzer::unfinished(analyzer).push_fixes({{t_s, x_m, y_m, sigma_m}});
    });
}

odograph_status odograph_analyzer_finish(odograph_analyzer* analyzer, const odograph_finder* finder,
                                         odograph_walk** out, odograph_error* error) {
    return give(out, error, [&] {
        Analyzer& core = odograph_analyzer::unfinished(analyzer);
        if (finder != nullptr && finder->found != analyzer->placement)
            throw BadCall("the finder has not chosen the analyzer's placement: finish it first");
        analyzer->is_finished = true;
        auto walk = std::make_unique<odograph_walk>(core.finish(), analyzer->placement);
        if (finder != nullptr) finder->core.amend(*walk);
        return walk;
    });
}

void odograph_analyzer_free(odograph_analyzer* analyzer) { delete analyzer; }

odograph_status odograph_analyze(const odograph_options* options, const odograph_samples* samples,
                                 odograph_walk** out, odograph_error* error) {
    return give(out, error, [&] {
        GivenOptions given = given_options(options);
        const ImuBlock block = given_block(samples);
        PlacementFinder finder(given.options, given.placement);
        finder.push(block);
        given.options.placement = finder.finish();
        Analyzer analyzer(given.options);
        analyzer.push(block);
        auto walk = std::make_unique<odograph_walk>(analyzer.finish(), given.options.placement);
        finder.amend(*walk);
        return walk;
    });
}
