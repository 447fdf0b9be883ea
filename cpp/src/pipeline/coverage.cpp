#include "pipeline/coverage.hpp"

#include "signal/scalar.hpp"

namespace odograph {
namespace {

constexpr std::array<std::pair<std::string_view, double Coverage::Times::*>, 9> kCoverageTimes = {{
    {"duration_s", &Coverage::Times::duration_s},
    {"moving_s", &Coverage::Times::moving_s},
    {"missing_s", &Coverage::Times::missing_s},
    {"long_gaps_s", &Coverage::Times::long_gaps_s},
    {"unsure_s", &Coverage::Times::unsure_s},
    {"uncounted_s", &Coverage::Times::uncounted_s},
    {"distrusted_s", &Coverage::Times::distrusted_s},
    {"irregular_s", &Coverage::Times::irregular_s},
    {"rejected_s", &Coverage::Times::rejected_s},
}};

}  // namespace

void Coverage::cover(const Step& step) {
    if (counted_.empty() || step.start_s > counted_.back().end_s) {
        counted_.push_back({step.start_s, step.end_s});
    }
    counted_.back().end_s = counted_until_s_ = std::max(counted_until_s_, step.end_s);
}

void Coverage::add(const Step& step) {
    distance_m_ += step.length_m;
    stepping_s_ += step.duration_s();
    shared_error_m_ += step.scale_sigma * step.length_m;
    own_error_m2_ += square(step.length_sigma_m);
}

void Coverage::judge_until(double t_s, std::deque<RhythmMonitor::Window>& rhythmic) {
    const auto forget_before = [this](double start_s) {
        while (!counted_.empty() && counted_.front().end_s < start_s) counted_.pop_front();
    };
    for (; !rhythmic.empty() && rhythmic.front().end_s <= t_s; rhythmic.pop_front()) {
        const auto [start_s, end_s] = rhythmic.front();
        forget_before(start_s);
        double counted_s = 0.0;
        for (auto run = counted_.begin(); run != counted_.end() && run->start_s < end_s; ++run) {
            counted_s += std::min(run->end_s, end_s) - std::max(run->start_s, start_s);
        }
        if (counted_s >= params_.min_counted_share * (end_s - start_s)) continue;
        // A lone window that holds a few steps is the edge of a bout.
        const bool follows_another = start_s - params_.max_seam_s < last_uncounted_s_;
        last_uncounted_s_ = end_s;
        if (counted_s > 0.0 && !follows_another) continue;
        uncounted_.add(start_s, end_s);
        uncounted_.total_s -= counted_s;
    }
    forget_before(t_s - params_.max_delay_s);
}

void Coverage::Times::add_growth(const Times& before, const Times& after) {
    for (const auto& [name, time] : kCoverageTimes)
        this->*time += std::max(after.*time - before.*time, 0.0);
}

void Coverage::Times::keep(Archive& archive) {
    for (const auto& [name, time] : kCoverageTimes) archive.total(name, this->*time);
}

void Coverage::keep(Archive& archive) {
    archive.total("distance_m", distance_m_);
    archive.total("shared_sigma_m", shared_error_m_);
    archive.total("independent_variance_m2", own_error_m2_);
    archive.total("stepping_s", stepping_s_);
    archive.time("last_step_s", counted_until_s_);
    // All rhythm up to there has been judged.
    if (archive.restores()) counted_.push_back({-kInfinity, counted_until_s_});
}

Coverage::Times Coverage::times(const LostTime& lost, const Findings& found, double moving_s,
                                double duration_s) const {
    return {duration_s,      moving_s,
            lost.missing_s,  lost.long_gaps_s,
            lost.unsure_s,   uncounted_.total_s,
            distrusted_s_,   found.irregular.total_s - found.rejected_s,
            found.rejected_s};
}

std::array<double, 2> Coverage::interval_m(const Times& times) const {
    // Errors that the steps share add up, and their own errors add in squares.
    const double half_m = kNormal95 * std::sqrt(square(shared_error_m_) + own_error_m2_);
    const double own_mps = stepping_s_ > 0.0 ? distance_m_ / stepping_s_ : 0.0;
    const double speed_mps = std::max(params_.usual_speed_mps, params_.speed_margin * own_mps);
    const double seen_s =
        std::max(times.duration_s - times.missing_s - times.long_gaps_s, stepping_s_);
    const double walking_share =
        std::max(params_.min_walking_share, stepping_s_ > 0.0 ? stepping_s_ / seen_s : 0.0);
    // With a faulty signal all steps may be lost, which is more than lengths are likely to err.
    const double missed_s = (1.0 - params_.unsure_share) * times.unsure_s + times.missing_s +
                            walking_share * times.long_gaps_s + times.uncounted_s;
    const double aperiodic_s =
        stepping_s_ > 0.0 ? 0.0 : std::min(times.moving_s, params_.max_aperiodic_s);
    const double unsure_m =
        params_.unsure_share *
        (speed_mps * (times.unsure_s + times.distrusted_s) + own_mps * times.irregular_s);
    const double doubtful_mps =
        own_mps > 0.0 ? std::min(speed_mps, params_.doubtful_margin * own_mps) : speed_mps;
    return {std::max(0.0, distance_m_ - half_m - unsure_m),
            distance_m_ + half_m + unsure_m + speed_mps * missed_s +
                doubtful_mps * times.rejected_s + params_.aperiodic_speed_mps * aperiodic_s};
}

std::vector<Warning> Coverage::warnings(const Findings& found) const {
    std::vector<Warning> all;
    if (uncounted_.total_s >= params_.min_uncounted_s) {
        all.push_back(
            {"uncounted_motion",
             "Rhythmic motion gave no steps for " + seconds_text(uncounted_.total_s) +
                 ", between " + seconds_text(uncounted_.first_s) + " and " +
                 seconds_text(uncounted_.last_s) +
                 ". If it was walking, and not cycling or the like, the distance is too short. "
                 "Check the placement."});
    }
    const double least_s = params_.max_irregular_share * (stepping_s_ + found.rejected_s);
    if (found.irregular.total_s > std::max(least_s, params_.min_uncounted_s)) {
        all.push_back({"irregular_steps",
                       "The contacts are irregular " + found.irregular.text() +
                           ". Steps there may be missed or invented. Very slow or halting gait "
                           "looks like this, and so do many turns, stairs and some exercise."});
    }
    if (all.empty() && found.warnings.empty() &&
        shared_error_m_ > params_.max_scale_sigma * distance_m_) {
        all.push_back(
            {"unsure_lengths",
             "The steps were found, but their lengths may be off by half or more, as in a "
             "strong limp or with constant turning. Calibrate, or use a sensor on the foot."});
    }
    return all;
}

}  // namespace odograph
