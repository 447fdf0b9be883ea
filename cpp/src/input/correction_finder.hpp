#pragma once

#include <optional>

#include "input/fault_spans.hpp"
#include "input/glance.hpp"
#include "input/gyro_axes.hpp"
#include "input/units.hpp"

namespace odograph {

/// Finds the correction of units and axes from windows of signal, and notices when it changes.
///
/// A regime is a stretch with one correction. Its first windows settle that. Each later one is only
/// held against it, and two in a row that it cannot explain begin a new regime. So does one in
/// which gravity has another size throughout.
class CorrectionFinder {
public:
    struct Params {
        SurveyParams survey;
        UnitParams units;
        GyroAxes::Params axes;
        /// A regime keeps so many still windows, and so many moving ones.
        std::size_t max_windows = 40;
        double min_g = 0.75;        ///< The acceleration's mean length is never less.
        double max_still_g = 1.33;  ///< The acceleration's mean length is no more at rest.
        double max_moving_g = 3.5;  ///< The acceleration's mean length is no more in motion.
        double min_part_g =
            0.6;  ///< The acceleration's mean length over any one second is no less.
        double max_part_g =
            6.0;  ///< The acceleration's mean length over any one second is no more.
        /// A window whose seconds differ in size by less than this factor holds no change of unit.
        double uniform_ratio = 1.7;
        /// Under another range, levelled gravity is twice or half its size to within this share.
        double range_tolerance = 0.15;
        double range_jump =
            1.5;  ///< The acceleration's mean length then changes by this factor or more.
    };

    CorrectionFinder(const Params& params, bool has_gyroscope, StatedUnits stated = {});

    /// Whether a window could change anything. Ask for each in turn.
    bool wants(const Glance& glance);
    /// Takes a whole window with its readings. If a new regime has begun, returns the start of the
    /// first window that showed it. The `last` one needs no second to bear it out.
    std::optional<double> push(const SurveyWindow& window, bool last);
    /// Whether it knows so little that the last seconds should count before their window is whole.
    bool wants_preview(const Glance& glance) const;
    /// Lets a window count until the next one comes.
    void preview(const SurveyWindow& window);
    /// Begins with the correction of an earlier run. It holds until a window speaks against it, or
    /// there are enough to judge by.
    void remember(const Correction& correction);
    /// Places the start of the current regime more exactly.
    void move_start(double t_s);

    const Correction& correction() const { return verdict_.correction; }
    const UnitVerdict& verdict() const { return verdict_; }
    /// When the current regime began; minus infinity for the first.
    double regime_start_s() const { return start_s_; }
    bool is_settled() const { return moving_ >= params_.max_windows; }
    /// Why no part of the signal can be corrected. It is empty if some part can.
    std::string refusal() const { return was_usable_ ? "" : verdict_.refusal; }
    /// The time in lone windows that the correction does not fit.
    double unsure_s() const { return misfits_.total_s; }
    std::vector<Warning> warnings() const;

private:
    bool is_swapped(Correction basis);
    void judge();
    void judge_windows();
    bool remembered_holds(const Correction& remembered) const;
    SurveyWindows measured(const Correction& basis);
    bool gravity_fits(double mean_g, bool moving) const;
    bool gravity_fits(const SurveyWindow& window, double acc_scale) const;
    bool is_too_heavy(double mean_g, double cv) const;
    bool turning_fits(const SurveyWindow& window, double gyr_scale) const;
    bool has_other_range(const SurveyWindow& window) const;
    bool contradicts(const SurveyWindow& window) const;

    Params params_;
    bool has_gyroscope_;
    StatedUnits stated_;

    std::vector<SurveyWindow> windows_;
    Correction basis_;  ///< The swap and the axes that `windows_` are measured with.
    std::size_t moving_ = 0;
    UnitVerdict verdict_;
    std::optional<Correction> remembered_;
    GyroAxes axes_;
    std::size_t axes_seen_ = 0;  ///< How many of the windows `axes_` has had.
    Correction axes_units_;      ///< The units in which it had them.

    double start_s_ = -kInfinity;
    std::optional<double> contradicted_s_;  ///< The start of the last window, if that did not fit.
    UnitVerdict last_verdict_;              ///< The verdict on the regime before this one.
    double last_start_s_ = -kInfinity;
    std::vector<Warning> earlier_;  ///< The warnings of the regimes before that.
    bool was_usable_ = false;
    bool lone_misfit_ = false;  ///< In the window that did not fit, gravity had the wrong size.
    FaultSpans misfits_;
    std::array<double, 2> recent_g_{kNan, kNan};  ///< The size of the last two glances.
};

}  // namespace odograph
