#pragma once

#include <array>

#include "body/length/step_prior.hpp"
#include "navigation/gps_length_model.hpp"

namespace odograph {

/// The default method's GPS calibration: for each motion, a scale on the step-length prior, and an
/// exponent for how that scale follows speed.
class GpsScale : public GpsLengthModel {
public:
    struct Params {
        double scale_sigma = 0.3;     ///< The prior SD of the log scale.
        double exponent_sigma = 0.1;  ///< The prior SD of the exponent.
        double stretch_sigma = 0.01;  ///< The SD of one stretch's scale about the person's.
        double bias_share = 0.35;     ///< This share of a stretch's error never averages out.
        double floor_sigma = 0.017;   ///< The least relative SD of a calibrated scale.
        double speed_sigma = 0.15;    ///< The error added per e-fold of speed beyond those seen.
        double speed_reach = 1.1;     ///< The speeds seen count as reaching this factor further.
        double keep = 0.995;          ///< The weight that older observations keep at each new one.
        double max_sigma = 0.05;      ///< A scale with a larger relative SD is not stored.
    };

    explicit GpsScale(const Params& params) : params_(params) {}

    /// Enters a profile's calibration as two observations, so that a new one does not replace it.
    void start_from(Motion motion, const StepScale& scale);
    std::unique_ptr<GpsLengthModel> clone() const override {
        return std::make_unique<GpsScale>(*this);
    }
    void learn(const std::vector<Step>& steps, const std::vector<GpsFix>& fixes,
               const GpsJudge::Verdict& verdict) override;
    void correct(Step& step) const override;
    bool store(std::map<std::string, Model>& models) const override;
    void keep(Archive& archive) override;

private:
    /// Weighted sums of x = log speed and y = log scale.
    struct Sums {
        double weight = 0.0;
        double x = 0.0;
        double y = 0.0;
        double xx = 0.0;
        double xy = 0.0;
        double sigma = 0.0;
        double low_mps = kInfinity;
        double high_mps = 0.0;
        bool observed = false;
        StepScale scale;
    };

    void add(Sums& sums, double speed_mps, double scale, double variance, double sigma) const;

    Params params_;
    std::array<Sums, kMotionNames.size()> sums_;
};

}  // namespace odograph
