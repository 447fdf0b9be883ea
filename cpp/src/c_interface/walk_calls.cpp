#include "c_interface/arguments.hpp"
#include "c_interface/rows.hpp"
#include "c_interface/walk_handle.hpp"

using namespace odograph;
using namespace odograph::c_interface;

odograph_status odograph_walk_totals(const odograph_walk* walk, odograph_totals* out,
                                     odograph_error* error) {
    return guarded(error, [&] {
        const odograph_walk& own = required(walk, "walk");
        write_struct(out, {0, c_name(own.placement), own.warnings.size(),
                           static_cast<std::int64_t>(own.steps.size()), own.distance_m,
                           own.distance_interval_m[0], own.distance_interval_m[1]});
    });
}

odograph_status odograph_walk_counts(const odograph_walk* walk, odograph_counts* out,
                                     odograph_error* error) {
    return guarded(error, [&] {
        const odograph_walk& own = required(walk, "walk");
        write_struct(out, {0, own.steps.size(), own.strides.size(), own.bouts.size(),
                           own.turns.size(), own.gait.size()});
    });
}

odograph_status odograph_walk_warning(const odograph_walk* walk, size_t index,
                                      odograph_warning* out, odograph_error* error) {
    return give_row(walk, &Walk::warnings, index, out, error);
}

odograph_status odograph_walk_step(const odograph_walk* walk, size_t index, odograph_step* out,
                                   odograph_error* error) {
    return give_row(walk, &Walk::steps, index, out, error);
}

odograph_status odograph_walk_stride(const odograph_walk* walk, size_t index, odograph_stride* out,
                                     odograph_error* error) {
    return give_row(walk, &Walk::strides, index, out, error);
}

odograph_status odograph_walk_bout(const odograph_walk* walk, size_t index, odograph_bout* out,
                                   odograph_error* error) {
    return give_row(walk, &Walk::bouts, index, out, error);
}

odograph_status odograph_walk_turn(const odograph_walk* walk, size_t index, odograph_turn* out,
                                   odograph_error* error) {
    return give_row(walk, &Walk::turns, index, out, error);
}

odograph_status odograph_walk_gait(const odograph_walk* walk, size_t index, odograph_gait* out,
                                   odograph_error* error) {
    return give_row(walk, &Walk::gait, index, out, error);
}

odograph_status odograph_walk_profile(const odograph_walk* walk, odograph_profile** out,
                                      odograph_error* error) {
    return give(out, error, [&] { return profile_handle(required(walk, "walk").learned); });
}

void odograph_walk_free(odograph_walk* walk) { delete walk; }
