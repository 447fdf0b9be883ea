#pragma once

#include <array>
#include <cmath>

#include "method/pipeline.hpp"
#include "method/setup.hpp"

// The pipelines of the published methods, and the parameters that each offers. A pipeline throws
// InputError where the profile lacks a model that it needs, or holds a damaged one.
namespace odograph {

/// Drorsén & Strandberg 2018: section 4.1 on the foot, and chapter 5 with model 1 to 8.
std::unique_ptr<Pipeline> make_openshoe_pipeline(const Setup& setup);
std::vector<Parameter> openshoe_parameters();
std::unique_ptr<Pipeline> make_drorsen_pipeline(const Setup& setup, int model);
std::vector<Parameter> drorsen_parameters(int model);

/// Pham 2022: the smoother on the foot, and the learned step lengths.
inline constexpr std::array<const char*, 6> kLearnedMethods = {"cgan", "dnn", "weinberg",
                                                               "shin", "guo", "feature-dnn"};
std::unique_ptr<Pipeline> make_smoother_pipeline(const Setup& setup);
std::vector<Parameter> smoother_parameters();
std::unique_ptr<Pipeline> make_learned_pipeline(const Setup& setup, const std::string& name);
std::vector<Parameter> learned_parameters(const std::string& name);

/// Where Orlowski & Loose fix the constant of integration: once for the whole signal, or for each
/// stride, from the top of the swing (S1), the hardest braking (S2) or the terminal contact (S3).
/// Strides from mid-stance are also corrected for the shank's tilt, which is their next step.
enum class ShankBorders { whole, swing, braking, terminal_contact, mid_stance };
inline constexpr std::array<const char*, 5> kShankMethods = {"wsi", "swi-s1", "swi-s2", "swi-s3",
                                                             "swi-tilt"};
std::unique_ptr<Pipeline> make_shank_integration(const Setup& setup, ShankBorders borders);
std::vector<Parameter> shank_parameters(ShankBorders borders);

/// Andersson 2012, with the logic classifier or the GMM-HMM.
std::unique_ptr<Pipeline> make_valley_pipeline(const Setup& setup, bool with_hmm);
std::vector<Parameter> valley_parameters(bool with_hmm, bool on_trunk);

/// The relative SD of the length error that a foot's strides share. The published methods leave the
/// delay between gyroscope and accelerometer uncorrected, and that grows with the sample period.
inline double foot_scale_sigma(double rate_hz) {
    constexpr double kLeast = 0.02;
    constexpr double kPerPeriod_hz = 3.0;
    return std::hypot(kLeast, kPerPeriod_hz / rate_hz);
}

/// The error that a step-length model makes in each step, as a share of its length.
inline constexpr double kModelledStepScatter = 0.1;

}  // namespace odograph
