#include "input/correction_finder.hpp"

#include <tuple>
#include <utility>

#include "signal/scalar.hpp"

namespace odograph {
namespace {

std::vector<Warning> warnings_of(const UnitVerdict& verdict, double start_s, double end_s) {
    const auto span_from = [end_s](double from_s) {
        const std::string from = std::isinf(from_s) ? "" : " from " + seconds_text(from_s);
        if (!std::isinf(end_s)) return from + " until " + seconds_text(end_s);
        return from.empty() ? " throughout" : from + " on";
    };
    const std::string span = span_from(start_s);
    std::vector<Warning> all;
    all.reserve(verdict.findings.size() + 1);
    for (const auto& [code, fault, remedy, since_s] : verdict.findings) {
        all.push_back({code, fault});
        all.back()
            .message.append(since_s > start_s ? ", at least" + span_from(since_s) : span)
            .append(". ")
            .append(remedy);
    }
    if (!verdict.refusal.empty()) {
        all.push_back({verdict.refuses_gyr ? "not_si_gyr" : "not_si_acc",
                       "The steps are wrong" + span + ", as " + verdict.refusal + "."});
    }
    return all;
}

}  // namespace

CorrectionFinder::CorrectionFinder(const Params& params, bool has_gyroscope, StatedUnits stated)
    : params_(params), has_gyroscope_(has_gyroscope), stated_(stated), axes_(params.axes) {}

bool CorrectionFinder::wants(const Glance& glance) {
    // A change inside one window shows in full only against the window before that.
    const double earlier_g = std::exchange(recent_g_[1], std::exchange(recent_g_[0], glance.acc_g));
    if (std::abs(std::log(glance.acc_g / earlier_g)) > std::log(params_.range_jump)) return true;
    const bool moving = glance.acc_cv > params_.survey.moving_cv;
    if ((moving ? moving_ : windows_.size() - moving_) < params_.max_windows) return true;
    if (contradicted_s_ || !verdict_.refusal.empty() || !gravity_fits(glance.acc_g, moving) ||
        is_too_heavy(glance.acc_g, glance.acc_cv)) {
        return true;
    }
    if (!has_gyroscope_ || glance.acc_cv < params_.units.moving_cv) return false;
    const double ratio = glance.gyr_sd_radps / glance.acc_cv;
    const bool turns = ratio > params_.units.min_gyr_ratio;
    const bool is_dead =
        correction().drop_gyr || verdict_.gyroscope == UnitVerdict::Gyroscope::dead;
    return turns == is_dead || ratio > params_.units.max_gyr_ratio;
}

bool CorrectionFinder::wants_preview(const Glance& glance) const {
    return windows_.empty() ||
           (glance.acc_cv > params_.survey.moving_cv && moving_ < params_.units.few_windows);
}

std::optional<double> CorrectionFinder::push(const SurveyWindow& window, bool last) {
    windows_.push_back(window);
    measure_window(basis_, params_.survey, windows_.back());
    if (!contradicts(windows_.back())) {
        if (contradicted_s_ && lone_misfit_) misfits_.add(*contradicted_s_, window.start_s);
        contradicted_s_.reset();
        const bool moving = windows_.back().moving;
        if ((moving ? moving_ : windows_.size() - 1 - moving_) < params_.max_windows) {
            judge();
        } else {
            windows_.pop_back();
        }
        return {};
    }
    const SurveyWindow& newest = windows_.back();
    const bool resized = verdict_.refusal.empty() &&
                         (!gravity_fits(newest, correction().acc_scale) || has_other_range(newest));
    const bool is_uniform = newest.greatest_part < params_.uniform_ratio * newest.least_part;
    // A window that straddles a change of size would give the new regime a wrong scale.
    if (!last && (resized ? !is_uniform : !contradicted_s_)) {
        if (contradicted_s_ && lone_misfit_) misfits_.add(*contradicted_s_, window.start_s);
        contradicted_s_ = window.start_s;
        lone_misfit_ = resized;
        windows_.pop_back();
        return {};
    }
    // The first of the two windows may straddle the change, so the second alone begins the regime.
    add_new_warnings(earlier_, warnings_of(last_verdict_, last_start_s_, start_s_));
    was_usable_ |= verdict_.refusal.empty();
    // A gyroscope that was in rad/s does not shrink later. A smooth ride can look as if it had.
    if (moving_ > 0 && correction().gyr_scale == 1.0) params_.units.min_enlarged_share = kInfinity;
    if (has_other_range(windows_.back())) params_.units.min_limb_mean_g = 0.0;
    last_verdict_ = verdict_;
    last_start_s_ = std::exchange(start_s_, contradicted_s_.value_or(window.start_s));
    contradicted_s_.reset();
    windows_.erase(windows_.begin(), windows_.end() - 1);
    axes_ = GyroAxes(params_.axes);
    axes_seen_ = 0;
    judge();
    return start_s_;
}

void CorrectionFinder::move_start(double t_s) { start_s_ = t_s; }

void CorrectionFinder::preview(const SurveyWindow& window) {
    windows_.push_back(window);
    measure_window(basis_, params_.survey, windows_.back());
    if (contradicts(windows_.back())) return windows_.pop_back();
    const auto kept = std::tuple(axes_, axes_seen_, axes_units_, moving_);
    judge();
    std::tie(axes_, axes_seen_, axes_units_, moving_) = kept;
    windows_.pop_back();
    // So little signal may correct the samples, but is no ground for an alarm.
    if (windows_.empty()) verdict_.refusal.clear();
    auto& findings = verdict_.findings;
    const auto is_alarm = [](const auto& finding) { return finding.code == "gyroscope_mismatch"; };
    findings.erase(std::remove_if(findings.begin(), findings.end(), is_alarm), findings.end());
}

SurveyWindows CorrectionFinder::measured(const Correction& basis) {
    const bool stale = basis.differs(std::exchange(basis_, basis));
    SurveyWindows all;
    all.reserve(windows_.size());
    moving_ = 0;
    for (SurveyWindow& window : windows_) {
        if (stale) measure_window(basis_, params_.survey, window);
        moving_ += window.moving ? 1 : 0;
        all.push_back(&window);
    }
    return all;
}

/// Judged afresh each time, so that a mistake in the first windows does not last.
bool CorrectionFinder::is_swapped(Correction basis) {
    basis.swap = false;
    const Swap swap = sensors_swapped(measured(basis), stated_, params_.units);
    if (swap != Swap::maybe) return swap == Swap::yes;
    basis.swap = true;
    return explains_gravity(measured(basis), params_.units);
}

void CorrectionFinder::remember(const Correction& correction) {
    remembered_ = basis_ = verdict_.correction = correction;
}

bool CorrectionFinder::remembered_holds(const Correction& remembered) const {
    const SurveyWindow& newest = windows_.back();
    const bool turns = has_gyroscope_ && newest.acc.cv() > params_.units.moving_cv;
    return std::isinf(start_s_) && moving_ < static_cast<std::size_t>(params_.axes.max_windows) &&
           basis_.swap == remembered.swap && gravity_fits(newest, remembered.acc_scale) &&
           (!turns || turning_fits(newest, remembered.gyr_scale) != remembered.drop_gyr);
}

void CorrectionFinder::judge() {
    judge_windows();
    if (remembered_ && !remembered_holds(*remembered_)) remembered_.reset();
    if (!remembered_ || !verdict_.refusal.empty() || !correction().differs(*remembered_)) return;
    verdict_ = {};
    verdict_.correction = *remembered_;
}

void CorrectionFinder::judge_windows() {
    Correction basis = basis_;
    // Columns do not change places midway, but a stuck or frozen sensor can look as if they had.
    if (has_gyroscope_ && !was_usable_) basis.swap = is_swapped(basis);
    if (basis.swap && (stated_.acc.value_or(1.0) != 1.0 || stated_.gyr.value_or(1.0) != 1.0)) {
        verdict_ = {};
        verdict_.refusal =
            "the accelerometer and the gyroscope seem swapped, as gravity is in the "
            "gyroscope's columns: name the columns with columns= (--columns)";
        return;
    }
    const auto judge_with_basis = [&] {
        verdict_ = judge_units(measured(basis), has_gyroscope_, stated_, params_.units);
        verdict_.correction.swap = basis.swap;
    };
    judge_with_basis();
    if (!verdict_.refusal.empty()) return;
    if (has_gyroscope_ && !correction().drop_gyr) {
        constexpr double kOtherScale = 0.1;
        constexpr double kOtherUnit = 0.55;
        Correction units = correction();
        if (verdict_.gravity_is_levelled && std::abs(std::log(units.acc_scale)) < kOtherUnit) {
            units.acc_scale = 1.0;
        }
        if (units.differs(axes_units_, kOtherScale)) {
            axes_ = GyroAxes(params_.axes);
            axes_seen_ = 0;
            axes_units_ = units;
        }
        for (; axes_seen_ < windows_.size(); ++axes_seen_) {
            const SurveyWindow& window = windows_[axes_seen_];
            if (window.acc.cv() > params_.units.moving_cv) axes_.push(window, units);
        }
        if (std::exchange(basis.gyr_axes, axes_.axes()) != axes_.axes()) judge_with_basis();
        verdict_.correction.gyr_axes = basis.gyr_axes;
    }
    if (basis.swap) {
        verdict_.findings.insert(verdict_.findings.begin(),
                                 {"swapped_sensors", "Gravity is in the gyroscope's columns",
                                  "The two sensors were swapped back."});
    }
    if (!correction().gyr_axes.isIdentity()) {
        verdict_.findings.push_back(
            {"gyr_axes", "The gyroscope's axes differ from the accelerometer's",
             "Its columns were read as " + GyroAxes::text(basis.gyr_axes) +
                 ". If the accelerometer is the one at fault, left and right may be swapped. Check "
                 "the columns' order and signs.",
             axes_.since_s()});
    }
}

bool CorrectionFinder::gravity_fits(double mean_g, bool moving) const {
    return mean_g > params_.min_g && mean_g < (moving ? params_.max_moving_g : params_.max_still_g);
}

bool CorrectionFinder::gravity_fits(const SurveyWindow& window, double acc_scale) const {
    return gravity_fits(acc_scale * window.acc.mean_length() / kGravity, window.moving) &&
           acc_scale * window.least_part > params_.min_part_g * kGravity &&
           acc_scale * window.greatest_part < params_.max_part_g * kGravity &&
           !is_too_heavy(acc_scale * window.acc.mean / kGravity, window.acc.cv());
}

/// Only a limb that swings raises the mean far above gravity, and then its spread is large too.
bool CorrectionFinder::is_too_heavy(double mean_g, double cv) const {
    return mean_g > params_.units.max_mean_g && cv < params_.units.running_cv;
}

bool CorrectionFinder::turning_fits(const SurveyWindow& window, double gyr_scale) const {
    const UnitParams& units = params_.units;
    const double ratio = gyr_scale * window.gyr.sd / window.acc.cv();
    return window.acc.cv() > units.moving_cv && ratio > units.min_gyr_ratio &&
           ratio < units.max_gyr_ratio;
}

/// A limb's readings are too varied for their size to show that the range has doubled or halved.
/// Gravity shows it once the rotation is undone, if it was whole in earlier motion.
bool CorrectionFinder::has_other_range(const SurveyWindow& window) const {
    const Correction& now = correction();
    const auto shows = [&](const SurveyWindow& w, double gravity_g) {
        const double levelled = now.gyr_scale == 1.0  ? w.gravity_as_given
                                : now.gyr_scale < 1.0 ? w.gravity_as_degrees
                                                      : w.gravity_enlarged;
        return w.unbroken && turning_fits(w, now.gyr_scale) &&
               std::abs(now.acc_scale * levelled / (gravity_g * kGravity) - 1.0) <
                   params_.range_tolerance;
    };
    const bool doubled = shows(window, 2.0);
    if (!doubled && !shows(window, 0.5)) return false;
    return std::any_of(windows_.begin(), windows_.end() - 1, [&](const SurveyWindow& w) {
        const double growth = window.acc.mean_length() / w.acc.mean_length();
        return shows(w, 1.0) && (doubled ? growth : 1.0 / growth) > params_.range_jump;
    });
}

/// Whether the newest window needs another correction than the one that earlier windows bear out.
bool CorrectionFinder::contradicts(const SurveyWindow& window) const {
    if (windows_.size() < 2 || window.acc.sd == 0.0) return false;
    const Correction& now = correction();
    const auto any_earlier = [&](auto&& holds) {
        return std::any_of(windows_.begin(), windows_.end() - 1, holds);
    };
    const auto alone = [&] {
        return judge_units({&window}, has_gyroscope_, stated_, params_.units);
    };
    const auto is_sound_alone = [&] {
        const UnitVerdict verdict = alone();
        return verdict.refusal.empty() && verdict.gyroscope == UnitVerdict::Gyroscope::sound &&
               turning_fits(window, verdict.correction.gyr_scale);
    };
    if (!verdict_.refusal.empty()) {
        if (windows_.size() <= params_.units.few_windows && std::isinf(start_s_)) return false;
        if (verdict_.refuses_gyr) return turning_fits(window, last_verdict_.correction.gyr_scale);
        return window.acc.cv() < params_.units.running_cv &&
               gravity_fits(window, last_verdict_.correction.acc_scale);
    }
    if (has_other_range(window)) return true;
    if (!gravity_fits(window, now.acc_scale)) {
        return any_earlier([&](const SurveyWindow& w) { return gravity_fits(w, now.acc_scale); });
    }
    if (!has_gyroscope_) return false;
    if (now.drop_gyr || verdict_.gyroscope == UnitVerdict::Gyroscope::dead) return is_sound_alone();
    if (window.acc.cv() <= params_.units.moving_cv || turning_fits(window, now.gyr_scale) ||
        !any_earlier([&](const SurveyWindow& w) { return turning_fits(w, now.gyr_scale); })) {
        return false;
    }
    const UnitVerdict verdict = alone();
    return verdict.refuses_gyr || verdict.correction.drop_gyr ||
           verdict.gyroscope == UnitVerdict::Gyroscope::dead ||
           verdict.correction.gyr_scale != now.gyr_scale;
}

std::vector<Warning> CorrectionFinder::warnings() const {
    std::vector<Warning> all = earlier_;
    add_new_warnings(all, warnings_of(last_verdict_, last_start_s_, start_s_));
    add_new_warnings(all, warnings_of(verdict_, start_s_, kInfinity));
    if (misfits_) {
        add_new_warnings(
            all,
            {{"not_si_acc",
              "Gravity has the wrong size for a moment, " + misfits_.text() +
                  ". Steps there are unsure. Check the sensor's range setting and its wiring."}});
    }
    return all;
}

}  // namespace odograph
