#include "input/units.hpp"

#include "input/fault_spans.hpp"
#include "signal/quantile.hpp"

namespace odograph {
namespace {

constexpr const char* kNoGravity =
    "the acceleration has no gravity in it, or is in an unknown unit: give the raw accelerometer, "
    "not linear, user or free acceleration, or state acc_unit= (--acc-unit)";
constexpr const char* kStateAcc = "To settle it: acc_unit= (--acc-unit).";
constexpr const char* kStateGyr = "To settle it: gyr_unit= (--gyr-unit).";

constexpr double kFrozenCv = 1e-9;

using Feature = double SurveyWindow::*;

struct Limits {
    double low;
    double high;
    bool hold(double value) const { return value >= low && value <= high; }
};

/// Over the windows in which the feature is a number. It is NaN if there are none.
template <typename Of>
double quantile_over(const SurveyWindows& windows, double share, Of&& feature) {
    std::vector<double> values;
    values.reserve(windows.size());
    for (const SurveyWindow* window : windows) {
        if (const double value = feature(*window); !std::isnan(value)) values.push_back(value);
    }
    return values.empty() ? kNan : quantile_of(std::move(values), share);
}

template <typename Of>
double median_over(const SurveyWindows& windows, Of&& feature) {
    return quantile_over(windows, 0.5, feature);
}

/// The checks, on windows that are sorted into still and moving.
class UnitJudge {
public:
    UnitJudge(const SurveyWindows& windows, const StatedUnits& stated, const UnitParams& params)
        : params_(params), stated_(stated) {
        SurveyWindows frozen;
        for (const SurveyWindow* window : windows) {
            (window->moving                 ? moving_
             : window->acc.cv() > kFrozenCv ? still_
                                            : frozen)
                .push_back(window);
        }
        // A frozen sensor looks still at any value, so it counts only if there is nothing else.
        if (moving_.empty() && still_.empty()) still_ = frozen;
        size_ = median_over(still_.empty() ? moving_ : still_,
                            [](const SurveyWindow& w) { return w.acc.mean; });
        cv_ = median_over(moving_, [](const SurveyWindow& w) { return w.acc.cv(); });
    }

    Swap swapped() const {
        if (!like_gravity(&SurveyWindow::gyr, stated_.gyr.value_or(1.0))) return Swap::no;
        const double cv_share = median_over(
            liveliest(), [](const SurveyWindow& w) { return w.gyr.norm_cv / w.acc.norm_cv; });
        // A gyroscope that is frozen has one size too, but no noise.
        if (median_over(moving_, [](const SurveyWindow& w) { return w.gyr.cv(); }) < kFrozenCv &&
            like_gravity(&SurveyWindow::acc, 1.0))
            return Swap::no;
        if (moving_.empty()) return !(cv_share > 1.0) && lacks_gravity() ? Swap::yes : Swap::no;
        if (cv_share < params_.swap_cv_share) return Swap::yes;
        const bool unlike = cv_ > params_.running_cv && !like_gravity(&SurveyWindow::acc, 1.0);
        // An accelerometer whose length is the steadier gives way only to a long record.
        const bool may_yield = cv_share <= 1.0 || moving_.size() > 2 * params_.few_windows;
        if (!(unlike && may_yield) && !lacks_gravity()) return Swap::no;
        // No turn is as fast as gravity in m/s2.
        const double size = median_over(moving_, [](const SurveyWindow& w) { return w.gyr.mean; });
        return cv_share <= 1.0 && mean_g().hold(size / kGravity) ? Swap::yes : Swap::maybe;
    }

    UnitVerdict verdict(bool has_gyroscope) {
        if (lacks_gravity()) {
            verdict_.refusal = kNoGravity;
        } else {
            const Feature levelled = has_gyroscope ? check_gyroscope() : nullptr;
            if (verdict_.refusal.empty()) check_accelerometer(levelled);
        }
        if (!verdict_.refusal.empty()) {
            verdict_.correction = {};
            verdict_.findings.clear();
        }
        return std::move(verdict_);
    }

private:
    /// The best measure of gravity, its usual range, and whether the gyroscope bears it out.
    struct Gravity {
        double size;
        Limits limits;
        bool explained;
    };

    const SurveyWindows& liveliest() const { return moving_.empty() ? still_ : moving_; }
    Limits mean_g() const { return {params_.min_mean_g, params_.max_mean_g}; }
    Limits rest_mps2() const { return {params_.min_rest_mps2, params_.max_rest_mps2}; }

    bool like_gravity(SurveyWindow::Size SurveyWindow::* sensor, double unit) const {
        const auto median = [&](auto&& feature) {
            return median_over(liveliest(),
                               [&](const SurveyWindow& w) { return feature(w.*sensor); });
        };
        using Size = SurveyWindow::Size;
        const double size = median([](const Size& s) { return s.mean; });
        return (mean_g().hold(size / unit) || mean_g().hold(size / unit / kGravity)) &&
               median([&](const Size& s) { return std::abs(s.mean - size); }) <
                   params_.gravity_scatter * size &&
               median([](const Size& s) { return s.cv(); }) < params_.max_cv;
    }

    bool lacks_gravity() const {
        if (!still_.empty() && rest_mps2().hold(size_)) return false;
        const double allowance = mean_g().hold(size_ / kGravity) ? 2.0 : 1.0;
        return size_ < params_.min_mean_g || cv_ > allowance * params_.max_cv;
    }

    double share_left(const SurveyWindows& windows, Feature levelled) const {
        return median_over(windows,
                           [&](const SurveyWindow& w) { return w.*levelled / w.acc.mean; });
    }

    void find(const char* code, const std::string& fault, const std::string& remedy) {
        verdict_.findings.push_back({code, fault, remedy});
    }

    void find_mismatch(UnitVerdict::Gyroscope state, const std::string& fault) {
        verdict_.gyroscope = state;
        find("gyroscope_mismatch", "The gyroscope " + fault,
             "The result may be wrong. Check that it works, its unit, and that its axes are the "
             "accelerometer's.");
    }

    /// Returns the feature that shows gravity with the rotation undone, or null if none does.
    Feature check_gyroscope() {
        const auto ratio_of = [](const SurveyWindow& w) { return w.gyr.sd / w.acc.cv(); };
        const auto speed_of = [](const SurveyWindow& w) {
            return std::hypot(w.gyr.mean, w.gyr.sd);
        };
        const double ratio = moving_.empty() ? kInfinity : median_over(moving_, ratio_of);
        const double speed = median_over(liveliest(), speed_of);
        const auto too_fast = [&](double scale, Feature levelled) {
            return scale * speed > params_.max_gyr_radps ||
                   (share_left(liveliest(), levelled) < params_.min_levelled_share &&
                    scale * ratio > params_.max_gyr_ratio);
        };
        if (too_fast(1.0, &SurveyWindow::gravity_as_given)) {
            if (too_fast(kDegree, &SurveyWindow::gravity_as_degrees) ||
                stated_.gyr.value_or(1.0) != 1.0) {
                verdict_.refusal =
                    "the gyroscope reads too much for its unit, so it may be in raw counts: give "
                    "gyr_unit= (--gyr-unit), the rad/s of one count";
                verdict_.refuses_gyr = true;
                return nullptr;
            }
            // A range setting that is a few times off makes it too fast, but too slow as deg/s.
            if (ratio * kDegree < params_.min_gyr_ratio) {
                find_mismatch(UnitVerdict::Gyroscope::at_odds, "turns far too fast for the motion");
                return nullptr;
            }
            verdict_.correction.gyr_scale = kDegree;
            find("gyr_unit", "The gyroscope was read as deg/s",
                 std::string("As rad/s it does not fit the turning of gravity. ") + kStateGyr);
            if (moving_.empty() || ratio * kDegree <= params_.brisk_gyr_ratio) {
                return &SurveyWindow::gravity_as_degrees;
            }
            find_mismatch(UnitVerdict::Gyroscope::at_odds, "turns too fast even as deg/s");
            return nullptr;
        }
        constexpr double kUpperQuartile = 0.75;
        const bool reads_zero =
            !moving_.empty() && quantile_over(moving_, kUpperQuartile, speed_of) == 0.0;
        if (reads_zero && cv_ > params_.moving_cv / 2.0) {
            verdict_.correction.drop_gyr = true;
            find("no_gyroscope", "The gyroscope reads zero while the sensor moves",
                 "It was left out. Switch it on.");
            return nullptr;
        }
        if (!(cv_ > params_.moving_cv) ||
            quantile_over(moving_, kUpperQuartile, ratio_of) > params_.min_gyr_ratio) {
            return &SurveyWindow::gravity_as_given;
        }
        const bool is_signal = median_over(moving_, [](const SurveyWindow& w) {
                                   return w.gyr_step / w.gyr.sd;
                               }) < params_.noise_step;
        if (share_left(moving_, &SurveyWindow::gravity_enlarged) > params_.min_enlarged_share &&
            ratio / kDegree > 2.0 * params_.min_gyr_ratio &&
            (is_signal || stated_.gyr == kDegree)) {
            verdict_.correction.gyr_scale = 1.0 / kDegree;
            find("gyr_unit", "The gyroscope is 57 times too small for the motion",
                 std::string("It was in rad/s, not deg/s. ") + kStateGyr);
            return &SurveyWindow::gravity_enlarged;
        }
        find_mismatch(UnitVerdict::Gyroscope::dead, "barely turns while the sensor moves");
        return nullptr;
    }

    Gravity gravity(Feature levelled) const {
        const auto count = [&](auto&& holds) {
            return static_cast<std::size_t>(std::count_if(moving_.begin(), moving_.end(), holds));
        };
        const double whole = median_over(moving_, [&](const SurveyWindow& w) {
            return levelled != nullptr && w.unbroken ? w.*levelled : kNan;
        });
        const bool few = std::isnan(whole) || count([](const SurveyWindow* w) {
                                                  return w->unbroken;
                                              }) < params_.few_windows;
        const double max_miss = 1.0 - params_.min_levelled_share;
        const bool running = cv_ > params_.running_cv;
        const auto is_near = [&](double size) { return std::abs(whole / size - 1.0) < max_miss; };
        if (!still_.empty()) return {size_, rest_mps2(), few || is_near(size_)};
        if (count([](const SurveyWindow* w) { return !std::isnan(w->acc_at_stance); }) >=
            params_.few_windows) {
            const double stance =
                median_over(moving_, [](const SurveyWindow& w) { return w.acc_at_stance; });
            const bool agree = std::abs(whole / stance - 1.0) < params_.stance_error;
            return {agree && !rest_mps2().hold(stance) ? whole : stance, rest_mps2(),
                    few || is_near(stance)};
        }
        // Only on a limb is the plain mean much larger than gravity.
        const bool upright = rest_mps2().hold(size_) || rest_mps2().hold(size_ * kGravity);
        if (whole > size_ / params_.max_running_g && !upright) {
            return {whole,
                    few || running ? Limits{params_.min_brief_mps2, params_.max_brief_mps2}
                                   : Limits{params_.min_levelled_mps2, params_.max_levelled_mps2},
                    true};
        }
        return {size_,
                {params_.min_mean_g * kGravity,
                 (running ? params_.max_running_g : params_.max_mean_g) * kGravity},
                few || !upright || whole > params_.min_levelled_share * size_};
    }

    void check_accelerometer(Feature levelled) {
        const Gravity found = gravity(levelled);
        if (!found.explained) {
            find_mismatch(UnitVerdict::Gyroscope::at_odds, "does not explain how gravity turns");
            const auto first =
                std::find_if(moving_.begin(), moving_.end(), [&](const SurveyWindow* w) {
                    return std::abs(w->*levelled / found.size - 1.0) >
                           1.0 - params_.min_levelled_share;
                });
            if (first != moving_.begin() && first != moving_.end())
                verdict_.findings.back().since_s = (*first)->start_s;
        }
        verdict_.gravity_is_levelled = found.limits.low != params_.min_rest_mps2;
        double& scale = verdict_.correction.acc_scale;
        const double applied = stated_.acc.value_or(1.0);
        const Limits in_g{params_.min_mean_g,
                          std::max(params_.max_mean_g, found.limits.high / kGravity)};
        for (const auto& [name, unit] : {std::pair{"g", kGravity}, std::pair{"m/s2", 1.0}}) {
            if (unit == applied || !in_g.hold(found.size / applied * unit / kGravity)) continue;
            scale = unit / applied;
            find("acc_unit", std::string("The accelerometer was read as ") + name,
                 "Gravity reads " + digits_text(found.size / applied, 3) + ". " + kStateAcc);
        }
        const bool times_g = found.limits.hold(found.size / kGravity) && levelled != nullptr &&
                             found.limits.high <= params_.max_brief_mps2 &&
                             cv_ > params_.running_cv;
        if (!stated_.acc && (times_g || rest_mps2().hold(found.size / kGravity))) {
            scale = 1.0 / kGravity;
            find("acc_unit", "The accelerometer is 9.81 times too large", "It was in m/s2, not g.");
        }
        const double size = found.size * scale;
        // A stated unit is kept in the recording, and the analysis looks again.
        if (found.limits.hold(size) || stated_.acc) return;
        // A wrong range setting is off by a power of two, which is more exact than measured
        // gravity.
        const double range = std::exp2(std::round(std::log2(size / kGravity)));
        const bool is_range = range != 1.0 && range <= params_.max_range_error &&
                              std::abs(size / range / kGravity - 1.0) < params_.calibration_error;
        scale *= is_range ? 1.0 / range : kGravity / size;
        constexpr Limits kMilliG{900.0, 1100.0};
        if (verdict_.gravity_is_levelled && size_ < params_.min_limb_mean_g * kGravity &&
            cv_ > params_.running_cv) {
            // What is left of gravity after a rough removal looks like this.
            verdict_.refusal = kNoGravity;
        } else if (is_range || size < params_.max_range_error * kGravity) {
            find("gravity_size", "Gravity reads " + digits_text(size, 3) + " m/s2",
                 "The accelerometer was scaled to 9.81. Check its range setting and calibration.");
        } else if (verdict_.correction.gyr_scale != 1.0 && !stated_.gyr && !kMilliG.hold(size)) {
            verdict_.refusal =
                "the values seem to be raw counts: give acc_unit= (--acc-unit) and gyr_unit= "
                "(--gyr-unit), the m/s2 and the rad/s of one count";
        } else {
            // Without rest, gravity reads too high, and most sensors give a power of two for it.
            const double binary = std::exp2(std::floor(std::log2(size)));
            const bool is_rough = found.limits.low == params_.min_mean_g * kGravity;
            const bool is_binary =
                is_rough && binary > kMilliG.high && size < params_.max_walking_g * binary;
            if (is_binary) scale *= size / binary;
            find("acc_unit", "The accelerometer seems to be in counts",
                 "It was scaled by gravity (" + digits_text(is_binary ? binary : size, 5) +
                     "). Give the exact acc_unit= (--acc-unit).");
        }
    }

    const UnitParams& params_;
    const StatedUnits& stated_;
    SurveyWindows still_;
    SurveyWindows moving_;
    double size_;  ///< The mean acceleration, at rest if there is any.
    double cv_;    ///< The acceleration's CV in motion; NaN without motion.
    UnitVerdict verdict_;
};

}  // namespace

Swap sensors_swapped(const SurveyWindows& windows, const StatedUnits& stated,
                     const UnitParams& params) {
    return windows.empty() ? Swap::no : UnitJudge(windows, stated, params).swapped();
}

bool explains_gravity(const SurveyWindows& windows, const UnitParams& params) {
    constexpr double kMost = 0.75;
    const auto fits = [&](double acc_unit, double gyr_unit, Feature levelled) {
        return quantile_over(windows, kMost, [&](const SurveyWindow& w) {
                   const double ratio = gyr_unit * w.gyr.sd / w.acc.cv();
                   if (!w.moving) return kNan;
                   if (ratio < params.min_gyr_ratio || ratio > params.max_gyr_ratio) return 1.0;
                   return std::abs(acc_unit * w.*levelled / kGravity - 1.0);
               }) < params.swap_gravity_error;
    };
    const auto fits_in = [&](double acc_unit) {
        return fits(acc_unit, 1.0, &SurveyWindow::gravity_as_given) ||
               fits(acc_unit, kDegree, &SurveyWindow::gravity_as_degrees);
    };
    return fits_in(1.0) || fits_in(kGravity);
}

UnitVerdict judge_units(const SurveyWindows& windows, bool has_gyroscope, const StatedUnits& stated,
                        const UnitParams& params) {
    if (windows.empty()) return {};
    return UnitJudge(windows, stated, params).verdict(has_gyroscope);
}

}  // namespace odograph
