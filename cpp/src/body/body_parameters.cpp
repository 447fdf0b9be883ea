#include "body/body_parameters.hpp"

#include "method/profile_prior.hpp"

namespace odograph {

ODOGRAPH_PARAMETERS(WindowIntegrator::Params, block_s, window_s)
ODOGRAPH_PARAMETERS(BiasFilter::Params, bias_sigma_radps, max_bias_radps, bias_random_walk,
                    vertical_random_walk, tilt_random_walk, tilt_per_turn, acc_sigma_mps2,
                    per_acc_sd, innovation_gate, posture_time_s, rest_acc_sd_mps2,
                    rest_gyr_sd_radps, rest_windows, sway_ratio, rest_sigma_radps)
ODOGRAPH_PARAMETERS(HeadingDrift::Params, span_windows, min_spans, memory_spans, update_spans,
                    straight_share)
ODOGRAPH_PARAMETERS(GyroscopeMonitor::Params, windows, filter, heading, significance,
                    moving_sd_mps2, memory_s, max_velocity_mps, velocity_per_acc_sd_s,
                    velocity_per_tilt_mps, max_variance_ratio, variance_floor, max_rate_radps,
                    dead_sd_radps, dead_s, probation_s, pause_s, jump_share, heading_gate,
                    steady_range_radps, posture_rad)
ODOGRAPH_PARAMETERS(Leveller::Params, loop_radps, loop_without_gyroscope_radps, bias_time_s,
                    posture_time_s, gravity_time_s, rest_window_s, rest_acc_sd_mps2,
                    rest_gyr_sd_radps, max_bias_radps, rest_memory_s)
ODOGRAPH_PARAMETERS(ContactDetector::Params, smooth_s, impact_smooth_s, impact_weight,
                    min_prominence_mps2, valley_s, min_log_odds, min_step_s, onset_before_s,
                    onset_after_s, onset_share, vertical_weight, onset_delay_s, onset_weight,
                    usual_lead_s)
ODOGRAPH_PARAMETERS(ThighLeverArm::Params, prior_weight, memory_steps, lowest_m, highest_m)
ODOGRAPH_PARAMETERS(IntervalCutter::Params, contacts, thigh, above_hips_legs, on_thigh,
                    pelvis_lead_rad, max_step_s, max_step_periods, max_edge_s, rest_s, flying_steps,
                    closing_brake_mps)
ODOGRAPH_PARAMETERS(GaitGate::Params, max_log_odds, opening_log_odds, setting_off_log_odds,
                    bout_log_odds, max_credit, max_waiting, still_sd_mps2, setting_off_s,
                    push_off_acc_sd_share, push_off_time_share, push_off_velocity_share,
                    lone_time_ratio, push_off_mps)
ODOGRAPH_PARAMETERS(StepRegularity::Params, max_time_ratio, max_stride_s, min_log_odds, memory_s,
                    max_share)
ODOGRAPH_PARAMETERS(RunJudge::Params, run_vertical_mps2, run_period_s, period_weight, max_slowness,
                    flight_mps2, memory, vault_share)
ODOGRAPH_PARAMETERS(TravelVoteParams, on_limb, pitch_weight_mps, pitch_share, swing_weight,
                    swing_mps2)
ODOGRAPH_PARAMETERS(BodyHeading::Params, hidden_turn_rad, unseen_turn_rad)
ODOGRAPH_PARAMETERS(TwistDetector::Params, log_odds, allowance, vote_memory, heading_memory,
                    min_turn_rad)
ODOGRAPH_PARAMETERS(BodyAxes::Params, vote, twist, heading, loose, memory_steps, remount_rad,
                    settled_mps2, settled_steps, side_memory, min_forward_rad, forward_check_steps)
ODOGRAPH_PARAMETERS(DirectionFinder::Params, max_evidence, brisk_mps2, backward_bias, sideways_bias,
                    switch_cost, start_cost, velocity_weight, velocity_mps, velocity_memory,
                    speed_share, forward_only, needs_gyroscope, min_forward_share)
ODOGRAPH_PARAMETERS(StepPrior::Params, backward_share, sideways_share, unusual_sigma, min_coherence,
                    min_amplitude_mps2, speed_sigma, turn_sigma, max_step_legs, memory_steps)
ODOGRAPH_PARAMETERS(StepModel::Params, runs, axes, direction, prior, unseen_turn_rad,
                    edge_speed_share)
ODOGRAPH_PARAMETERS(DriftFilter::Params, tilt_random_walk, velocity_random_walk,
                    gyr_bias_sigma_radps, acc_bias_sigma_mps2, lever_arm_sigma_m, gyr_memory_s,
                    memory_s)
ODOGRAPH_PARAMETERS(SelfCalibration::Params, filter, steady_mps, per_speed_change, per_turn_mps,
                    edge_mps, per_acc_sd_s, event_mps, shortfall, max_shortfall, measured_share,
                    episode_s, pause_s, pool_s, pool_sigma, episode_sigma, floor_sigma,
                    floor_per_swing_s2, mounting_rad, treadmill_odds, max_treadmill_odds,
                    treadmill_sigma, fault_density, gps_fault_density, bias_significance,
                    bias_gate_radps, bias_gate_sigmas, floor_per_bias_s, uncalibrated_sigma,
                    max_mahalanobis2, consistency_steps, void_mahalanobis2, mismatch_mahalanobis2,
                    mismatch_rate_hz)
ODOGRAPH_PARAMETERS(GaitLimits::Params, max_walk_step_m, max_run_step_m, max_walk_mps, max_run_mps,
                    max_walk_ratio, min_walk_step_s, memory_steps, implausible_share)
ODOGRAPH_PARAMETERS(StepAssembler::Params, limits, after_contact_share, walk_toe_off_share,
                    run_toe_off_share, low_rate_hz, low_rate_sigma, step_sigma_m, edge_sigma_m,
                    implausible_sigma)
ODOGRAPH_PARAMETERS(GpsScale::Params, scale_sigma, exponent_sigma, stretch_sigma, bias_share,
                    floor_sigma, speed_sigma, speed_reach, keep, max_sigma)
ODOGRAPH_PARAMETERS(BodyParams, skip, align_s, gyroscope, leveller, cutter, gate, regularity,
                    look_ahead, overlap, bias_look_ahead, model, calibration, steps, gps_scale)

namespace {

/// A calibration on a prior of five terms is from version 0.1.0, whose self-calibration measured a
/// little otherwise. Such a profile keeps its distances best if its own scale counts for more, and
/// if a pocket's contacts are found in a signal as smooth as they were then.
void keep_old_distances(BodyParams& params) {
    constexpr double kFloorSigma = 0.05;
    constexpr double kPocketSigma = 0.15;
    constexpr double kMeasuredShare = 0.6;
    SelfCalibration::Params& own = params.calibration;
    own.floor_sigma = kFloorSigma;
    own.measured_share = std::min(own.measured_share, kMeasuredShare);
    if (!params.cutter.on_thigh) return;
    own.floor_sigma = own.episode_sigma = kPocketSigma;
    const ContactDetector::Params trunk;
    params.cutter.contacts.smooth_s = trunk.smooth_s;
    params.cutter.contacts.min_log_odds = trunk.min_log_odds;
}

}  // namespace

BodyParams body_params(const Setup& setup) {
    auto params = setup.parameters<BodyParams>("body");
    const Options& options = setup.options;
    if (options.forward) params.model.direction.min_forward_share = 0.0;
    if (setup.is_calibrated() &&
        step_prior_of(options.placement, options.profile).values("walk").size() ==
            StepPrior::kBasicTerms)
        keep_old_distances(params);
    return params;
}

}  // namespace odograph
