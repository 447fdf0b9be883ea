#pragma once

#include <deque>
#include <memory>

#include "method/setup.hpp"
#include "navigation/gps_length_model.hpp"

namespace odograph {

/// Cuts the steps into stretches, compares each with the GPS, and calibrates the step-length model
/// on those that can be trusted. A stretch grows piece by piece until its positions are precise
/// enough, and until then calibrates a copy of the model.
class GpsCalibration {
public:
    struct Params {
        GpsJudge::Params judge;
        double piece_s = 25.0;  ///< A stretch is judged each time it has grown by this much.
        /// A stretch ends once its positions give the scale with this relative SD.
        double target_sigma = 0.015;
        double longest_s = 300.0;   ///< A stretch ends at this length at the latest.
        double max_pause_s = 0.5;   ///< A longer time between two steps ends a stretch.
        double max_delay_s = 30.0;  ///< No step is reported later than this after its end.
    };

    /// Without a `model`, it ignores all fixes.
    GpsCalibration(const Params& params, const Setup& setup, std::unique_ptr<GpsLengthModel> model);

    /// Fixes come in order of time, and before the steps that end after them.
    void push(const GpsFix& fix);
    void learn(const Step& step);
    /// No more steps come for now.
    void flush();
    /// Drops the fixes that no step can still need.
    void forget_before(double now_s);
    void correct(Step& step) const;
    /// Saves or restores the calibration, and the fixes that wait. The open stretch ends there.
    void keep(Archive& archive);

    /// The user's profile, or a new one, with what was learned. Empty where nothing was.
    std::optional<Profile> profile() const;
    /// Whether there were fixes and stretches, but no stretch was trusted.
    bool distrusts() const { return judged_ && !calibrated_; }

private:
    /// The start of the open stretch that gives the most precise scale.
    struct Stretch {
        std::size_t steps = 0;
        std::optional<GpsJudge::Evidence> evidence;
    };

    /// Ends the stretches that are ready, or with `all` every one.
    void settle(bool all);
    Stretch best_stretch();
    void calibrate(GpsLengthModel& model, const Stretch& stretch) const;

    Params params_;
    Profile base_;
    GpsJudge judge_;
    std::unique_ptr<GpsLengthModel> model_;  ///< Has learned from the stretches that have ended.
    /// Has learned from the open stretch too. Null while nothing is trusted.
    std::unique_ptr<GpsLengthModel> calibrated_;
    std::deque<GpsFix> pending_fixes_;
    std::vector<Step> steps_;
    std::vector<GpsFix> fixes_;
    double piece_start_s_ = 0.0;
    bool judged_ = false;
    bool trusted_ = false;  ///< Whether `model_` has learned anything.
};

}  // namespace odograph
