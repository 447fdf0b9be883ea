#include "body/step_assembler.hpp"

#include "body/motion/motion_timeline.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// The part of an interval's time that belongs to a step. A bout's first or last step takes all of
/// its lead-in or lead-out. Where the signal begins or ends in mid-walk, it takes its usual share
/// of the step that was cut off.
double seconds_given(const ModelledInterval& interval, double share) {
    if (interval.flying) return share * interval.prior.period_s;
    return (interval.is_step() || interval.closes ? share : 1.0) * interval.duration_s();
}

/// Turns the magnetic field from the level frame into that of the step's heading.
void copy_field(const ModelledInterval& interval, Step& step) {
    const std::complex<double> facing = interval.orientation.facing(interval);
    const std::complex<double> field = as_complex(interval.field_ut.head<2>()) * std::conj(facing) *
                                       std::polar(1.0, step.heading_rad);
    step.field_ut = {field.real(), field.imag(), interval.field_ut.z()};
    Eigen::Matrix3d body_from_level;
    body_from_level << facing.real(), facing.imag(), 0, -facing.imag(), facing.real(), 0, 0, 0, 1;
    Eigen::Map<Eigen::Matrix3f>(step.field_per_offset.data()) =
        body_from_level.cast<float>() * interval.field_per_offset;
    Eigen::Map<Eigen::Vector3f>(step.sensor_field_ut.data()) = interval.sensor_field_ut;
}

}  // namespace

void StepAssembler::push(const ModelledInterval& next, const SpeedEstimate& estimate,
                         Findings& found) {
    if (landing_) {
        const double after_s = seconds_given(next, params_.after_contact_share);
        landing_->step.length_m += estimate.speed_mps * after_s;
        landing_->moved_s += after_s;
        landing_->step.model_length_m += next.prior.model_mps * after_s;
        add(*landing_, found);
        landing_.reset();
    }
    if (!next.walks()) return;
    slip_rad_ += next.orientation.slip_rad;
    if (next.is_step() || next.closes) {
        const double share =
            next.motion == Motion::run ? params_.run_toe_off_share : params_.walk_toe_off_share;
        found.final_contacts_s.push_back(next.start_s + share * next.duration_s());
    }
    if (next.kind == IntervalKind::lead_out) {
        if (next.closes) add(begin_step(next, estimate), found);
    } else if (next.duration_s() > 0.0) {
        landing_ = begin_step(next, estimate);
    }
}

void StepAssembler::report(Findings& found) {
    if (!std::exchange(spans_grew_, false)) return;
    if (mismatch_) {
        const std::string doubted =
            first_fault_s_ > mismatch_.first_s
                ? ", first at " + seconds_text(first_fault_s_) + ", so it is distrusted "
                : " ";
        found.revise(
            "gyroscope_mismatch",
            "The gyroscope disagrees with the accelerometer" + doubted + mismatch_.text() +
                ". Lengths there come from the accelerometer alone and are less sure, and the "
                "track may be wrong. Check the gyroscope's axes, signs, unit and timing.");
    }
    if (implausible_) {
        found.revise("implausible_gait",
                     "The cadence or the step length fits no human gait " + implausible_.text() +
                         ". Lengths there were kept within human limits, and are far less sure. "
                         "Check the sample rate, the clock and the placement.");
    }
}

StepAssembler::Landing StepAssembler::begin_step(const ModelledInterval& interval,
                                                 const SpeedEstimate& estimate) {
    const double before_s = seconds_given(interval, 1.0 - params_.after_contact_share);
    Step step{interval.start_s, interval.end_s, estimate.speed_mps * before_s, interval.motion,
              interval.orientation.side};
    step.model_length_m = interval.prior.model_mps * before_s;
    step.heading_rad = interval.orientation.heading_rad;
    step.course_rad = step.heading_rad + bearing_of_motion(interval.motion);
    step.heading_slip_rad = std::exchange(slip_rad_, 0.0);
    if (interval.field_ut.allFinite()) copy_field(interval, step);
    step.scale_sigma = std::sqrt(square(estimate.scale_sigma) + square(rate_sigma_));
    step.length_sigma_m = interval.is_step() ? params_.step_sigma_m : params_.edge_sigma_m;
    step.range_mps2 = interval.vertical_range_mps2;
    step.sd_mps2 = interval.vertical_sd_mps2;
    return {step, before_s, estimate.mismatch || (has_gyroscope_ && !interval.has_gyroscope),
            limits_.fits(interval)};
}

void StepAssembler::add(const Landing& landing, Findings& found) {
    Step& step = found.steps.emplace_back(landing.step);
    const double max_length_m = limits_.max_length_m(step.motion, landing.moved_s);
    if (!landing.fits || step.length_m > max_length_m) {
        step.length_m = std::min(step.length_m, max_length_m);
        step.scale_sigma = std::sqrt(square(step.scale_sigma) + square(params_.implausible_sigma));
        implausible_.add(step.start_s, step.end_s);
        spans_grew_ = true;
    }
    if (landing.mismatch) {
        mismatch_.add(step.start_s, step.end_s);
        spans_grew_ = true;
    }
    found.initial_contacts_s.push_back(step.end_s);
    if (rate_sigma_ > 0.0 && !std::exchange(warned_, true)) {
        found.warn("low_rate",
                   "At this sample rate the impacts fall between samples, so lengths are less "
                   "sure. Record at 50 Hz or more.");
    }
}

}  // namespace odograph
