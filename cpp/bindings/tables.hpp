#pragma once

#include <utility>

#include "arrays.hpp"
#include "odograph/pipeline/walk.hpp"

// Results as dictionaries of columns.
namespace odograph::bindings {

inline py::dict step_table(const std::vector<Step>& rows) {
    py::dict table;
    table["start_s"] = column(rows, &Step::start_s);
    table["end_s"] = column(rows, &Step::end_s);
    table["length_m"] = column(rows, &Step::length_m);
    table["motion"] = column(rows, &Step::motion);
    table["side"] = column(rows, &Step::side);
    Array rises_m = column(rows, &Step::rise_m);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (rows[i].terrain == Terrain::unknown && rows[i].rise_m == 0.0)
            rises_m.mutable_data()[i] = kNan;
    }
    table["rise_m"] = rises_m;
    table["terrain"] = column(rows, &Step::terrain);
    table["bout"] = column(rows, &Step::bout);
    table["steady"] = column(rows, &Step::steady);
    table["x_m"] = column(rows, &Step::x_m);
    table["y_m"] = column(rows, &Step::y_m);
    table["z_m"] = column(rows, &Step::z_m);
    table["heading_deg"] = column(rows, &Step::heading_deg);
    table["position_sigma_m"] = column(rows, &Step::position_sigma_m);
    table["lat"] = column(rows, &Step::lat);
    table["lon"] = column(rows, &Step::lon);
    return table;
}

inline py::dict stride_table(const std::vector<Stride>& rows) {
    py::dict table;
    table["start_s"] = column(rows, &Stride::start_s);
    table["end_s"] = column(rows, &Stride::end_s);
    table["length_m"] = column(rows, &Stride::length_m);
    table["side"] = column(rows, &Stride::side);
    table["bout"] = column(rows, &Stride::bout);
    table["steady"] = column(rows, &Stride::steady);
    table["speed_mps"] = column(rows, &Stride::speed_mps);
    table["stance_s"] = column(rows, &Stride::stance_s);
    table["swing_s"] = column(rows, &Stride::swing_s);
    table["contact_angle_deg"] = column(rows, &Stride::contact_angle_deg);
    table["lift_off_angle_deg"] = column(rows, &Stride::lift_off_angle_deg);
    table["max_lift_m"] = column(rows, &Stride::max_lift_m);
    table["motion"] = column(rows, &Stride::motion);
    table["terrain"] = column(rows, &Stride::terrain);
    return table;
}

inline py::dict gait_columns(const std::vector<GaitRow>& rows) {
    py::dict table;
    table["side"] = column(rows, &GaitRow::side);
    table["stride_count"] = column(rows, &GaitRow::stride_count);
    table["speed_mps"] = column(rows, &GaitRow::speed_mps);
    table["cadence_per_min"] = column(rows, &GaitRow::cadence_per_min);
    table["stride_length_m"] = column(rows, &GaitRow::stride_length_m);
    table["stride_time_s"] = column(rows, &GaitRow::stride_time_s);
    table["step_time_s"] = column(rows, &GaitRow::step_time_s);
    table["stance_pct"] = column(rows, &GaitRow::stance_pct);
    table["speed_cv_pct"] = column(rows, &GaitRow::speed_cv_pct);
    table["cadence_cv_pct"] = column(rows, &GaitRow::cadence_cv_pct);
    table["stride_length_cv_pct"] = column(rows, &GaitRow::stride_length_cv_pct);
    table["stride_time_cv_pct"] = column(rows, &GaitRow::stride_time_cv_pct);
    table["step_time_cv_pct"] = column(rows, &GaitRow::step_time_cv_pct);
    table["stance_cv_pct"] = column(rows, &GaitRow::stance_cv_pct);
    table["step_time_asymmetry_pct"] = column(rows, &GaitRow::step_time_asymmetry_pct);
    table["stance_asymmetry_pct"] = column(rows, &GaitRow::stance_asymmetry_pct);
    return table;
}

inline py::dict bout_table(const std::vector<Bout>& rows) {
    py::dict table;
    table["start_s"] = column(rows, &Bout::start_s);
    table["end_s"] = column(rows, &Bout::end_s);
    table["distance_m"] = column(rows, &Bout::distance_m);
    table["step_count"] = column(rows, &Bout::step_count);
    table["speed_mps"] = column(rows, &Bout::speed_mps);
    table["cadence_per_min"] = column(rows, &Bout::cadence_per_min);
    table["stride_length_m"] = column(rows, &Bout::stride_length_m);
    table["stride_length_sd_m"] = column(rows, &Bout::stride_length_sd_m);
    table["stride_time_s"] = column(rows, &Bout::stride_time_s);
    table["stride_time_sd_s"] = column(rows, &Bout::stride_time_sd_s);
    table["asymmetry"] = column(rows, &Bout::asymmetry);
    return table;
}

inline py::dict turn_table(const std::vector<Turn>& rows) {
    py::dict table;
    table["start_s"] = column(rows, &Turn::start_s);
    table["end_s"] = column(rows, &Turn::end_s);
    table["angle_deg"] = column(rows, &Turn::angle_deg);
    table["peak_rate_degps"] = column(rows, &Turn::peak_rate_degps);
    table["step_count"] = column(rows, &Turn::step_count);
    return table;
}

inline py::dict motion_table(const std::vector<MotionSpan>& rows) {
    py::dict table;
    table["start_s"] = column(rows, &MotionSpan::start_s);
    table["end_s"] = column(rows, &MotionSpan::end_s);
    table["label"] = column(rows, &MotionSpan::label);
    return table;
}

inline py::dict track_table(const std::vector<TrackPoint>& rows) {
    py::dict table;
    table["t_s"] = column(rows, &TrackPoint::t_s);
    table["x_m"] = column(rows, &TrackPoint::x_m);
    table["y_m"] = column(rows, &TrackPoint::y_m);
    table["z_m"] = column(rows, &TrackPoint::z_m);
    table["lat"] = column(rows, &TrackPoint::lat);
    table["lon"] = column(rows, &TrackPoint::lon);
    return table;
}

inline py::list warning_list(const std::vector<Warning>& warnings) {
    py::list list;
    for (const Warning& warning : warnings) {
        list.append(py::make_tuple(warning.code, warning.message));
    }
    return list;
}

/// It frees the long tables as it goes, as they are most of a long recording's memory.
inline py::dict walk_tables(Walk walk) {
    py::dict result;
    result["method"] = walk.method;
    result["learned"] = walk.learned;
    result["duration_s"] = walk.duration_s;
    result["distance_m"] = walk.distance_m;
    result["distance_interval_m"] = walk.distance_interval_m;
    result["steps"] = step_table(walk.steps);
    result["step_scale_sigma"] = column(walk.steps, &Step::scale_sigma);
    result["step_length_sigma_m"] = column(walk.steps, &Step::length_sigma_m);
    walk.steps = std::vector<Step>();
    result["strides"] = stride_table(std::exchange(walk.strides, {}));
    result["gait"] = gait_columns(walk.gait);
    result["bouts"] = bout_table(walk.bouts);
    result["turns"] = turn_table(walk.turns);
    result["motion"] = motion_table(walk.motion);
    result["non_wear"] = motion_table(walk.non_wear);
    result["track"] = track_table(walk.track);
    result["initial_contacts_s"] = array_of(walk.initial_contacts_s);
    result["final_contacts_s"] = array_of(walk.final_contacts_s);
    result["warnings"] = warning_list(walk.warnings);
    return result;
}

}  // namespace odograph::bindings
