#include "navigation/fusion_params.hpp"

namespace odograph {

FusionParams body_position_params() {
    FusionParams params;
    params.filter.heading_walk = 0.016;
    params.filter.turn_error = 0.09;
    params.filter.step_share = 0.2;
    params.filter.drift_sigma_radps = 0.002;
    params.filter.rest_share = 0.05;
    params.filter.stated_share = 1.0;
    params.filter.min_slip_rad = 0.5;
    params.filter.error_share = 1.0;
    params.filter.correlated_share = 0.0;
    params.min_accuracy_m = 0.15;
    params.scatter_fixes = 0;
    params.standing_fixes = true;
    params.regain_needs_agreement = true;
    params.first_heading_sigma_rad = 0.08;
    return params;
}

FusionParams leg_position_params() {
    FusionParams params = body_position_params();
    params.filter.heading_walk = 0.004;
    params.filter.turn_error = 0.03;
    params.filter.drift_sigma_radps = 0.001;
    params.filter.drift_walk = 5e-5;
    params.filter.scale_walk = 0.0005;
    params.filter.gait_change_sigma = 0.01;
    params.filter.step_share = 0.03;
    params.min_accuracy_m = 0.3;
    params.first_heading_sigma_rad = 0.02;
    return params;
}

FusionParams compass_position_params() {
    FusionParams params = body_position_params();
    params.filter.drift_sigma_radps = GpsFilter::Params{}.drift_sigma_radps;
    params.filter.drift_walk = 0.0;
    params.filter.min_slip_rad = GpsFilter::Params{}.min_slip_rad;
    params.filter.unseen_turn_radps = 0.0;
    params.filter.max_gain_variance = 0.08;
    params.first_heading_sigma_rad = 0.15;
    return params;
}

}  // namespace odograph
