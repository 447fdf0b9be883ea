#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/fault_spans.hpp"
#include "input/survey.hpp"

namespace odograph {

/// The limits of the checks on units. They lie between what real recordings show and what each
/// mistake does to them. A CV is the acceleration's SD over its mean, and the gyroscope's ratio is
/// its SD in rad/s over that CV: people give 0.6 to 7.
struct UnitParams {
    double min_mean_g = 0.62;  ///< The mean acceleration over seconds is no less, even in bending.
    double max_mean_g = 1.75;  ///< The mean acceleration is no more, even on a brisk foot.
    double max_running_g = 2.6;       ///< The mean acceleration is no more, even in a sprint.
    double min_rest_mps2 = 9.1;       ///< An uncalibrated sensor reads at least this at rest.
    double max_rest_mps2 = 10.95;     ///< An uncalibrated sensor reads at most this at rest.
    double min_levelled_mps2 = 8.3;   ///< Gravity is at least this once the rotation is undone.
    double max_levelled_mps2 = 11.4;  ///< Gravity is at most this once the rotation is undone.
    double min_brief_mps2 = 6.1;   ///< The least levelled gravity in a stride or two, or in a run.
    double max_brief_mps2 = 14.0;  ///< The most levelled gravity in a stride or two, or in a run.
    double max_cv = 2.5;           ///< The CV exceeds this only without gravity.
    double moving_cv = 0.12;       ///< With a larger CV, the gyroscope must turn.
    double running_cv = 0.7;       ///< A larger CV means running, or a swinging limb.
    double min_gyr_ratio = 0.2;    ///< With a smaller ratio, the gyroscope reads too little.
    double brisk_gyr_ratio = 9.0;  ///< A larger ratio is doubtful.
    double max_gyr_ratio = 15.0;   ///< With a larger ratio, the gyroscope may read too much.
    double max_gyr_radps = 20.0;   ///< No limb keeps up a larger RMS rate.
    /// If the gyroscope is wrong, less than this share of gravity is left after levelling.
    double min_levelled_share = 0.8;
    /// A gyroscope is enlarged only if at least this share of gravity is then left.
    double min_enlarged_share = 0.6;
    double noise_step = 1.1;  ///< Readings that step by so many SDs are noise.
    /// Gravity measured in stance may be off by this share, because the impact leaks into it.
    double stance_error = 0.1;
    /// The size of gravity differs between windows by less than this share.
    double gravity_scatter = 0.3;
    /// The sensors are swapped if the length of the gyroscope's reading varies by less than this
    /// share of what the accelerometer's does.
    double swap_cv_share = 0.6;
    /// A doubtful swap must leave gravity right to within this share.
    double swap_gravity_error = 0.2;
    /// A swinging limb's mean acceleration is less only if gravity was removed.
    double min_limb_mean_g = 0.62;
    double max_walking_g = 1.15;   ///< Off the leg, the mean acceleration of a walk is no more.
    double max_range_error = 4.0;  ///< Gravity that is more times too large than this is in counts.
    double calibration_error =
        0.05;  ///< Gravity this near a power of two of its size shows a wrong range.
    std::size_t few_windows = 3;  ///< Fewer windows than this are no steady walk.
};

/// The SI values by which a reader has already multiplied, where the units were stated.
struct StatedUnits {
    std::optional<double> acc;
    std::optional<double> gyr;
};

/// What some windows of signal say about the sensor's units.
struct UnitVerdict {
    /// The message is `fault`, the time span, and `remedy`.
    struct Finding {
        std::string code;
        std::string fault;
        std::string remedy;
        /// When the fault first showed, unless that was in the first motion.
        double since_s = -kInfinity;
    };
    enum class Gyroscope { sound, dead, at_odds };

    Correction correction;
    Gyroscope gyroscope = Gyroscope::sound;
    /// The size of gravity was measured with the gyroscope's help, so wrong axes may have spoilt
    /// it.
    bool gravity_is_levelled = false;
    std::vector<Finding> findings;
    std::string refusal;       ///< Unless it is empty, no correction is possible, and it says why.
    bool refuses_gyr = false;  ///< The refusal is about the gyroscope.
};

using SurveyWindows = std::vector<const SurveyWindow*>;

enum class Swap { no, maybe, yes };

/// Whether gravity is in the gyroscope's columns, as the windows were measured. A long turn can
/// look like gravity in g: the answer is then `maybe`, and `explains_gravity` decides.
Swap sensors_swapped(const SurveyWindows& windows, const StatedUnits& stated,
                     const UnitParams& params);

/// Whether, in usual units, undoing the gyroscope's rotation leaves gravity in most moving windows.
bool explains_gravity(const SurveyWindows& windows, const UnitParams& params);

/// Checks units against physics: gravity has one size, and the gyroscope must explain its turning.
/// The verdict has the scales alone, with neither a swap nor other axes.
UnitVerdict judge_units(const SurveyWindows& windows, bool has_gyroscope, const StatedUnits& stated,
                        const UnitParams& params);

}  // namespace odograph
