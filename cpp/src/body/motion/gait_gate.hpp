#pragma once

#include <deque>
#include <vector>

#include "body/motion/gait_interval.hpp"
#include "io/archive.hpp"

namespace odograph {

/// Decides which chains of contacts are walking or running, and makes rests of all others.
/// A fitted classifier gives each step its log-odds. Their sum opens a bout, and then earns credit
/// for the unlikely steps of a turn or a stop, as in a CUSUM test.
class GaitGate {
public:
    struct Params {
        double max_log_odds = 3.0;          ///< No step counts for more than this, either way.
        double opening_log_odds = 7.0;      ///< This sum opens a bout.
        double setting_off_log_odds = 4.0;  ///< This sum is enough from a standstill.
        /// Each step at the start of a bout or within one is given this much on top.
        double bout_log_odds = 1.5;
        double max_credit = 8.0;     ///< A bout ends once its sum has fallen by this much.
        int max_waiting = 8;         ///< The most intervals that may wait for a bout to open.
        double still_sd_mps2 = 0.5;  ///< A lower acceleration SD is a standstill.
        double setting_off_s = 1.2;  ///< A bout this soon after a standstill sets off from it.
        /// The push-off from a standstill gives a peak as a contact does. A peak can be one only if
        /// the acceleration SD before it is under this share of a step's.
        double push_off_acc_sd_share = 0.75;
        /// A quiet peak is the push-off if the next step takes under this share of the one after.
        double push_off_time_share = 0.7;
        /// A quiet peak is the push-off if the change of velocity before it is under this share of
        /// that in the next step.
        double push_off_velocity_share = 0.4;
        /// A quiet peak is a shift of weight if the next step takes this many times the one after.
        double lone_time_ratio = 1.7;
        double push_off_mps = 0.25;  ///< A larger gain of velocity than this is no push-off.
    };

    /// `model` holds the classifier's weights.
    GaitGate(const Params& params, const Model& model, bool on_thigh);

    /// `push` and `flush` append the intervals that are decided to `out`.
    void push(const Candidate& candidate, const std::optional<Motion>& user_motion,
              std::vector<GaitInterval>& out);
    void flush(std::vector<GaitInterval>& out);
    /// Saves or restores an open bout, which then stays open up to where it had been judged.
    void keep(Archive& archive);

    /// If it holds a list, the features of every step that is judged are appended.
    std::optional<std::deque<StepClassifier::Input>> seen;

private:
    double evidence_of(const GaitInterval& interval) const;
    bool is_restored(const GaitInterval& interval) const {
        return 0.5 * (interval.start_s + interval.end_s) < restored_until_s_;
    }
    void decide(GaitInterval& interval, std::vector<GaitInterval>& out);
    void wait(const GaitInterval& interval, std::vector<GaitInterval>& out);
    /// How many of the waiting intervals end before the first true contact.
    std::size_t before_first_step() const;
    void reject(std::size_t count, std::vector<GaitInterval>& out,
                GateOutcome outcome = GateOutcome::no_bout);

    Params params_;
    StepClassifier classifier_;
    bool on_thigh_;
    Candidate before_;
    GaitInterval current_;  ///< A step that waits for its successor.
    std::vector<GaitInterval> waiting_;
    bool open_ = false;
    double credit_ = 0.0;
    double judged_until_s_ = -kInfinity;  ///< The end of the open bout's last interval.
    double restored_until_s_ = -kInfinity;
    double restored_credit_ = 0.0;
    bool fresh_ = true;  ///< Nothing is known of the time before.
    double last_still_s_ = -kInfinity;
};

}  // namespace odograph
