#pragma once

#include <Eigen/Core>
#include <cmath>

#include "io/archive.hpp"
#include "odograph/constants.hpp"

namespace odograph {

/// How the sensor sits on the leg, told by the vertical in sensor axes. Only strides can show a new
/// mounting: a leg that rests at another tilt is sitting or lying.
class LegMounting {
public:
    struct Params {
        /// A stance further than this from the mounting's vertical is off the mounting. Smaller
        /// finds smaller slips, but takes more changes of gait for one.
        double tolerance_rad = 25.0 * kDegree;
        int remount_strides = 2;  ///< So many strides in a row off the mounting are a remounting.
    };

    explicit LegMounting(const Params& params)
        : params_(params), min_cosine_(std::cos(params.tolerance_rad)) {}

    const Eigen::Vector3d& up() const { return up_; }
    bool holds(const Eigen::Vector3d& up) const { return up.dot(up_) >= min_cosine_; }

    /// Takes the vertical of a stance, and whether a stride led to it. Returns whether the mounting
    /// is new. Until a stride has confirmed a mounting, it follows every stance.
    bool push(const Eigen::Vector3d& up, bool after_stride) {
        if (holds(up)) {
            if (after_stride) strides_left_ = params_.remount_strides;
            return false;
        }
        if (after_stride && strides_left_ > 0) --strides_left_;
        if (strides_left_ > 0) return false;
        up_ = up;
        return true;
    }

    void keep(Archive& archive) {
        bool confirmed = strides_left_ > 0;
        archive.vector("up", up_, 1.0);
        archive.flag("confirmed_by_strides", confirmed);
        if (archive.restores() && confirmed) strides_left_ = params_.remount_strides;
    }

private:
    Params params_;
    double min_cosine_;
    Eigen::Vector3d up_ = Eigen::Vector3d::Zero();
    int strides_left_ = 0;  ///< The strides off the mounting that it takes to replace it.
};

}  // namespace odograph
