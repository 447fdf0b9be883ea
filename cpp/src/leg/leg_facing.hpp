#pragma once

#include <Eigen/Core>
#include <array>
#include <complex>
#include <optional>

#include "io/archive.hpp"
#include "odograph/constants.hpp"

namespace odograph {

/// Estimates the forward direction in sensor axes: the direction in which most strides go.
class LegFacing {
public:
    struct Params {
        double memory_m = 2000.0;  ///< Older strides fade by 1/e over this distance.
        /// A stance tilted this far is a new mounting, and restarts the estimate.
        double remount_rad = 50.0 * kDegree;
        /// A stated forward within this angle of the vertical in stance shows no direction.
        double min_forward_rad = 0.5;
        /// If it is that near the vertical in so many first strides, it is refused.
        int forward_check_strides = 2;
    };

    /// `stated` is the user's forward, in sensor axes, and overrules the strides.
    LegFacing(const Params& params, const std::optional<Eigen::Vector3d>& stated)
        : params_(params), stated_(stated) {}

    /// Whether a stance with this vertical, in sensor axes, is of the mounting seen so far.
    bool is_same_mounting(const Eigen::Vector3d& up) const;
    /// The next stride begins a new estimate.
    void forget_mounting() { up_.setZero(); }
    /// Adds a stride's horizontal displacement and the vertical at its end, both in sensor axes.
    void push(const Eigen::Vector3d& displacement_m, const Eigen::Vector3d& up);
    /// The forward direction in sensor axes; neither of unit length nor exactly horizontal.
    const Eigen::Vector3d& forward() const { return forward_; }
    /// Throws InputError if the first strides have shown the stated forward to be near the
    /// vertical.
    void check_stated() const;
    void keep(Archive& archive);

private:
    static constexpr int kSectors = 16;

    Params params_;
    std::optional<Eigen::Vector3d> stated_;
    /// The first strides in which the stated forward was near the vertical; -1 once it was not.
    int vertical_strides_ = 0;

    Eigen::Vector3d up_ = Eigen::Vector3d::Zero();
    Eigen::Vector3d reference_axis_ =
        Eigen::Vector3d::Zero();  ///< Sectors are counted from this direction.
    std::array<std::complex<double>, kSectors> sector_sums_m_{};
    Eigen::Vector3d forward_ = Eigen::Vector3d::UnitX();
};

}  // namespace odograph
