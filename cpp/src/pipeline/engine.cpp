#include "pipeline/engine.hpp"

#include "odograph/error.hpp"
#include "pipeline/option_checks.hpp"
#include "pipeline/parameter_checks.hpp"

namespace odograph {
namespace {

/// No receiver reports a speed or an accuracy this large, in SI units.
constexpr double kMaxFixValue = 1e4;

/// Null where GPS has nothing to calibrate, or cannot see the walk.
std::unique_ptr<GpsLengthModel> gps_model_of(const Method& method, const Setup& setup) {
    if (method.make_gps_model == nullptr || setup.options.treadmill.value_or(false) ||
        setup.internals.prior_only)
        return nullptr;
    return method.make_gps_model(setup);
}

void turn_step(Step& step, double angle_rad) {
    step.heading_rad += angle_rad;
    step.course_rad += angle_rad;
    const auto [along, left, up] = step.field_ut;
    const double cosine = std::cos(angle_rad);
    const double sine = std::sin(angle_rad);
    step.field_ut = {cosine * along - sine * left, sine * along + cosine * left, up};
}

}  // namespace

std::vector<GpsFix> usable_gps_fixes(const std::vector<GpsFix>& fixes, double last_s) {
    constexpr double kPole_deg = 90.0;
    std::vector<GpsFix> taken;
    for (GpsFix fix : fixes) {
        const bool placeholder = fix.lat == 0.0 && fix.lon == 0.0;
        if (placeholder || std::isnan(fix.lat) || std::isnan(fix.lon)) continue;
        if (!std::isfinite(fix.t_s) || std::abs(fix.lat) > kPole_deg ||
            std::abs(fix.lon) > 4.0 * kPole_deg) {
            throw InputError(
                "a GPS fix needs a time in seconds, lat within ±90 and lon within ±180: give "
                "decimal degrees, latitude first");
        }
        if (fix.t_s <= last_s) continue;
        last_s = fix.t_s;
        // Phones write a negative number for unknown, or an accuracy of zero.
        if (!(fix.speed_mps >= 0.0 && fix.speed_mps < kMaxFixValue)) fix.speed_mps = kNan;
        fix.accuracy_m = fix.accuracy_m > 0.0 ? std::min(fix.accuracy_m, kMaxFixValue) : kNan;
        taken.push_back(fix);
    }
    return taken;
}

Engine::Engine(const Options& options, bool refine, Internals internals)
    : setup_(checked_options(options), refine, std::move(internals)),
      params_(engine_params(setup_)),
      method_(checked_method(setup_.options, refine)),
      has_gyroscope_(options.has_gyroscope),
      input_(params_.input, options.rate_hz, method_.max_rate_hz, has_gyroscope_, refine, *this,
             method_.needs_gyroscope),
      gps_(params_.gps_calibration, setup_, gps_model_of(method_, setup_)),
      coverage_(params_.coverage),
      position_(position_params(), params_.gps_fusion, has_gyroscope_, options.start) {
    check_parameters(options.placement, method_.name, options.params);
    setup_.rate_hz = input_.rate_hz();
    pipeline_ = method_.make(setup_);
    for (const auto& [name, value] : setup_.internals.overrides) {
        if (setup_.listed_parameters().count(name) > 0) continue;
        throw InputError("this placement and method have no parameter '" + name + "'");
    }
}

void Engine::take_samples(const ImuSample* samples, std::size_t count) {
    if (splice_ && !splice_->crossed) {
        push_across_splice(samples, count);
    } else {
        pipeline_->push(samples, count, found);
    }
    take_new_steps();
    if (setup_.refine) return;
    const double now_s = samples[count - 1].t_s;
    gps_.forget_before(now_s);
    position_.stand_until(now_s - params_.coverage.max_delay_s);
    coverage_.judge_until(now_s - params_.coverage.max_delay_s, input_.rhythm.windows);
}

void Engine::end_stretch() {
    if (splice_ && splice_->reached && !splice_->crossed) return;
    pipeline_->flush(found);
    take_new_steps();
    if (setup_.refine) return;
    gps_.flush();
    coverage_.judge_until(kInfinity, input_.rhythm.windows);
}

/// What the pipeline has learned about the sensor no longer holds, so a new one takes over.
double Engine::change_correction(const Correction& correction, double since_s) {
    // What a live pipeline still holds back is from the rows that will be given again.
    if (setup_.refine || std::isinf(since_s)) {
        pipeline_->flush(found);
        pipeline_->finish(found);
        take_new_steps();
    }
    const double again_s = std::max(since_s, coverage_.counted_until_s());
    if (again_s > since_s) coverage_.distrust(again_s - since_s);
    for (auto* times_s : {&found.initial_contacts_s, &found.final_contacts_s}) {
        while (!times_s->empty() && times_s->back() > again_s) times_s->pop_back();
    }
    // The old pipeline's complaints are about a fault that has now been corrected.
    if (!(input_.corrector().finder().regime_start_s() > -kInfinity)) found.warnings.clear();
    setup_.options.has_gyroscope =
        has_gyroscope_ && (!correction.drop_gyr || method_.needs_gyroscope);
    pipeline_ = method_.make(setup_);
    splice_.reset();
    heading_offset_rad_ = std::isinf(coverage_.counted_until_s()) ? 0.0 : kNan;
    return again_s;
}

void Engine::take_new_steps() {
    if (!setup_.refine) {
        for (const Hole& hole : input_.holes) {
            if (!replaying_) position_.push(hole);
        }
        input_.holes.clear();
    }
    while (steps_seen_ < found.steps.size()) {
        Step& step = found.steps[steps_seen_];
        if (splice_ && step.end_s <= splice_->last_s + splice_->jump_s) {
            step.start_s -= splice_->jump_s;
            step.end_s -= splice_->jump_s;
        }
        if (is_given_already(step)) {
            found.steps.erase(found.steps.begin() + static_cast<std::ptrdiff_t>(steps_seen_));
            continue;
        }
        ++steps_seen_;
        if (std::exchange(heading_runs_on_, false)) step.heading_slip_rad = 0.0;
        if (std::isnan(heading_offset_rad_)) {
            heading_offset_rad_ = last_heading_rad_ - step.heading_rad;
            step.heading_slip_rad = kPi;
        }
        if (heading_offset_rad_ != 0.0) turn_step(step, heading_offset_rad_);
        last_heading_rad_ = step.heading_rad;
        coverage_.cover(step);
        gps_.learn(step);
        if (setup_.refine) continue;
        gps_.correct(step);
        position_.place(step);
    }
}

void Engine::take_steps(std::vector<Step>& steps) {
    steps.swap(found.steps);
    steps_seen_ = 0;
    for (const Step& step : steps) coverage_.add(step);
}

std::vector<GpsFix> Engine::push_gps(const std::vector<GpsFix>& fixes) {
    std::vector<GpsFix> taken = usable_gps_fixes(fixes, last_fix_s_);
    for (const GpsFix& fix : taken) {
        last_fix_s_ = fix.t_s;
        gps_.push(fix);
        if (!setup_.refine) position_.push(fix);
    }
    return taken;
}

void Engine::push_fixes(const std::vector<MappedFix>& fixes) {
    if (setup_.refine) return;
    // The samples' times run on where the sensor's clock has begun anew, and the fixes' must too.
    for (MappedFix fix : fixes) {
        fix.t_s += input_.corrector().clock().added();
        position_.push(fix);
    }
}

void Engine::finish() {
    flush();
    const CorrectionFinder& finder = input_.corrector().finder();
    if (!finder.refusal().empty()) throw InputError(finder.refusal());
    if (!input_.has_usable()) {
        throw InputError("the recording has no sample that is a number: check its columns");
    }
    if (finder.correction().drop_gyr && std::isinf(finder.regime_start_s())) {
        Options without_gyroscope = setup_.options;
        without_gyroscope.has_gyroscope = false;
        checked_method(without_gyroscope, setup_.refine);
    }
    pipeline_->finish(found);
    take_new_steps();
    gps_.flush();
    coverage_.judge_until(kInfinity, input_.rhythm.windows);
    if (!setup_.refine) return;
    for (Step& step : found.steps) gps_.correct(step);
}

Coverage::Times Engine::own_times() const {
    return coverage_.times(input_.lost_time(), found, input_.moving_s(), input_.duration_s());
}

Coverage::Times Engine::times() const {
    Coverage::Times all = earlier_times_;
    all.add_growth(replayed_times_, own_times());
    return all;
}

std::vector<Warning> Engine::warnings() const {
    std::vector<Warning> all = input_.warnings();
    add_new_warnings(all, found.warnings);
    add_new_warnings(all, coverage_.warnings(found));
    if (const auto unfitted = unfitted_parameters(setup_)) all.push_back(*unfitted);
    if (gps_.distrusts()) {
        all.push_back({"gps_untrusted",
                       "The GPS was never good enough to learn step length from. It needs open "
                       "sky, and half a minute or more of walking straight."});
    }
    add_new_warnings(all, position_.fix_counts().warnings());
    add_new_warnings(all, earlier_warnings_);
    return all;
}

}  // namespace odograph
