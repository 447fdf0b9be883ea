#pragma once

#include <optional>
#include <vector>

#include "odograph/gait/facing_frame.hpp"
#include "odograph/gait/motion_features.hpp"
#include "odograph/gait/motion_spans.hpp"
#include "odograph/learn/gmm_hmm.hpp"
#include "odograph/learn/model.hpp"
#include "odograph/learn/viterbi.hpp"

namespace odograph {

/// The direction of travel, anticlockwise from where the body faces.
inline double bearing_of_motion(Motion motion) {
    if (motion == Motion::backward) return kPi;
    return motion == Motion::left ? 0.5 * kPi : motion == Motion::right ? -0.5 * kPi : 0.0;
}

/// Labels time with motions, frame by frame. A label, once decided, never changes.
class MotionTimeline {
public:
    /// With two frames of lag, every instant is decided within 2.4 s.
    static constexpr std::size_t kLiveLag = 2;

    /// By the GMM-HMM with these fields, which decides `lag` frames late; without one, by logic.
    MotionTimeline(const Model* hmm, double rate_hz, std::size_t lag = kLiveLag,
                   const MotionLogicParams& logic = {});

    void push(const FacedSample& sample);
    /// The signal ends here, so all of it is decided.
    void flush();

    double decided_s() const { return spans_.empty() ? -kInfinity : spans_.back().end_s; }
    /// The label at that time, or the nearest one decided; `walk` if there is none.
    Motion at(double t_s) const;
    /// The label in the middle of a step. Where that is `still`, a gait at either end prevails:
    /// the first and last steps of a walk share their window with a standstill.
    Motion of_step(double start_s, double end_s) const;
    void forget_before(double t_s);

private:
    void decide(Motion label, double until_s);

    struct Decoder {
        std::vector<Motion> labels;
        Emissions emissions;
        Viterbi viterbi;
    };
    std::optional<Decoder> decoder_;
    MotionLogicParams logic_;
    std::size_t lag_;
    MotionFeatures features_;

    std::optional<double> first_s_;
    double last_s_ = 0.0;
    double centre_s_ = 0.0;  ///< The middle of the newest frame.
    std::size_t frames_ = 0;
    std::vector<int> states_;
    std::vector<MotionSpan> spans_;
};

}  // namespace odograph
