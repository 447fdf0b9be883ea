#pragma once

#include <cstddef>
#include <vector>

// Gait events in one period of steady walking (Drorsén & Strandberg 2018, sections 5.4 and 5.5).
// Signals are levelled accelerations without gravity, and events are sample indices.
namespace odograph {

/// One foot's initial contact, and the other foot's final contact just after it.
struct ContactPair {
    std::size_t initial = 0;
    std::size_t final = 0;
};

struct ContactPairParams {
    double shortest_step_s = 0.25;  ///< The shortest step period that is searched.
    double longest_step_s = 1.3;    ///< The longest step period that is searched.
    double peak_sd = 0.4;    ///< Least height of an anteroposterior peak, in SDs of that signal.
    double trough_sd = 0.4;  ///< Least depth of the trough after the peak, in SDs of that signal.
    double max_pair_steps = 0.5;  ///< The trough must follow its peak within this share of a step.
    double search_s = 0.05;       ///< The paper's C: how far a vertical minimum may be off.
    /// The thresholds' mean and SD are taken over this many steps; with 0, over the whole signal.
    double local_steps = 0.0;
    double least_drop_mps2 = 0.0;  ///< Least fall from a peak to its trough. It keeps out noise.
};

/// The paper's "gait cycle", one step, in samples: the first peak of the autocorrelation.
/// Zero where there is none.
std::size_t step_period(const std::vector<double>& forward, const std::vector<double>& vertical,
                        double rate_hz, const ContactPairParams& params = {});

/// ICFCyDetector: in each step, the forward peak and the trough that follows it.
std::vector<ContactPair> forward_contacts(const std::vector<double>& forward, std::size_t period,
                                          const ContactPairParams& params = {});

/// ICFCzDetector: moves each pair to minima of the vertical acceleration, in three passes.
std::vector<ContactPair> vertical_contacts(const std::vector<double>& vertical,
                                           const std::vector<ContactPair>& rough,
                                           std::size_t period, double rate_hz,
                                           const ContactPairParams& params = {});

}  // namespace odograph
