#include "pipeline/engine_parameters.hpp"

namespace odograph {

ODOGRAPH_PARAMETERS(HealthMonitor::Params, min_acc_range_mps2, min_gyr_range_radps, clip_entry,
                    clip_repeats, frozen_s, frozen_rest_s, rest_acc_mps2, rest_gyr_radps,
                    noise_mps2, ideal_mps2, motion_acc_mps2, motion_gyr_radps, calm_mps2, calm_s)
ODOGRAPH_PARAMETERS(Regularizer::Params, max_gap_s, max_gap_periods, on_grid)
ODOGRAPH_PARAMETERS(ActivityMonitor::Params, window_s, still_sd_mps2)
ODOGRAPH_PARAMETERS(RhythmMonitor::Params, rate_hz, window_s, min_window_s, min_sd_mps2,
                    min_period_s, max_period_s, min_correlation)
ODOGRAPH_PARAMETERS(WearMonitor::Params, window_s, epoch_s, rate_hz, max_sd_mps2, max_range_mps2,
                    min_still_axes, max_gap_s, quarter_breath_s, max_breath_correlation,
                    min_breath_mps2)
ODOGRAPH_PARAMETERS(Clock::Params, disorder_s, restart_s, lone_s, look_ahead)
ODOGRAPH_PARAMETERS(ArrivalFilter::Params, period_sigma, memory_s, first_jitter, min_jitter_periods,
                    degrees, loss_cost, burst_cost, hole_cost, restart_cost, max_seam, beam_cost,
                    max_doubt, seam_slack)
ODOGRAPH_PARAMETERS(StampSmoother::Params, arrivals, off_grid, odd_share, bunched_periods,
                    smoother_share, min_odd_steps, min_bunched_steps, judged_s, bunch_periods,
                    slew_s, look_ahead_s, start_s, lag_s, max_wait_s, unsure_per_lost, blind_jitter)
ODOGRAPH_PARAMETERS(SpikeLimits, least, tall, isolation, tall_isolation, burst_share)
ODOGRAPH_PARAMETERS(SpikeParams, acc_mps2, gyr_radps)
ODOGRAPH_PARAMETERS(SurveyParams, rate_hz, min_window_s, max_hole_s, moving_cv, stance_turning,
                    stance_share, stance_change)
ODOGRAPH_PARAMETERS(UnitParams, min_mean_g, max_mean_g, max_running_g, min_rest_mps2, max_rest_mps2,
                    min_levelled_mps2, max_levelled_mps2, min_brief_mps2, max_brief_mps2, max_cv,
                    moving_cv, running_cv, min_gyr_ratio, brisk_gyr_ratio, max_gyr_ratio,
                    max_gyr_radps, min_levelled_share, min_enlarged_share, noise_step, stance_error,
                    gravity_scatter, swap_cv_share, swap_gravity_error, min_limb_mean_g,
                    max_walking_g, max_range_error, calibration_error, few_windows)
ODOGRAPH_PARAMETERS(GyroAxes::Params, calm_s, stride_s, unrest_radius_m, unrest_norm_s, unrest_sd_s,
                    unrest_floor_mps, lever_ridge_radps, floor_mps, gravity_slack_mps2,
                    gravity_weight_s, bias_slack_radps, bias_weight_m, min_window_s, limb_radps,
                    sound_limb_mps, sound_trunk_mps, min_windows, max_windows, tie, margin,
                    margin_s2pm2, margin_windows, max_spoiling, hopeless, min_range_radps,
                    range_tolerance, clipped_floor_mps)
ODOGRAPH_PARAMETERS(CorrectionFinder::Params, survey, units, axes, max_windows, min_g, max_still_g,
                    max_moving_g, range_tolerance, range_jump, min_part_g, max_part_g,
                    uniform_ratio)
ODOGRAPH_PARAMETERS(ChannelMonitor::Params, moving_cv, max_rail_g, min_window_s, min_update_hz,
                    quick_changes, dead_cv, tilting_sd_radps, rate_tolerance, low_rate_hz)
ODOGRAPH_PARAMETERS(Corrector::Params, clock, stamps, spikes, finder, channels, window_s,
                    max_hole_s, tick_s, look_ahead_s, memory_s, scale_tolerance)
ODOGRAPH_PARAMETERS(InputStage::Params, corrector, health, regularizer, activity, rhythm, wear,
                    min_hole_s, gap_edges_s, gap_at_rest_s, long_gap_s, min_walking_share)
ODOGRAPH_PARAMETERS(Coverage::Params, min_counted_share, max_seam_s, max_irregular_share,
                    max_scale_sigma, min_uncounted_s, max_delay_s, usual_speed_mps, speed_margin,
                    doubtful_margin, unsure_share, min_walking_share, max_aperiodic_s,
                    aperiodic_speed_mps)
ODOGRAPH_PARAMETERS(GpsJudge::Params, max_accuracy_m, usual_accuracy_m, error_share, min_chords,
                    misfit_share, max_misfit, smoothing_s, max_ratio, max_sigma, speed_gate)
ODOGRAPH_PARAMETERS(GpsCalibration::Params, judge, piece_s, target_sigma, longest_s, max_pause_s,
                    max_delay_s)
ODOGRAPH_PARAMETERS(HardIronParams, usual_ut, largest_ut, within_floor_ut, least_turn_rad,
                    seen_slip_rad, min_spread)
ODOGRAPH_PARAMETERS(CompassParams, hard_iron, max_offset_share, min_field_ut, max_field_ut,
                    min_horizontal_ut, sharp_turn_rad, max_turn_mismatch, floor_share,
                    disturbance_gain, max_disturbance, heading_walk, drift_sigma_radps, drift_walk,
                    passes)
ODOGRAPH_PARAMETERS(GpsFilter::Params, heading_walk, turn_error, unaided_walk, drift_sigma_radps,
                    drift_walk, scale_walk, rest_share, gait_change_sigma, step_share, stated_share,
                    min_slip_rad, unseen_turn_radps, edge_turn_share, unseen_speed_mps,
                    max_gain_variance, error_share, correlated_share, correlation_time_s, max_scale,
                    locked_rad)
ODOGRAPH_PARAMETERS(FusionParams, filter, usual_accuracy_m, min_accuracy_m, scatter_fixes,
                    standing_fixes, innovation_gate, regain_s, regain_needs_agreement, ride_out_s,
                    first_heading_sigma_rad, start_heading_sigma_rad, start_sigma_m,
                    smoothing_steps, overlap_steps)
ODOGRAPH_PARAMETERS(TrackParams, straight_steps, straightness)
ODOGRAPH_PARAMETERS(BoutParams, max_pause_s)
ODOGRAPH_PARAMETERS(TurnParams, min_rate_degps, min_angle_deg, max_pause_s)
ODOGRAPH_PARAMETERS(SteadyParams, edge_steps, hesitation_ratio)
ODOGRAPH_PARAMETERS(MotionSpanParams, max_hole_s)
ODOGRAPH_PARAMETERS(EngineParams, input, coverage, gps_calibration, compass, gps_fusion,
                    leg_position, body_position, compass_position, track, bouts, turns, steady,
                    motion_spans)

EngineParams engine_params(const Setup& setup) { return setup.parameters<EngineParams>(""); }

}  // namespace odograph
