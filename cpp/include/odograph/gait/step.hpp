#pragma once

#include <array>
#include <cmath>
#include <string_view>

#include "odograph/constants.hpp"

namespace odograph {

enum class Motion { still, walk, run, backward, left, right, other };
inline constexpr std::array<std::string_view, 7> kMotionNames = {
    "still", "walk", "run", "backward", "left", "right", "other"};

enum class Side { unknown, left, right };
inline constexpr std::array<std::string_view, 3> kSideNames = {"unknown", "left", "right"};

/// The ground under a step. Stairs and ramps are both `up` or `down`.
enum class Terrain { unknown, level, up, down };
inline constexpr std::array<std::string_view, 4> kTerrainNames = {"unknown", "level", "up", "down"};

/// From one foot's contact to the other's.
struct Step {
    double start_s = 0.0;
    double end_s = 0.0;
    double length_m = 0.0;  ///< The horizontal length.
    Motion motion = Motion::walk;
    Side side = Side::unknown;  ///< The foot that lands at `end_s`.

    /// Where the body faces: anticlockwise from an arbitrary start, and never wrapped.
    double heading_rad = 0.0;
    double course_rad = 0.0;  ///< Where the body goes, from the same start.
    double rise_m = 0.0;  ///< Height gained. Where it is not measured, it is 0 on unknown terrain.

    /// The magnetic field along course zero, to the left of that, and up; NaN if unknown.
    std::array<double, 3> field_ut = {kNan, kNan, kNan};

    double scale_sigma = 0.0;     ///< Relative SD of the length error that all steps share.
    double length_sigma_m = 0.0;  ///< SD of the length error that is independent between steps.
    /// What the step-length model gave before any calibration; NaN where length is measured.
    double model_length_m = kNan;
    double range_mps2 = kNan;  ///< Peak-to-peak vertical acceleration, on the trunk.
    double sd_mps2 = kNan;     ///< SD of the vertical acceleration, on the trunk.
    Terrain terrain = Terrain::unknown;
    int bout = 0;  ///< The number of its bout, from zero.
    /// It is outside turns and away from the ends of a straight. A `Tracker` cannot know that yet,
    /// and leaves it false.
    bool steady = false;

    /// How far the heading may have slipped since the last step, beyond a gyroscope's drift: at a
    /// gap, at a change of carrying, or without a gyroscope.
    double heading_slip_rad = 0.0;
    /// What an offset of the magnetometer, in sensor axes, adds to the field along the heading, to
    /// its left, and up: the mean attitude matrix, by columns. It is zero if unknown.
    std::array<float, 9> field_per_offset{};
    /// The mean magnetic field in sensor axes; zero if unknown.
    std::array<float, 3> sensor_field_ut{};

    // Where the wearer is at `end_s`. The frames are described in docs/position.md.
    double x_m = kNan;
    double y_m = kNan;
    double z_m = kNan;  ///< The height over the start; NaN where height is not measured.
    /// Where the body faces, anticlockwise from x and within ±180; NaN if unknown.
    double heading_deg = kNan;
    double position_sigma_m = kNan;  ///< The root of the summed variances of x and y.
    double lat = kNan;               ///< Degrees, once GPS has placed the walk.
    double lon = kNan;

    double duration_s() const { return end_s - start_s; }
};

/// From one foot's contact, or rest, to its next.
struct Stride {
    double start_s = 0.0;
    double end_s = 0.0;
    double length_m = 0.0;
    Side side = Side::unknown;
    int bout = 0;         ///< The number of its bout, from zero.
    bool steady = false;  ///< Both of its steps are.

    // Only a sensor on the leg measures these, and only one on the foot the angles.
    double stance_s = kNan;  ///< From the last initial contact to this stride's final contact.
    double swing_s = kNan;   ///< From that final contact to the next initial contact.
    /// The foot's pitch against foot-flat at initial contact, toes up positive.
    double contact_angle_deg = kNan;
    double lift_off_angle_deg = kNan;  ///< The same at final contact.
    double max_lift_m = kNan;          ///< The sensor's greatest height over its place in stance.

    Motion motion = Motion::walk;  ///< It is `walk` only if both of its steps are.
    /// It is `up` or `down` if either of its steps is.
    Terrain terrain = Terrain::unknown;

    double duration_s() const { return end_s - start_s; }
    double speed_mps() const { return length_m / duration_s(); }
};

}  // namespace odograph
