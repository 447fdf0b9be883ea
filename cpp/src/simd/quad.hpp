#pragma once

#include <Eigen/Geometry>
#include <array>

#include "simd/pack.hpp"

// Vectors and quaternions in single precision, each in one register of any processor. They serve
// the loops that run once per sample, where a sensor's noise is far above their rounding.

namespace odograph {

/// x, y, z, and either zero or a quaternion's w.
using Quad = Pack<float, 16>;

ODOGRAPH_KERNEL inline Quad from_lanes(float x, float y, float z, float w) {
#if defined(__GNUC__) || defined(__clang__)
    return {Quad::Lanes{x, y, z, w}};
#else
    return {{x, y, z, w}};
#endif
}
ODOGRAPH_KERNEL inline Quad quad(double x, double y, double z, double w = 0.0) {
    return from_lanes(static_cast<float>(x), static_cast<float>(y), static_cast<float>(z),
                      static_cast<float>(w));
}
ODOGRAPH_KERNEL inline Quad quad_of(const Eigen::Vector3d& v) { return quad(v.x(), v.y(), v.z()); }
ODOGRAPH_KERNEL inline Quad quad_of(const Eigen::Quaterniond& q) {
    return quad(q.x(), q.y(), q.z(), q.w());
}
ODOGRAPH_KERNEL inline Quad quad_of(const Eigen::Vector4f& v) { return Quad::load(v.data()); }
ODOGRAPH_KERNEL inline Quad all_lanes(double value) { return Quad::all(static_cast<float>(value)); }
ODOGRAPH_KERNEL inline Eigen::Vector3d vector_of(Quad v) {
    return {v.lanes[0], v.lanes[1], v.lanes[2]};
}
ODOGRAPH_KERNEL inline Eigen::Quaterniond quaternion_of(Quad q) {
    return {q.lanes[3], q.lanes[0], q.lanes[1], q.lanes[2]};
}

template <int A, int B = A, int C = A, int D = A>
ODOGRAPH_KERNEL inline Quad pick(Quad v) {
    return from_lanes(v.lanes[A], v.lanes[B], v.lanes[C], v.lanes[D]);
}

ODOGRAPH_KERNEL inline Quad& operator+=(Quad& a, Quad b) { return a = a + b; }
ODOGRAPH_KERNEL inline Quad& operator-=(Quad& a, Quad b) { return a = a - b; }
ODOGRAPH_KERNEL inline Quad operator*(double factor, Quad v) { return all_lanes(factor) * v; }
ODOGRAPH_KERNEL inline Quad lesser(Quad a, Quad b) { return Quad::where_less(a, b, a, b); }
ODOGRAPH_KERNEL inline Quad greater(Quad a, Quad b) { return Quad::where_less(b, a, a, b); }

/// The sum of the lanes, in every lane.
ODOGRAPH_KERNEL inline Quad total(Quad v) {
    const Quad pairs = v + pick<1, 0, 3, 2>(v);
    return pairs + pick<2, 3, 0, 1>(pairs);
}
ODOGRAPH_KERNEL inline double lane_sum(Quad v) { return total(v).lanes[0]; }
ODOGRAPH_KERNEL inline double length_of(Quad v) { return std::sqrt(total(v * v).lanes[0]); }

/// Ignores the fourth lanes, and gives zero there.
ODOGRAPH_KERNEL inline Quad cross(Quad a, Quad b) {
    return pick<1, 2, 0, 3>(a * pick<1, 2, 0, 3>(b) - pick<1, 2, 0, 3>(a) * b);
}

/// Hamilton's product.
ODOGRAPH_KERNEL inline Quad composed(Quad q, Quad s) {
    const Quad middle =
        pick<0, 1, 2, 0>(q) * pick<3, 3, 3, 0>(s) + pick<1, 2, 0, 1>(q) * pick<2, 0, 1, 1>(s);
    return (pick<3>(q) * s - pick<2, 0, 1, 2>(q) * pick<1, 2, 0, 2>(s)) +
           middle * quad(1, 1, 1, -1);
}
ODOGRAPH_KERNEL inline Quad conjugated(Quad q) { return q * quad(-1, -1, -1, 1); }
ODOGRAPH_KERNEL inline Quad normalized(Quad q) {
    return Quad::all(1.0F / std::sqrt(total(q * q).lanes[0])) * q;
}

ODOGRAPH_KERNEL inline Quad rotated(Quad q, Quad v) {
    const Quad twist = cross(q + q, v);
    return v + pick<3>(q) * twist + cross(q, twist);
}

/// The quaternion of a rotation vector, by a series that holds up to about two radians.
ODOGRAPH_KERNEL inline Quad small_turn(Quad angle_rad) {
    const Quad a2 = lesser(total(angle_rad * angle_rad), all_lanes(4.0));
    const auto term = [](double of_sine, double of_cosine) {
        return quad(of_sine, of_sine, of_sine, of_cosine);
    };
    const Quad tail = term(1.0 / 3840, 1.0 / 384) - a2 * term(1.0 / 645120, 1.0 / 46080);
    const Quad series = term(0.5, 1.0) + a2 * (term(-1.0 / 48, -1.0 / 8) + a2 * tail);
    return series * (angle_rad + quad(0, 0, 0, 1));
}

/// A 3 × 3 matrix, by columns.
using QuadColumns = std::array<Quad, 3>;

ODOGRAPH_KERNEL inline QuadColumns rotation_of(Quad q) {
    return {rotated(q, quad(1, 0, 0)), rotated(q, quad(0, 1, 0)), rotated(q, quad(0, 0, 1))};
}
ODOGRAPH_KERNEL inline Quad times(const QuadColumns& m, Quad v) {
    return m[0] * pick<0>(v) + m[1] * pick<1>(v) + m[2] * pick<2>(v);
}
ODOGRAPH_KERNEL inline Quad row_of(const QuadColumns& m, int row) {
    return from_lanes(m[0].lanes[row], m[1].lanes[row], m[2].lanes[row], 0.0F);
}
ODOGRAPH_KERNEL inline Eigen::Matrix3d matrix_of(const QuadColumns& m) {
    Eigen::Matrix3d matrix;
    for (int i = 0; i < 3; ++i) matrix.col(i) = vector_of(m[i]);
    return matrix;
}

}  // namespace odograph
