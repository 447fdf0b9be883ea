#include "leg/leg_parameters.hpp"

#include "odograph/error.hpp"

namespace odograph {

ODOGRAPH_PARAMETERS(MixturePrior, narrow_sigma, wide_sigma, wide_share, model_sigma)
ODOGRAPH_PARAMETERS(PivotFilter::Params, lever_arm_m, lever_arm_sigma_m,
                    lever_arm_horizontal_sigma_m, lever_arm_walk_m, gyr_bias_sigma_radps,
                    gyr_bias_walk_radps, acc_bias_sigma_mps2, acc_bias_walk_mps2, acc_scale_sigma,
                    gyr_scale, gyr_scale_confidence, free_gyr_scale_sigma, sound_gyr_scale,
                    free_gyr_scale_reviews, delay, delay_walk_s, max_delay_s, gravity_sigma_mps2,
                    velocity_walk_mps, velocity_walk_per_acc, velocity_per_second_difference,
                    tilt_walk_rad, tilt_walk_per_rate, tilt_per_second_difference,
                    tilt_walk_at_full_scale_rad, clipped_or_missing_error, innovation_gate,
                    max_gyr_bias_radps, max_acc_bias_mps2, max_scale_error, max_lever_arm_m)
ODOGRAPH_PARAMETERS(HoleFiller::Params, min_hole_s, max_hole_s, before_s, after_s, min_lag_s,
                    max_lag_s, rate_per_acc, max_residual_share)
ODOGRAPH_PARAMETERS(LegMounting::Params, tolerance_rad, remount_strides)
ODOGRAPH_PARAMETERS(BlockIntegrator::Params, full_scale_radps, correlation_s)
ODOGRAPH_PARAMETERS(PeakRestorer::Params, min_range_radps, min_range_mps2, range_tolerance,
                    height_share, max_height_ranges, height_sigma, height_sigma_per_s,
                    max_stance_rate_share, velocity_sigma_mps, acc_sigma_mps2, max_cost, iterations)
ODOGRAPH_PARAMETERS(RestMonitor::Params, window_s, max_sd_radps, max_bias_radps, min_sigma_radps,
                    sigma_per_sd, jump_radps, repeat_radps, jump_rests)
ODOGRAPH_PARAMETERS(LegNavigator::Params, filter, holes, mounting, integrator, peaks, rest, epoch_s,
                    shoe_window_s, shoe_speed_per_rate_m, shoe_speed_per_acc_s,
                    zupt_sigma_per_acc_s, min_zupt_sigma_mps, start_shoe_speed_mps, smoothing_s,
                    short_stance_acc_mps2, neighbourhood_s, candidate_ratio, max_pivot_acc_mps2,
                    braking_time_s, gate_mps, gate_sigmas, gate_share, wide_gate_share,
                    wide_gate_sigmas, acc_gate_sigmas, run_acc_gate_sigmas, min_drift_s,
                    similar_stance_ratio, similar_stance_margin_mps, early_reject_mps,
                    override_ratio, override_shoe_speed_mps, brisk_swing_mps, min_threshold_scale,
                    run_shoe_speed_mps, run_any_epoch_shoe_speed_mps, run_swing_mps,
                    run_stance_share, min_swing_s, min_swing_mps, settle_s, standing_s,
                    standing_spacing_s, lost_s, lost_innovation_mps, search_s,
                    start_tilt_per_shoe_speed, learning_s, first_learning_s, moving_radps,
                    confirming_share, rest_gravity_weight, max_drift_radps)
ODOGRAPH_PARAMETERS(LegStrideParams, min_length_m, min_closing_m, sharp_turn_rad, max_length_m,
                    max_slope, max_innovation_share, min_rate_radps, max_stance_acc_share,
                    stance_acc_s, landing_share, landed_share, impact_share, toe_off_share,
                    toe_off_speed_share, side_weight_per_lateral_m, side_weight_per_yaw_rad,
                    side_weight_per_roll_rad)
ODOGRAPH_PARAMETERS(LegFacing::Params, memory_m, remount_rad, min_forward_rad,
                    forward_check_strides)
ODOGRAPH_PARAMETERS(StrideRefiner::Params, window_strides, min_length_m, slope_sigma, rise_sigma_m,
                    gate_sigmas, stair_slope, stair_m, rise_per_innovation_s, rise_per_fault_mps,
                    ramp_slope, ramp_strides, min_delay_s, heading_bias, rested_heading_bias,
                    bias_gate_sigmas)
ODOGRAPH_PARAMETERS(LegStepper::Params, stride, facing, refiner, max_stance_s, first_stride_swings,
                    rest_after_s, max_delay_s, min_step_s, look_ahead_strides, run_speed_mps,
                    run_swing_share, slow_run_mps, keep_running_swing_share, quick_stride_s,
                    quick_run_mps, sideways_rad, backward_rad, turning_rad, turning_m, straight_rad,
                    min_side_score, side_prior_strides, scale_sigma, sigma_per_clipped_s,
                    sigma_per_missing_s, correlated_share, max_walking_stride_m, max_stride_m,
                    max_sprint_stride_s, max_speed_mps, hurried_stride_s, hurried_stride_m,
                    hurried_strides, max_fault_sigma, sound_fault_sigma, substitute_sigma,
                    sound_innovation_share, max_interruption_s, max_missing_s, max_clipped_s,
                    on_foot)
ODOGRAPH_PARAMETERS(GyroscopeCheck::Params, window_strides, min_strides,
                    min_speed_per_duration_mps2, innovation_weight, sound_mismatch,
                    warning_mismatch, sigma_per_mismatch, clock_share, sound_scale, warning_scale,
                    suspect_probability, systematic_share, max_missing_s, stairs_slope,
                    gross_innovation, lost_gravity_error, lost_strides, max_interruption_s)
ODOGRAPH_PARAMETERS(LegParams, skip, navigator, check, stepper, pivots_at_ankle, ankle_height_m,
                    stated_lever_arm_sigma_m, max_shank_height_m, min_lever_arm_sigma_m,
                    gravity_share, min_good_rate_hz, low_rate_sigma, low_rate_delay_sigma_s,
                    min_lost_count, min_drift_mps)

LegParams leg_params(const Setup& setup) {
    auto params = setup.parameters<LegParams>("leg");
    params.navigator.filter.delay.model_sigma +=
        params.low_rate_delay_sigma_s * rate_deficit(params, setup.rate_hz);
    const std::optional<double>& height_m = setup.options.sensor_height_m;
    if (!params.pivots_at_ankle || !height_m) return params;
    if (*height_m > params.max_shank_height_m) {
        throw InputError(
            "sensor_height_m is above the knee: give the height of the shank's sensor above "
            "the floor, in metres, or leave it out");
    }
    params.navigator.filter.lever_arm_m = std::max(0.0, *height_m - params.ankle_height_m);
    params.navigator.filter.lever_arm_sigma_m = params.stated_lever_arm_sigma_m;
    return params;
}

}  // namespace odograph
