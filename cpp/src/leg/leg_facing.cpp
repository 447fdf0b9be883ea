#include "leg/leg_facing.hpp"

#include <Eigen/Geometry>

#include "odograph/error.hpp"

namespace odograph {

bool LegFacing::is_same_mounting(const Eigen::Vector3d& up) const {
    return up.dot(up_) > std::cos(params_.remount_rad);
}

void LegFacing::check_stated() const {
    if (vertical_strides_ < params_.forward_check_strides) return;
    throw InputError(
        "forward points nearly straight up or down while the foot is on the ground, so it shows no "
        "direction: give "
        "the sensor axis that points ahead of the wearer, or leave forward out to have it found");
}

void LegFacing::push(const Eigen::Vector3d& displacement_m, const Eigen::Vector3d& up) {
    if (!is_same_mounting(up)) {
        up_ = up;
        reference_axis_ = displacement_m.normalized();
        sector_sums_m_ = {};
    }
    if (stated_) {
        forward_ = *stated_;
        if (vertical_strides_ >= 0 && vertical_strides_ < params_.forward_check_strides) {
            const bool is_vertical =
                std::abs(up.dot(forward_.normalized())) > std::cos(params_.min_forward_rad);
            vertical_strides_ = is_vertical ? vertical_strides_ + 1 : -1;
        }
        return;
    }
    const Eigen::Vector3d second_axis = up_.cross(reference_axis_);
    const std::complex<double> in_plane(displacement_m.dot(reference_axis_),
                                        displacement_m.dot(second_axis));
    const double decay = 1.0 - displacement_m.norm() / params_.memory_m;
    for (auto& sum : sector_sums_m_) sum *= decay;
    sector_sums_m_[(std::lround(std::arg(in_plane) * kSectors / (2.0 * kPi)) + kSectors) %
                   kSectors] += in_plane;

    std::complex<double> best;
    for (int i = 0; i < kSectors; ++i) {
        const auto sum = sector_sums_m_[i] + sector_sums_m_[(i + 1) % kSectors] +
                         sector_sums_m_[(i + 2) % kSectors];
        if (std::norm(sum) > std::norm(best)) best = sum;
    }
    forward_ = best.real() * reference_axis_ + best.imag() * second_axis;
}

}  // namespace odograph
