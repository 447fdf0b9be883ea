#include "leg/leg_stepper.hpp"

#include "signal/scalar.hpp"

namespace odograph {
namespace {

double bearing_of(const Eigen::Vector3d& vector) { return std::atan2(vector.y(), vector.x()); }

}  // namespace

LegScale::LegScale(const Setup& setup) {
    const Model* own = setup.calibration();
    const Model* model = own != nullptr ? own : setup.learned("leg_scale");
    if (model == nullptr) return;
    constexpr double kLargest = 5.0;
    scale = model->value("scale", 1.0 / kLargest, kLargest);
    sigma = model->value("sigma", 0.0, 1.0);
    includes_delay = model->fields.count("delay_corrected") == 0;
}

LegStepper::LegStepper(const Params& params, const Setup& setup, const PivotFilter::Params& filter)
    : params_(params),
      refine_(setup.refine),
      scale_(setup),
      facing_(params.facing, setup.options.forward),
      refiner_(params.refiner, filter, refine_ ? 2 * params.look_ahead_strides : 1) {
    buffer_.reserve(refine_ ? 2 * params.look_ahead_strides : 1);
}

bool LegStepper::push(const Swing& swing, const Calibration& calibration, double now_s,
                      Findings& found) {
    heading_reset_ = heading_reset_ || swing.heading_reset;
    if (swing.remounted || swing.recalibrated) {
        finish(found);
        refiner_.clear();
    }
    if (swing.remounted) facing_.forget_mounting();
    const bool after_stride =
        (*swing.trajectory)[swing.first].t_s - full_stride_s_ < params_.max_stance_s;
    std::optional<LegStride> stride = read_stride(swing, after_stride, params_.stride);
    if (!stride) return false;
    if (stride->displacement.vector_m.head<2>().norm() >= params_.stride.min_length_m)
        full_stride_s_ = stride->initial_contact_s;
    stride->heading_reset = std::exchange(heading_reset_, false);

    const Eigen::Quaterniond sensor_from_nav = stride->nav_from_sensor.conjugate();
    const Eigen::Vector3d up = sensor_from_nav * Eigen::Vector3d::UnitZ();
    if (!facing_.is_same_mounting(up)) {
        finish(found);
        side_score_sum_ = side_strides_ = 0.0;
    }
    const Eigen::Vector3d& displacement_m = stride->displacement.vector_m;
    facing_.push(sensor_from_nav * Eigen::Vector3d(displacement_m.x(), displacement_m.y(), 0.0),
                 up);
    update_side(*stride);
    calibration_ = calibration;
    refiner_.push(swing, calibration.filter, now_s);
    buffer_.push_back({*stride, resumed_s_, now_s, fault_sigma_});
    if (!refine_) {
        finish(found);
    } else if (buffer_.size() == 2 * params_.look_ahead_strides) {
        release(params_.look_ahead_strides, found);
    }
    return true;
}

void LegStepper::widen(double fault_sigma, double since_s) {
    fault_sigma_ = fault_sigma;
    for (auto it = buffer_.rbegin(); it != buffer_.rend() && it->stride.initial_contact_s > since_s;
         ++it)
        it->fault_sigma = fault_sigma;
}

double LegStepper::off_facing_rad(const LegStride& stride) const {
    const double facing_rad = bearing_of(stride.nav_from_sensor * facing_.forward());
    return wrap_angle(bearing_of(stride.displacement.vector_m) - facing_rad +
                      0.5 * stride.turn_rad);
}

void LegStepper::update_side(const LegStride& stride) {
    if (std::abs(stride.turn_rad) > params_.straight_rad ||
        std::abs(off_facing_rad(stride)) > params_.straight_rad) {
        return;
    }
    const double decay = 1.0 - 1.0 / static_cast<double>(params_.look_ahead_strides);
    side_score_sum_ = decay * side_score_sum_ + stride.side_score;
    side_strides_ = decay * side_strides_ + 1.0;
}

void LegStepper::release(std::size_t count, Findings& found) {
    if (count == 0) return;
    refiner_.solve(buffer_.size());
    for (std::size_t i = 0; i < count; ++i)
        emit(buffer_[i], refiner_.refined(buffer_.size() - 1 - i), found);
    buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(count));
}

Motion LegStepper::motion_of(const LegStride& stride, double duration_s) const {
    const double length_m = stride.displacement.vector_m.head<2>().norm();
    if (length_m < params_.stride.min_length_m) return Motion::walk;
    const double off_rad = off_facing_rad(stride);
    if (std::abs(off_rad) > params_.sideways_rad) {
        const Motion sideways = off_rad > 0.0 ? Motion::left : Motion::right;
        const Motion seen = std::abs(off_rad) > params_.backward_rad ? Motion::backward : sideways;
        const bool pivots =
            std::abs(stride.turn_rad) >= params_.turning_rad && length_m <= params_.turning_m;
        if (!pivots || seen == motion_) return seen;
    }
    const double swing_s = stride.initial_contact_s - stride.final_contact_s;
    const double share =
        motion_ == Motion::run ? params_.keep_running_swing_share : params_.run_swing_share;
    // A stride out of rest has no cadence.
    const bool quick = duration_s < params_.quick_stride_s &&
                       stride.final_contact_s - contact_s_ <= params_.max_stance_s;
    const double grounded_mps = quick ? params_.quick_run_mps : params_.run_speed_mps;
    const double min_run_m =
        duration_s * (swing_s > share * duration_s ? params_.slow_run_mps : grounded_mps);
    return length_m > min_run_m ? Motion::run : Motion::walk;
}

double LegStepper::scale_sigma_of(const LegStride& stride, double calibration_variance) const {
    const PivotFilter::Displacement& displacement = stride.displacement;
    const Eigen::Vector3d up = stride.nav_from_sensor.conjugate() * Eigen::Vector3d::UnitZ();
    const double from_lever_arm_m =
        calibration_.lever_arm_sigma_m *
        (displacement.per_calibration.rightCols<3>() * up).head<2>().norm();
    const double correlated_m2 = calibration_variance + square(from_lever_arm_m) +
                                 square(params_.correlated_share * displacement.sigma_m);
    return std::sqrt(square(params_.scale_sigma) + square(calibration_.scale_sigma) +
                     correlated_m2 / displacement.vector_m.head<2>().squaredNorm());
}

bool LegStepper::shows_toe_off(Motion motion) const {
    return motion != Motion::left && motion != Motion::right &&
           (params_.on_foot || motion != Motion::run);
}

Stride LegStepper::foot_parameters(const LegStride& stride, double last_contact_s) const {
    Stride row;
    row.stance_s = stride.final_contact_s - last_contact_s;
    row.swing_s = stride.initial_contact_s - stride.final_contact_s;
    if (stride.clipped_s > params_.max_clipped_s) return row;
    row.max_lift_m = stride.max_lift_m;
    if (!params_.on_foot) return row;
    const Eigen::Vector3d& forward = facing_.forward();
    row.lift_off_angle_deg = stride.pitch_rad(stride.up_at_lift_off, forward) / kDegree;
    row.contact_angle_deg = stride.pitch_rad(stride.up_at_contact, forward) / kDegree;
    return row;
}

bool LegStepper::is_humanly_possible(double length_m, double duration_s, Motion motion) const {
    const bool sprints = motion == Motion::run && duration_s <= params_.max_sprint_stride_s;
    return length_m <= (sprints ? params_.max_stride_m : params_.max_walking_stride_m) &&
           length_m <= params_.max_speed_mps * duration_s;
}

LegStepper::Counted LegStepper::count_stride(const Buffered& buffered, double length_m,
                                             double duration_s, Findings& found) {
    const LegStride& stride = buffered.stride;
    Counted counted{1, length_m,
                    std::hypot(buffered.fault_sigma, params_.sigma_per_clipped_s * stride.clipped_s,
                               params_.sigma_per_missing_s * stride.missing_s),
                    motion_of(stride, duration_s)};
    const bool measured = buffered.fault_sigma <= params_.max_fault_sigma ||
                          stride.innovation_share < params_.sound_innovation_share;
    // A missed stance can put a contact early, so the time between the stances is tested too.
    if (!is_humanly_possible(length_m, duration_s, counted.motion) ||
        !is_humanly_possible(length_m, std::max(duration_s, stride.moving_s), counted.motion)) {
        implausible_.add(stride.final_contact_s, stride.initial_contact_s);
        found.revise("implausible_gait",
                     "Strides came out longer or faster than a human's " + implausible_.text() +
                         ". They were divided, replaced by earlier ones or left out. Check the "
                         "sensor's fit, its range and its clock.");
    } else if (measured) {
        if (counted.fault_sigma < params_.sound_fault_sigma && !stride.follows_loss) {
            sound_ = counted;
            sound_duration_s_ = duration_s;
            sound_moving_s_ = stride.moving_s;
        }
        counted.measured = true;
        return counted;
    }
    if (sound_.count == 0) {
        dropped_m_ += std::min(length_m, params_.max_walking_stride_m);
        return sound_;
    }
    // Where stances were missed, one swing holds several strides.
    const double missed = std::round((stride.moving_s - sound_moving_s_) / sound_duration_s_);
    const double room = std::floor(duration_s / (2.0 * params_.min_step_s));
    const double strides = std::max(1.0, std::min(1.0 + missed, room));
    const bool divides =
        measured && strides > 1.0 &&
        is_humanly_possible(length_m / strides, duration_s / strides, sound_.motion);
    const double each_m = divides ? length_m / strides : sound_.length_m;
    if (!is_humanly_possible(each_m, duration_s / strides, sound_.motion)) return {0};
    return {static_cast<int>(strides), each_m,
            std::max(counted.fault_sigma, params_.substitute_sigma), sound_.motion};
}

void LegStepper::check_cadence(double length_m, double start_s, double end_s, Findings& found) {
    if (length_m >= params_.hurried_stride_m || end_s - start_s >= params_.hurried_stride_s) {
        hurried_run_ = 0;
        return;
    }
    if (hurried_run_ == 0) hurried_since_s_ = start_s;
    hurried_run_ = std::min(hurried_run_ + 1, params_.hurried_strides);
    if (hurried_run_ < params_.hurried_strides) return;
    hurried_.add(hurried_since_s_, end_s);
    if (implausible_) return;
    found.revise("implausible_gait",
                 "Strides had a runner's cadence and a shuffler's length " + hurried_.text() +
                     ". Unless this was festination or running on the spot, the stamps or the "
                     "stated rate make time too short, and the distance is far too short.");
}

void LegStepper::emit(const Buffered& buffered, const StrideRefiner::Refined& refined,
                      Findings& found) {
    const LegStride& stride = buffered.stride;
    const double end_s = stride.initial_contact_s;
    if (end_s < contact_s_ + 2.0 * params_.min_step_s) return;
    Eigen::Vector3d displacement_m = scale_.scale * refined.displacement_m;
    if (scale_.includes_delay) displacement_m.head<2>() *= refined.delay_factor;
    const double length_m = displacement_m.head<2>().norm();

    const double swing_s = std::max(end_s - stride.final_contact_s, params_.min_step_s);
    const bool continues = stride.final_contact_s - contact_s_ <= params_.max_stance_s &&
                           contact_s_ >= buffered.resumed_s;
    const double first_stride_s = params_.first_stride_swings * swing_s;
    const double start_s =
        continues ? contact_s_ : std::max({contact_s_, buffered.resumed_s, end_s - first_stride_s});
    if (!continues) motion_ = Motion::walk;
    const Counted counted =
        count_stride(buffered, length_m, continues ? end_s - start_s : first_stride_s, found);

    if (continues) check_cadence(length_m, start_s, end_s, found);

    // A turn between strides counts too, but across a restart the heading is held.
    const auto facing_rad = [this](const Eigen::Quaterniond& nav_from_sensor) {
        return bearing_of(nav_from_sensor * facing_.forward());
    };
    const double from_rad = facing_rad(stride.nav_from_sensor_before);
    const double to_rad = facing_rad(stride.nav_from_sensor);
    if (!stride.heading_reset) heading_rad_ += wrap_angle(from_rad - nav_heading_rad_);
    const double turn_rad = wrap_angle(to_rad - from_rad) + refined.added_turn_rad;
    nav_heading_rad_ = to_rad;
    const bool timed = counted.measured && shows_toe_off(counted.motion) &&
                       stride.missing_s <= params_.max_missing_s;
    const double last_contact_s = std::exchange(measured_contact_s_, timed ? end_s : kNan);
    if (counted.count == 0) return;
    Stride row;
    if (timed)
        row = foot_parameters(stride, continues && !stride.follows_loss ? last_contact_s : kNan);

    const double side_score = side_score_sum_ / (side_strides_ + params_.side_prior_strides);
    const bool side_known = std::abs(side_score) >= params_.min_side_score;
    const auto side = [&](bool ipsilateral) {
        return !side_known                         ? Side::unknown
               : (side_score > 0.0) == ipsilateral ? Side::left
                                                   : Side::right;
    };
    Step step;
    const double share = 0.5 / counted.count;
    step.length_m = 0.5 * counted.length_m;
    step.rise_m = step.length_m / length_m * displacement_m.z();
    step.terrain = refined.terrain;
    step.course_rad = heading_rad_ + turn_rad + wrap_angle(bearing_of(displacement_m) - to_rad);
    if (const Eigen::Vector3d& field = stride.field_ut; field.allFinite()) {
        const std::complex<double> horizontal = std::complex<double>(field.x(), field.y()) *
                                                std::polar(1.0, heading_rad_ + turn_rad - to_rad);
        step.field_ut = {horizontal.real(), horizontal.imag(), field.z()};
    }
    const double stance_rad = heading_rad_ + turn_rad;
    step.heading_slip_rad = stride.heading_reset ? kPi : 0.0;
    step.motion = motion_ = counted.motion;
    step.scale_sigma =
        std::hypot(scale_.sigma.value_or(scale_sigma_of(stride, refined.calibration_variance)),
                   counted.fault_sigma);
    if (stride.follows_loss && end_s - contact_s_ < params_.max_interruption_s) {
        const double walked_m = (end_s - contact_s_) * sound_.length_m / sound_duration_s_;
        dropped_m_ += std::max(0.0, walked_m - counted.count * counted.length_m);
    } else if (stride.ends_loss) {
        dropped_m_ += counted.length_m;
    }
    step.length_sigma_m =
        std::sqrt(share) * std::hypot(stride.displacement.sigma_m, std::exchange(dropped_m_, 0.0));
    if (!continues)
        rest_s_ =
            std::max(rest_s_, std::min(start_s + params_.rest_after_s, stride.final_contact_s));
    contact_s_ = start_s;
    for (int left = counted.count - 1; left >= 0; --left) {
        const double stride_end_s = end_s - left * (end_s - start_s) / counted.count;
        double midpoint_s = 0.5 * (contact_s_ + stride_end_s);
        if (!refine_ && counted.count == 1) {
            const double soonest_s = buffered.known_s - params_.max_delay_s;
            const double shortest_s =
                std::max(params_.min_step_s, step.length_m / params_.max_speed_mps);
            midpoint_s = std::max(midpoint_s, std::min(soonest_s, end_s - shortest_s));
        }
        for (const bool ipsilateral : {false, true}) {
            step.start_s = ipsilateral ? midpoint_s : contact_s_;
            step.end_s = ipsilateral ? stride_end_s : midpoint_s;
            step.side = side(ipsilateral);
            step.heading_rad = heading_rad_ += share * turn_rad;
            // The leg stands alike in each stance, so a magnetometer's offset turns with it.
            const auto ahead = std::polar(1.0F, static_cast<float>(stance_rad - heading_rad_));
            step.field_per_offset = {
                ahead.real(), ahead.imag(), 0, -ahead.imag(), ahead.real(), 0, 0, 0, 1};
            found.steps.push_back(step);
            step.heading_slip_rad = 0.0;
        }
        row.start_s = rest_s_;
        row.end_s = rest_s_ = std::min(stride_end_s + params_.rest_after_s, buffered.known_s);
        row.length_m = counted.length_m;
        row.side = side(true);
        found.strides.push_back(row);
        contact_s_ = stride_end_s;
    }
    found.final_contacts_s.push_back(stride.final_contact_s);
    found.initial_contacts_s.push_back(end_s);
}

}  // namespace odograph
