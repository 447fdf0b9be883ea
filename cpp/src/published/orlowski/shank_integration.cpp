#include <algorithm>
#include <utility>

#include "leg/leg_stepper.hpp"
#include "published/orlowski/shank_velocity.hpp"
#include "published/pipelines.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// Orlowski & Loose, section 3. The gravity that leaks into their integral shows against the
/// integral that allows for the tilt, which therefore sets the interval.
class ShankIntegration {
public:
    struct Params {
        double scale_sigma = 0.09;  ///< Relative SD of the distance without a leak of gravity.
        /// A larger relative difference from the levelled distance gives a warning.
        double max_leak = 0.15;
        double longest_stride_m = 2.5;  ///< A walk with a longer mean stride is no walking.
    };

    ShankIntegration(const Setup& setup, ShankBorders borders)
        : shank_(setup.parameters("", ShankParams{borders})),
          rate_hz_(setup.rate_hz),
          scale_(setup) {}

    void operator()(const std::vector<ImuSample>& samples, Findings& found) {
        const ShankSignals signals(samples, rate_hz_, shank_.signals);
        const auto strides = ShankVelocity(samples, rate_hz_, signals, shank_).strides;
        ShankParams with_tilt = shank_;
        with_tilt.borders = ShankBorders::mid_stance;
        const bool levels = shank_.borders == with_tilt.borders;
        const auto levelled =
            levels ? strides : ShankVelocity(samples, rate_hz_, signals, with_tilt).strides;
        for (std::size_t first = 0, end = 0; first < strides.size(); first = end) {
            double own_m = 0.0;
            double levelled_m = 0.0;
            for (; end == first || (end < strides.size() && !strides[end].begins_walk); ++end) {
                own_m += scale_.scale * strides[end].length_m;
                levelled_m += levelled[end].length_m;
            }
            if (!(own_m > 0.0)) continue;
            const double leak_m = levels ? 0.0 : std::abs(own_m - levelled_m);
            const double sigma =
                (leak_m / kNormal95 + params_.scale_sigma * std::max(own_m, levelled_m)) / own_m;
            for (std::size_t i = first; i < end; ++i)
                add(samples, strides[i], signals.swings[i], sigma, found);
            leak_m_ += leak_m;
            levelled_m_ += levelled_m;
            if (own_m > params_.longest_stride_m * static_cast<double>(end - first)) {
                found.warn("implausible_gait",
                           "Strides came out longer than in any walking, and this method is for "
                           "walking only. Use method 'auto'.");
            }
        }
        if (leak_m_ > params_.max_leak * levelled_m_) {
            found.revise(
                "tilt_ignored",
                "This method ignores the shank's tilt, and in this gait that puts the "
                "distance about " +
                    std::to_string(std::lround(leak_m_)) +
                    " m off. The interval allows for it. Use method 'swi-tilt' or 'auto'.");
        }
    }

private:
    void add(const std::vector<ImuSample>& samples, const ShankVelocity::Stride& measured,
             const ShankSignals::Swing& swing, double sigma, Findings& found) const {
        const Stride stride{samples[measured.first].t_s, samples[measured.last].t_s,
                            scale_.scale * measured.length_m};
        Step step;
        step.length_m = 0.5 * stride.length_m;
        step.scale_sigma = sigma;
        step.start_s = stride.start_s;
        step.end_s = 0.5 * (stride.start_s + stride.end_s);
        found.steps.push_back(step);
        step.start_s = std::exchange(step.end_s, stride.end_s);
        found.steps.push_back(step);
        found.strides.push_back(stride);
        found.final_contacts_s.push_back(samples[swing.terminal_contact].t_s);
        found.initial_contacts_s.push_back(samples[swing.initial_contact].t_s);
    }

    Params params_;
    ShankParams shank_;
    double rate_hz_;
    LegScale scale_;
    double leak_m_ = 0.0;
    double levelled_m_ = 0.0;
};

}  // namespace

std::unique_ptr<Pipeline> make_shank_integration(const Setup& setup, ShankBorders borders) {
    return std::make_unique<WholeSignalPipeline>(ShankIntegration(setup, borders));
}

std::vector<Parameter> shank_parameters(ShankBorders borders) {
    return offered_by(ShankParams{borders});
}

}  // namespace odograph
