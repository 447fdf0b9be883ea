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
      twist_(params.twist),
      heading_(params.heading, params.loose) {}

const std::vector<BodyOrientation>& BodyAxes::find(const std::vector<GaitInterval>& intervals,
                                                   const std::vector<Motion>& motions) {
    found_.assign(intervals.size(), {});
    work_.assign(intervals.size(), {});
    for (std::size_t i = 0; i < intervals.size(); ++i) {
        // Between the steps, the sensor may be taken out or put away.
        found_[i].doubted = true;
        if (intervals[i].is_step()) count_vote(intervals, i, motions[i]);
        work_[i].so_far = votes_;
    }
    find_forward(intervals);
    for (std::size_t i = 0; i < intervals.size(); ++i)
        heading_.follow(intervals[i], intervals[i].walks(), found_[i]);
    find_sides(intervals);
    return found_;
}

void BodyAxes::keep(Archive& archive) {
    constexpr double kLargestSum = 1e9;
    archive.total("steps", votes_.count);
    archive.vector("sum_mps2", votes_.sum, kLargestSum);
    archive.vector("scatter", votes_.squares, kLargestSum);
    archive.vector("sum_of_up", posture_, kLargestSum);
}

bool BodyAxes::has_shifted(const GaitInterval& step) {
    const Eigen::Vector3d& up = step.rhythm.up_sensor;
    const bool shifted = up.dot(posture_) < same_posture_ * posture_.norm();
    if (shifted) posture_.setZero();
    posture_ += up - posture_ / params_.memory_steps;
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

TwistDetector::Outcome BodyAxes::test_twist(const GaitInterval& step, const Eigen::Vector3d& vote,
                                            std::complex<double> travel_mps2) {
    // The variance of fewer votes means little.
    constexpr double kLeastVotes = 6.0;
    // In a pocket, the vote also turns in backward and sideways steps, but against the pelvis.
    const bool counts =
        votes_.count > kLeastVotes &&
        (params_.loose || (travel_mps2 * std::conj(step.rhythm.pelvis_acc_mps2)).real() > 0.0);
    const double count = std::max(votes_.count, 1.0);
    const Eigen::Vector3d mean = votes_.sum / count;
    return twist_.push(vote, counts ? std::max(step.rhythm.stride_regularity, 0.0) : 0.0,
                       step.heading_rad, mean, votes_.squares.trace() / count - mean.squaredNorm());
}

void BodyAxes::remount(const std::vector<GaitInterval>& intervals, std::size_t step, Remount kind) {
    votes_ = {};
    twist_.restart();
    const bool opens = step > 0 && intervals[step - 1].kind == IntervalKind::lead_in;
    const std::size_t first = opens ? step - 1 : step;
    found_[first].remounted = true;
    found_[first].twisted = kind == Remount::twisted;
    found_[first].doubted = false;
    work_[first].so_far = {};
    // The move began where the doubts did.
    for (std::size_t i = first; i > 0 && found_[i - 1].doubted; --i) {
        found_[i - 1].shifting = true;
        work_[i - 1].vote.reset();
    }
}

void BodyAxes::count_vote(const std::vector<GaitInterval>& intervals, std::size_t i,
                          Motion motion) {
    const GaitInterval& step = intervals[i];
    BodyOrientation& found = found_[i];
    test_given(step);
    found.doubted = step.rhythm.tilt_rad > 0.5 * params_.remount_rad;
    found.shifting = step.rhythm.tilt_rad > params_.remount_rad;
    if (found.shifting) return;
    if (!found.doubted && has_shifted(step)) remount(intervals, i, Remount::tilted);
    const auto travel_mps2 = travel_vote(step, motion == Motion::run, params_.vote);
    const auto vote = work_[i].vote = vote_of(step, motion, travel_mps2);
    if (!vote) return;
    if (params_.vote.on_limb && !found.doubted) {
        const TwistDetector::Outcome outcome = test_twist(step, *vote, travel_mps2);
        found.doubted = outcome == TwistDetector::Outcome::doubted;
        if (outcome == TwistDetector::Outcome::twisted) remount(intervals, i, Remount::twisted);
    }
    votes_.fade(1.0 - 1.0 / params_.memory_steps);
    votes_.add(*vote);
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
