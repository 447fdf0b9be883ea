#pragma once

#include <optional>
#include <vector>

#include "body/contacts/peak_shape.hpp"
#include "signal/gaussian.hpp"

namespace odograph {

struct Contact {
    double sample = 0.0;    ///< The time, in samples since the stretch began.
    double log_odds = 0.0;  ///< How sure the classifier is that the peak is a contact.
};

/// Finds initial contacts in levelled acceleration. The detection signal is the smoothed sum of the
/// vertical acceleration, which dominates in brisk walking, and the magnitude of the high-frequency
/// impact, which dominates in a shuffle. A fitted classifier picks among its peaks by their shape,
/// and the onset of the jerk before such a peak is the contact.
class ContactDetector {
public:
    struct Params {
        /// The SD of the detection signal's Gaussian filter. It merges the two humps of a landing.
        double smooth_s = 0.08;
        double impact_smooth_s = 0.025;  ///< The impact is what a Gaussian of this SD removes.
        double impact_weight = 1.8;      ///< The impact's weight beside the vertical acceleration.
        double min_prominence_mps2 = 0.04;  ///< Less prominent peaks are noise.
        double valley_s = 0.4;              ///< Prominence is measured from valleys this near.
        double min_log_odds = 0.0;    ///< A peak that the classifier rates higher is a contact.
        double min_step_s = 0.24;     ///< Of two peaks this near, the less likely is dropped.
        double onset_before_s = 0.2;  ///< The contact lies at most this long before the peak.
        double onset_after_s = 0.06;  ///< The contact lies at most this long after the peak.
        double onset_share = 0.38;    ///< The onset is where this share of squared jerk has passed.
        /// The weight of the squared vertical jerk in finding the onset. The horizontal has 1.
        double vertical_weight = 0.1;
        double onset_delay_s = 0.018;  ///< The time that an impact takes from foot to trunk.
        /// The onset's weight in the contact's time. The rest goes to `usual_lead_s`.
        double onset_weight = 1.0;
        double usual_lead_s = 0.06;  ///< A contact usually lies this long before the peak.
    };

    /// A peak as the classifier saw it.
    struct SeenPeak {
        double sample = 0.0;
        double log_odds = 0.0;
        PeakClassifier::Input shape;
    };

    /// `model` holds the classifier's weights.
    ContactDetector(const Params& params, const Model& model, double rate_hz);

    void push(Quad acc_level);
    /// Ends the signal, so that `pop` decides the remaining peaks.
    void flush();
    void restart();

    /// The next contact that is certain, in order of time.
    std::optional<Contact> pop() {
        if (next_peak_ == peaks_.end() || (!ended_ && smooth_.end() <= wait_for_))
            return std::nullopt;
        return judge_peaks();
    }
    /// No contact that has yet to be popped lies before this sample.
    double settled() const {
        const std::int64_t open =
            next_peak_ < peaks_.end() ? peaks_[next_peak_].at : smooth_.end() - 1;
        return static_cast<double>(open - before_ - 2) - params_.onset_delay_s * rate_hz_;
    }

    /// If it holds a list, every peak that is classified is appended, for fitting and inspection.
    std::optional<std::vector<SeenPeak>> seen;

private:
    struct Peak {
        std::int64_t at = 0;
        double place = 0.0;      ///< The top between the samples, by a parabola.
        double log_odds = kNan;  ///< NaN until the signal after it has been seen.
    };

    double detection(std::int64_t sample) const { return smooth_[sample].lanes[2]; }
    std::optional<Contact> judge_peaks();
    /// Returns false if the signal after the peak is yet to come. Then `pop` waits for it.
    bool classify(Peak& peak);
    /// How far the signal falls from a peak toward the past (−1) or the future (1).
    double depth_of(std::int64_t peak, int direction) const;
    double onset(const Peak& peak) const;

    Params params_;
    double rate_hz_;
    PeakClassifier classifier_;
    int before_;
    int valley_;
    int ahead_;

    VectorGaussian acc_;
    VectorGaussian sum_;
    Ring<double> jerk_;
    Ring<Quad> smooth_;  ///< The horizontal acceleration, the detection signal and the impact.
    Ring<Peak> peaks_;
    Quad last_smoothed_{};
    std::int64_t wait_for_ = 0;
    std::int64_t next_peak_ = 0;
    double last_contact_ = -kInfinity;
    bool ended_ = false;
};

}  // namespace odograph
