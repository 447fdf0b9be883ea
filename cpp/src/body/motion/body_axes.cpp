#include "body/motion/body_axes.hpp"

#include <algorithm>
#include <cmath>

#include "odograph/error.hpp"
#include "signal/scalar.hpp"

namespace odograph {

BodyAxes::BodyAxes(const Params& params, const std::optional<Eigen::Vector3d>& forward_sensor)
    : params_(params),
      same_posture_(std::cos(params.remount_rad)),
      given_(forward_sensor),
      heading_(params.heading, params.loose) {}

const std::vector<BodyOrientation>& BodyAxes::find(const std::vector<GaitInterval>& intervals,
                                                   const std::vector<Motion>& motions) {
    found_.assign(intervals.size(), {});
    work_.assign(intervals.size(), {});
    count_votes(intervals, motions);
    find_forward(intervals);
    for (std::size_t i = 0; i < intervals.size(); ++i)
        heading_.follow(intervals[i], intervals[i].walks(), found_[i]);
    find_sides(intervals);
    return found_;
}

bool BodyAxes::has_shifted(const GaitInterval& step) {
    const Eigen::Vector3d& up = step.rhythm.up_sensor;
    const bool shifted = up.dot(posture_) < same_posture_ * posture_.norm();
    if (shifted) posture_.setZero();
    posture_ += up - posture_ / params_.posture_steps;
    return shifted;
}

bool BodyAxes::is_given(const GaitInterval& interval) const {
    return given_ && std::abs(interval.nav_from_sensor.row(2).dot(*given_)) <
                         std::cos(params_.min_forward_rad) * given_->norm();
}

void BodyAxes::test_given(const GaitInterval& step) {
    if (!given_ || vertical_steps_ < 0 || vertical_steps_ >= params_.forward_check_steps) return;
    vertical_steps_ = is_given(step) ? -1 : vertical_steps_ + 1;
}

void BodyAxes::check_given() const {
    if (vertical_steps_ < params_.forward_check_steps) return;
    throw InputError(
        "forward points nearly straight up or down during the walk, so it shows no direction: give "
        "the sensor axis that points ahead of the wearer, or leave forward out to have it found");
}

std::optional<Eigen::Vector3d> BodyAxes::vote_of(const GaitInterval& step, Motion motion,
                                                 std::complex<double> travel_mps2) const {
    const Rhythm& rhythm = step.rhythm;
    const bool runs = motion == Motion::run;
    const std::complex<double> ahead = travel_mps2 * std::conj(travel_direction(motion));
    Eigen::Vector3d vote =
        step.nav_from_sensor.transpose() * Eigen::Vector3d(ahead.real(), ahead.imag(), 0.0);
    // Without a flight phase it may be a brisk walk, whose anteroposterior amplitude is opposite.
    const bool ambiguous = runs && rhythm.vertical_mps2 < kGravity && vote.dot(votes_.sum) < 0.0;
    if (ambiguous && votes_.sum.norm() > params_.settled_mps2) return std::nullopt;
    return vote;
}

double BodyAxes::twist_evidence(const Eigen::Vector3d& vote) const {
    if (votes_.count < params_.twist_log_odds) return 0.0;
    // The two hypotheses expect a mean vote of one size: along all votes, or along the last few.
    const Eigen::Vector3d mean = votes_.sum / votes_.count;
    const double variance = votes_.squares.trace() / votes_.count - mean.squaredNorm();
    const double log_odds = vote.dot(mean.norm() * recent_.normalized() - mean) / variance;
    return std::isnan(log_odds) ? 0.0 : std::min(log_odds, params_.twist_log_odds);
}

void BodyAxes::remount(const std::vector<GaitInterval>& intervals, std::size_t step, Remount kind) {
    votes_ = {};
    twist_ = 0.0;
    found_[step].doubted = false;
    const bool opens = step > 0 && intervals[step - 1].kind == IntervalKind::lead_in;
    const std::size_t first = opens ? step - 1 : step;
    found_[first].remounted = true;
    found_[first].twisted = kind == Remount::twisted;
    found_[first].doubted = found_[first].shifting = false;
    work_[first].so_far = {};
    for (std::size_t i = first; i-- > 0 && (found_[i].doubted || !intervals[i].walks());) {
        found_[i].shifting = true;
        work_[i].vote.reset();
    }
}

void BodyAxes::count_votes(const std::vector<GaitInterval>& intervals,
                           const std::vector<Motion>& motions) {
    for (std::size_t i = 0; i < intervals.size(); ++i) {
        const GaitInterval& interval = intervals[i];
        BodyOrientation& found = found_[i];
        // A lead-in or lead-out may hold the taking out or putting away of the sensor.
        found.doubted = !interval.is_step() || interval.rhythm.tilt_rad > 0.5 * params_.remount_rad;
        if (interval.is_step()) {
            test_given(interval);
            const auto travel_mps2 = travel_vote(interval, motions[i] == Motion::run, params_.vote);
            found.shifting = interval.rhythm.tilt_rad > params_.remount_rad;
            if (!found.doubted && has_shifted(interval)) remount(intervals, i, Remount::tilted);
            if (!found.shifting) work_[i].vote = vote_of(interval, motions[i], travel_mps2);
            // In a pocket, the vote also turns in backward and sideways steps, but against the
            // pelvis.
            const bool may_twist =
                params_.loose ||
                (params_.vote.on_limb &&
                 (travel_mps2 * std::conj(interval.rhythm.pelvis_acc_mps2)).real() > 0.0);
            if (const auto vote = work_[i].vote) {
                recent_ = params_.recent_memory * recent_ + *vote;
                if (may_twist && !found.doubted) {
                    const double evidence =
                        std::max(interval.rhythm.stride_regularity, 0.0) * twist_evidence(*vote) -
                        params_.twist_allowance;
                    twist_ = std::max(twist_ + evidence, 0.0);
                    found.doubted = evidence > params_.twist_allowance;
                    if (twist_ > params_.twist_log_odds) remount(intervals, i, Remount::twisted);
                }
                votes_.fade(1.0 - 1.0 / params_.memory_steps);
                votes_.add(*vote);
            }
        }
        work_[i].so_far = votes_;
    }
}

void BodyAxes::find_forward(const std::vector<GaitInterval>& intervals) {
    Votes later;
    for (std::size_t i = intervals.size(); i-- > 0;) {
        const GaitInterval& interval = intervals[i];
        if (!interval.walks()) continue;
        const Eigen::Vector3d sum = work_[i].so_far.sum + later.sum;
        const Eigen::Matrix3d squares = work_[i].so_far.squares + later.squares;
        // The sum gives the sign. Backward steps cancel in it but add to the scatter matrix, and
        // one power iteration turns the sum toward that matrix's principal axis.
        const Eigen::Vector3d found = squares * sum;
        const bool given = is_given(interval);
        const Eigen::Vector3d level =
            interval.nav_from_sensor * (given ? given_.value_or(found) : found);
        const double size = level.head<2>().norm();
        if (size > 0.0) {
            found_[i].forward =
                as_complex(level.head<2>()) * std::polar(1.0 / size, -interval.heading_rad);
        }
        found_[i].settled = given || sum.squaredNorm() > params_.settled_steps * squares.trace();
        if (const auto& vote = work_[i].vote) {
            later.add(*vote);
            later.fade(1.0 - 1.0 / params_.memory_steps);
        }
        if (found_[i].remounted) later = {};
    }
}

void BodyAxes::find_sides(const std::vector<GaitInterval>& intervals) {
    // The stance foot pushes the body toward the other one, which lands next.
    for (std::size_t i = 0; i < intervals.size(); ++i) {
        if (intervals[i].is_step()) {
            work_[i].mediolateral_mps =
                (intervals[i].rhythm.mediolateral_mps * std::conj(found_[i].facing(intervals[i])))
                    .imag();
        }
        const bool goes_on = intervals[i].walks() && intervals[i].kind != IntervalKind::lead_in;
        side_score_ = goes_on ? work_[i].mediolateral_mps - params_.side_memory * side_score_ : 0.0;
        work_[i].side_score = side_score_;
    }
    double later = 0.0;
    for (std::size_t i = intervals.size(); i-- > 0;) {
        const double score = work_[i].side_score + later;
        found_[i].side = score > 0.0 ? Side::left : score < 0.0 ? Side::right : Side::unknown;
        later = intervals[i].is_step() ? -params_.side_memory * (later + work_[i].mediolateral_mps)
                                       : 0.0;
    }
}

}  // namespace odograph
