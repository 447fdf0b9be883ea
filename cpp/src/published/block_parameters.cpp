#include "published/block_parameters.hpp"

namespace odograph {

void visit_parameters(StanceParams& p, ParameterVisitor& v) {
    v.offer("threshold", p.threshold.fixed, 0, 1e12, "",
            "A lower SHOE statistic is stance. 0 lets the threshold float.");
    v.offer("window_s", p.detector.window_s, 0.005, 1, "s", "Window of the SHOE statistic.");
    v.offer("acc_sigma_mps2", p.detector.acc_sigma_mps2, 1e-5, 10, "m/s²",
            "SD of the accelerometer in the statistic. Smaller gives it more weight.");
    v.offer("gyr_sigma_radps", p.detector.gyr_sigma_radps, 1e-6, 10, "rad/s",
            "SD of the gyroscope in the statistic. Smaller gives it more weight.");
    v.offer("gravity_mps2", p.detector.gravity_mps2, 8, 12, "m/s²",
            "Gravity as this sensor reads it.");
    v.offer("floating_factor", p.threshold.factor, 1.01, 100, "",
            "A floating threshold is this many times the least statistic nearby.");
    v.offer("floating_reach_s", p.threshold.reach_s, 0.1, 5, "s",
            "How far on each side the least statistic is sought. Live, it adds to the delay.");
    v.offer("lowest_threshold", p.threshold.lowest, 0, 1e12, "",
            "A floating threshold stays above this.");
    v.offer("highest_threshold", p.threshold.highest, 1, 1e12, "",
            "A floating threshold stays below this.");
}

void visit_parameters(ZuptFilter::Params& p, ParameterVisitor& v) {
    v.offer("acc_noise_mps2", p.acc_noise_mps2, 1e-4, 100, "m/s²",
            "SD of an accelerometer sample at 100 Hz.");
    v.offer("gyr_noise_radps", p.gyr_noise_radps, 1e-6, 10, "rad/s",
            "SD of a gyroscope sample at 100 Hz. Larger corrects the tilt faster.");
    v.offer("still_sigma_mps", p.still_sigma_mps, 1e-4, 10, "m/s",
            "SD of a zero-velocity measurement.");
    v.offer("tilt_sigma_rad", p.tilt_sigma_rad, 1e-5, 1, "rad", "SD of the initial tilt.");
    v.offer("gravity_mps2", p.gravity_mps2, 8, 12, "m/s²", "Gravity as this sensor reads it.");
}

void visit_parameters(StepResetParams& p, ParameterVisitor& v) {
    v.offer("min_swing_s", p.min_swing_s, 0.05, 2, "s",
            "A shorter movement calls for no step-wise reset.");
    v.offer("settle_s", p.settle_s, 0, 1, "s",
            "The reset comes after this much stance, or at its end.");
}

void visit_parameters(StillByChangeParams& p, ParameterVisitor& v) {
    v.offer("max_rate_radps", p.max_rate_radps, 0.01, 20, "rad/s",
            "Largest angular rate of a still foot.");
    v.offer("max_change_mps2", p.max_change_mps2, 0.01, 100, "m/s²",
            "Largest change of its acceleration within 10 ms.");
    v.offer("rate_window_s", p.rate_window_s, 0, 2, "s",
            "The rate's limit must hold throughout this window.");
    v.offer("change_window_s", p.change_window_s, 0, 2, "s",
            "The change's limit must hold throughout this window.");
}

void visit_noise_parameters(SmootherParams& p, ParameterVisitor& v) {
    v.offer("gyr_noise", p.gyr_noise, 1e-6, 1, "rad/√s",
            "Least angle random walk. More is used if the standstills show more.");
    v.offer("acc_noise", p.acc_noise, 1e-4, 10, "m/s/√s",
            "Least velocity random walk. More is used if the standstills show more.");
    v.offer("turn_noise", p.turn_noise, 0, 1, "√s",
            "Added angle random walk per rad/s of rate, for errors of scale and alignment.");
    v.offer("position_noise", p.position_noise, 1e-5, 1, "m/√s",
            "Position random walk. It keeps the problem well conditioned.");
    v.offer("gyr_bias_radps", p.gyr_bias_radps, 1e-6, 1, "rad/s",
            "Prior SD of the gyroscope's constant bias.");
    v.offer("acc_bias_mps2", p.acc_bias_mps2, 1e-5, 10, "m/s²",
            "Prior SD of the accelerometer's constant bias.");
    v.offer("still_mps", p.still_mps, 1e-4, 10, "m/s",
            "SD of a zero-velocity measurement, per sample at 100 Hz.");
    v.offer("level_floor", p.level_floor, 0, 1, "",
            "1 holds standstills at the same height, unless they clearly differ.");
    v.offer("floor_m", p.floor_m, 1e-4, 10, "m",
            "SD of the level-floor measurement, per sample at 100 Hz.");
    v.offer("stair_m", p.stair_m, 0, 100, "m",
            "A clear change of height beyond this is a new floor.");
    v.offer("tolerance_mps", p.tolerance_mps, 1e-6, 1, "m/s",
            "The solve has converged once no speed changes by more in an iteration.");
    v.offer("max_rounds", p.max_rounds, 1, 1 << 24, "",
            "The most Gauss-Newton iterations in each stage.");
}

void visit_parameters(SmootherParams& p, ParameterVisitor& v) {
    visit_noise_parameters(p, v);
    v.offer("distance_sigma_m", p.distance_m, 1e-4, 100, "m", "SD of a known distance.");
    v.offer("line_m", p.line_m, 1e-3, 100, "m",
            "SD of the lateral offset from a straight line, per tenth of a second.");
    v.offer("max_bend_rad", p.max_bend_rad, 0, 100, "rad",
            "A span whose heading strays further is not straight.");
    v.offer("peak_speed_mps", p.peak_speed_mps, 1e-3, 10, "m/s",
            "SD of the speed's peaks in a walk at constant speed.");
    v.offer("max_unevenness", p.max_unevenness, 0, 10, "",
            "A stride whose speed is off the mean by a larger share contradicts a constant speed.");
    v.offer("max_misfit", p.max_misfit, 0, 1e12, "",
            "Constraints that raise χ² by more than this per span are refused.");
}

void visit_parameters(TrainingParams& p, ParameterVisitor& v) {
    v.offer("max_epochs", p.max_epochs, 1, 1e6, "",
            "In calibration: the most passes over the steps.");
    v.offer(
        "patience", p.patience, 1, 1e6, "",
        "In calibration: training stops after this many epochs without a lower validation error.");
    v.offer("validation_share", p.validation_share, 0, 0.5, "",
            "In calibration: the share of the steps held out for validation.");
    v.offer("learning_rate", p.learning_rate, 1e-7, 0.1, "",
            "In calibration: Adam's initial step size.");
    v.offer("momentum", p.momentum, 0, 0.999, "", "In calibration: Adam's β1.");
    v.offer("decay", p.decay, 0, 1, "", "In calibration: decay of the learning rate per batch.");
    v.offer("batches", p.batches, 1, 1000, "", "In calibration: batches in an epoch.");
    v.offer("averaging_epochs", p.averaging_epochs, 1, 1000, "",
            "In calibration: the weights kept are a running mean over this many epochs.");
}

void visit_parameters(MotionFeatures::Params& p, ParameterVisitor& v) {
    v.offer("window_s", p.window_s, 1.3, 30, "s", "Length of a frame.");
    v.offer("hop_s", p.hop_s, 0.1, 30, "s", "Time between frames.");
    v.offer("faintest_mps2", p.faintest_mps2, 1e-6, 10, "m/s²",
            "Added to each amplitude before its logarithm.");
}

void visit_parameters(MotionLogicParams& p, ParameterVisitor& v) {
    v.offer("still_sd_mps2", p.still_sd_mps2, 0, 10, "m/s²",
            "A lower SD of the vertical acceleration is standing still.");
    v.offer("run_sd_mps2", p.run_sd_mps2, 0.5, 50, "m/s²",
            "A higher SD of the vertical acceleration is running.");
    v.offer("run_step_hz", p.run_step_hz, 0, 5, "Hz", "Running also needs this step frequency.");
    v.offer("run_step_mps2", p.run_step_mps2, 0, 50, "m/s²",
            "Running also needs this vertical amplitude at its step frequency.");
    v.offer("directions", p.directions, 0, 1, "",
            "1 tells backward and sideways walking from forward; 0 takes all as forward.");
    v.offer("least_step_mps2", p.least_step_mps2, 0, 10, "m/s²",
            "A motion with less vertical amplitude at its step frequency is 'other'.");
    v.offer("least_run_share", p.least_run_share, 0, 2, "",
            "Running needs this share of its vertical amplitude in the horizontal, or else is "
            "'other'.");
}

}  // namespace odograph
