#include "input/change_row.hpp"

#include <algorithm>

#include "input/fault_spans.hpp"
#include "input/row_buffer.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// How much more unlike a body's readings a row is under `before` than under `after`.
double misfit_saved(const ImuBlock& block, std::size_t row, const Correction& before,
                    const Correction& after) {
    constexpr double kUsual_radps = 0.7;
    constexpr double kNoise_radps = 0.02;
    // A swinging limb's acceleration lies far from gravity under any correction, and tells little.
    constexpr double kFar = 0.35;
    const ImuBlock rows = before.sorted(block);
    const double acc_g = row_of(rows.acc, row).norm() / kGravity;
    const double gyr = rows.gyr != nullptr ? row_of(rows.gyr, row).norm() : 0.0;
    const double calm =
        1.0 / (1.0 + square(std::min(before.gyr_scale, after.gyr_scale) * gyr / kUsual_radps));
    const auto misfit = [&](const Correction& correction) {
        return calm * std::min(std::abs(std::log(correction.acc_scale * acc_g)), kFar) +
               std::abs(std::log((correction.gyr_scale * gyr + kNoise_radps) / kUsual_radps));
    };
    const double saved = misfit(before) - misfit(after);
    return std::isfinite(saved) ? saved : 0.0;
}

/// The logarithm of how much rougher the step to a row is if the scale changes there by `ratio`.
/// Only where the unit does change is that step the smoother for it. Amid rough steps it tells
/// less.
double roughening(const double* values, std::size_t row, double ratio) {
    constexpr double kSmooth = 0.02;
    if (values == nullptr) return 0.0;
    const auto roughness = [&](std::size_t at, double scale) {
        const Eigen::Vector3d next = scale * row_of(values, at);
        const auto last = row_of(values, at - 1);
        return (next - last).norm() / (next.norm() + last.norm());
    };
    const double usual = kSmooth + roughness(row - 1, 1.0) + roughness(row + 1, 1.0);
    const double log_ratio =
        std::log((usual + roughness(row, ratio)) / (usual + roughness(row, 1.0)));
    return std::isfinite(log_ratio) ? log_ratio : 0.0;
}

}  // namespace

std::optional<std::size_t> change_row(const ImuBlock& rows, double rate_hz,
                                      const Correction& before, const Correction& after) {
    // The roughness at the change counts as much as the misfit of this much signal.
    constexpr double kRoughness_s = 0.3;
    const double acc_ratio = after.acc_scale / before.acc_scale;
    const double gyr_ratio = after.gyr_scale / before.gyr_scale;
    if (acc_ratio == 1.0 && gyr_ratio == 1.0) return {};
    const ImuBlock sorted = before.sorted(rows);
    std::optional<std::size_t> best;
    double least = kInfinity;
    double sum = 0.0;
    for (std::size_t row = 2; row + 1 < rows.size; ++row) {
        const double rougher =
            roughening(sorted.acc, row, acc_ratio) + roughening(sorted.gyr, row, gyr_ratio);
        if (const double cost = sum + kRoughness_s * rate_hz * rougher; cost < least) {
            least = cost;
            best = row;
        }
        sum += misfit_saved(rows, row, before, after);
    }
    return best;
}

}  // namespace odograph
