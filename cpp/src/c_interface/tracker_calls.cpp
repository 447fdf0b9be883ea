#include "c_interface/arguments.hpp"
#include "c_interface/rows.hpp"
#include "odograph/pipeline/tracker.hpp"

using namespace odograph;
using namespace odograph::c_interface;

struct odograph_tracker {
    explicit odograph_tracker(Tracker&& given) : core(std::move(given)) {}

    /// Keeps the steps that `complete` returns.
    template <typename Complete>
    static odograph_status collect(odograph_tracker* tracker, size_t* step_count,
                                   odograph_error* error, Complete complete) {
        if (step_count != nullptr) *step_count = 0;
        return guarded(error, [&] {
            odograph_tracker& own = required(tracker, "tracker");
            own.steps.clear();
            own.steps = complete(own.core);
            if (step_count != nullptr) *step_count = own.steps.size();
        });
    }

    Tracker core;
    std::vector<Step> steps;
    std::vector<Warning> warnings;
};

odograph_status odograph_tracker_new(const odograph_options* options, odograph_tracker** out,
                                     odograph_error* error) {
    return give(out, error, [&] {
        return std::make_unique<odograph_tracker>(Tracker(placed_options(options)));
    });
}

odograph_status odograph_tracker_push(odograph_tracker* tracker, const odograph_samples* samples,
                                      size_t* step_count, odograph_error* error) {
    return odograph_tracker::collect(tracker, step_count, error, [&](Tracker& core) -> auto& {
        return core.push(given_block(samples));
    });
}

odograph_status odograph_tracker_flush(odograph_tracker* tracker, size_t* step_count,
                                       odograph_error* error) {
    return odograph_tracker::collect(tracker, step_count, error,
                                     [](Tracker& core) -> auto& { return core.flush(); });
}

odograph_status odograph_tracker_step(const odograph_tracker* tracker, size_t index,
                                      odograph_step* out, odograph_error* error) {
    return give_row(tracker, &odograph_tracker::steps, index, out, error);
}

odograph_status odograph_tracker_push_gps(odograph_tracker* tracker, double t_s, double lat,
                                          double lon, double speed_mps, double accuracy_m,
                                          odograph_error* error) {
    return guarded(error, [&] {
        required(tracker, "tracker").core.push_gps({{t_s, lat, lon, speed_mps, accuracy_m}});
    });
}

odograph_status odograph_tracker_push_fix(odograph_tracker* tracker, double t_s, double x_m,
                                          double y_m, double sigma_m, odograph_error* error) {
    return guarded(
        error, [&] { required(tracker, "tracker").core.push_fixes({{t_s, x_m, y_m, sigma_m}}); });
}

odograph_status odograph_tracker_totals(odograph_tracker* tracker, odograph_totals* out,
                                        odograph_error* error) {
    return guarded(error, [&] {
        odograph_tracker& own = required(tracker, "tracker");
        const Tracker& core = own.core;
        own.warnings = core.warnings();
        const auto [low_m, high_m] = core.distance_interval_m();
        write_struct(out, {0, c_name(core.options().placement), own.warnings.size(),
                           core.step_count(), core.distance_m(), low_m, high_m});
    });
}

odograph_status odograph_tracker_warning(const odograph_tracker* tracker, size_t index,
                                         odograph_warning* out, odograph_error* error) {
    return give_row(tracker, &odograph_tracker::warnings, index, out, error);
}

odograph_status odograph_tracker_profile(const odograph_tracker* tracker, odograph_profile** out,
                                         odograph_error* error) {
    return give(out, error,
                [&] { return profile_handle(required(tracker, "tracker").core.profile()); });
}

odograph_status odograph_tracker_save_state(const odograph_tracker* tracker, char** out,
                                            odograph_error* error) {
    return give(out, error,
                [&] { return text_copy(required(tracker, "tracker").core.save_state()); });
}

odograph_status odograph_tracker_from_state(const char* text, odograph_tracker** out,
                                            odograph_error* error) {
    return give(out, error, [&] {
        return std::make_unique<odograph_tracker>(Tracker::from_state(&required(text, "text")));
    });
}

void odograph_tracker_free(odograph_tracker* tracker) { delete tracker; }
