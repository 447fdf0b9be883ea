#include "c_interface/rows.hpp"

namespace odograph::c_interface {
namespace {

/// The names are views of literals, so each ends in a null.
template <typename Names, typename Enumeration>
const char* c_name(const Names& names, Enumeration value) {
    return names[static_cast<std::size_t>(value)].data();
}

}  // namespace

const char* c_name(Placement placement) { return c_name(kPlacementNames, placement); }

odograph_warning c_row(const Warning& warning) {
    return {0, warning.code.c_str(), warning.message.c_str()};
}

odograph_step c_row(const Step& step) {
    return {0,
            c_name(kMotionNames, step.motion),
            c_name(kSideNames, step.side),
            c_name(kTerrainNames, step.terrain),
            step.bout,
            step.steady,
            step.start_s,
            step.end_s,
            step.length_m,
            step.terrain == Terrain::unknown && step.rise_m == 0.0 ? kNan : step.rise_m,
            step.x_m,
            step.y_m,
            step.z_m,
            step.heading_deg,
            step.position_sigma_m,
            step.lat,
            step.lon};
}

odograph_stride c_row(const Stride& stride) {
    return {0,
            c_name(kSideNames, stride.side),
            stride.bout,
            stride.steady,
            stride.start_s,
            stride.end_s,
            stride.length_m,
            stride.speed_mps(),
            stride.stance_s,
            stride.swing_s,
            stride.contact_angle_deg,
            stride.lift_off_angle_deg,
            stride.max_lift_m};
}

odograph_bout c_row(const Bout& bout) {
    return {0,
            bout.step_count,
            bout.start_s,
            bout.end_s,
            bout.distance_m,
            bout.speed_mps,
            bout.cadence_per_min};
}

odograph_turn c_row(const Turn& turn) {
    return {0, turn.step_count, turn.start_s, turn.end_s, turn.angle_deg, turn.peak_rate_degps};
}

odograph_gait c_row(const GaitRow& gait) {
    return {0,
            gait.side == Side::unknown ? "both" : c_name(kSideNames, gait.side),
            gait.stride_count,
            gait.speed_mps,
            gait.cadence_per_min,
            gait.stride_length_m,
            gait.stride_time_s,
            gait.step_time_s,
            gait.stance_pct,
            gait.stride_length_cv_pct,
            gait.stride_time_cv_pct};
}

}  // namespace odograph::c_interface
