#pragma once

#include <functional>

#include "odograph/pipeline/calibrate.hpp"

namespace odograph {

struct ScaleFitParams {
    double leg_sigma = 0.01;   ///< Relative SD of the scale between walks of one person's leg.
    double walk_sigma = 0.03;  ///< Relative SD of the scale between walks, off the leg.
    double run_sigma = 0.04;   ///< Relative SD of the scale between runs, off the leg.
    double max_sigma = 0.5;    ///< The scatter of the spans raises those SDs to at most this.
    /// SD of a span's length that comes from where its first and last step are cut.
    double ends_sigma_m = 0.2;
    double span_sigma = 0.015;  ///< Relative SD of a span's length, however long it is.
    /// A gait is fitted from a span if it makes up at least this share of the span's steps.
    double min_gait_share = 0.2;
    /// The exponent is fitted if the fastest span is more than this many times the slowest.
    double several_speeds = 1.15;
    double speed_margin = 1.15;  ///< The fit is trusted up to this factor beyond its speeds.
    double log_scale_prior_sigma = 1.0;  ///< Prior SD of the logarithm of the scale.
    double exponent_prior_sigma = 0.15;  ///< Prior SD of the exponent of speed.
    double min_value = -0.9;             ///< The least logarithm of the scale, and exponent.
    double max_value = 1.0;              ///< The greatest logarithm of the scale, and exponent.
    double inertial_prior_sigma = 0.04;  ///< Prior SD of the log scale of the measured velocity.
    double max_inertial = 0.6;           ///< That log scale is limited to this, either way.
    /// The known walks are to come out within this share of their length.
    double tolerance = 0.01;
    /// Where they do not, the measured velocity's log scale is fitted again with this prior SD.
    double forced_inertial_sigma = 0.4;
    double disagreement = 0.1;      ///< A larger residual of the log length gives a warning.
    double difference_step = 0.01;  ///< The step of the finite differences.
    int iterations = 3;             ///< The number of Gauss-Newton steps.
};

/// The steps of a known walk under a profile, and whether by the step-length model alone.
using StepsUnder =
    std::function<std::vector<Step>(std::size_t walk, const Profile& profile, bool prior_only)>;

/// Adds the default method's personal scale to a profile, so that known walks come out at their
/// length. It first fits the step-length model alone, which steady walking rests on, and then the
/// velocity that the IMU measures at starts and turns. Each span is weighed by how sure its length
/// is. The spans, a list for each walk, must have passed `check_known_spans`.
Calibrated fit_personal_scale(const Profile& base,
                              const std::vector<std::vector<KnownDistance>>& spans,
                              const StepsUnder& steps_under, const ScaleFitParams& params = {});

}  // namespace odograph
