#pragma once

#include <optional>
#include <vector>

#include "body/contacts/contact_detector.hpp"
#include "body/contacts/interval.hpp"
#include "body/contacts/thigh_lever_arm.hpp"
#include "odograph/inertial/leveller.hpp"

namespace odograph {

/// Cuts levelled samples into intervals at the contacts, and computes each one's features.
class IntervalCutter {
public:
    struct Params {
        ContactDetector::Params contacts;
        ThighLeverArm::Params thigh;
        /// The sensor's vertical lever arm from the hips, in leg lengths. Below them is negative.
        double above_hips_legs = 0.0;
        bool on_thigh = false;  ///< If set, `above_hips_legs` only starts an online estimate.
        /// The pelvis acceleration peaks this phase angle before a contact. A step is 2π.
        double pelvis_lead_rad = 1.05;
        double max_step_s = 2.4;  ///< Contacts further apart belong to different bouts.
        /// So do contacts that are further apart than this many of the latest step times.
        double max_step_periods = 2.3;
        double max_edge_s = 0.7;  ///< The longest lead-in or lead-out.
        double rest_s = 0.5;      ///< The length of an interval without steps.
        /// The signal begins or ends in mid-walk if a contact is within this many step times.
        double flying_steps = 1.3;
        /// A closing step, too soft to detect, is assumed if the velocity still changes this much.
        double closing_brake_mps = 0.25;
    };

    /// `contact_model` holds the weights of the peaks' classifier.
    IntervalCutter(const Params& params, const Model& contact_model, double rate_hz,
                   double leg_length_m);

    /// `push` and `flush` append the intervals that are complete to `out`.
    void push(const LevelSample& sample, std::vector<Candidate>& out);
    void flush(std::vector<Candidate>& out);
    /// Whether no chain of contacts is open, and an interval of rest could be cut.
    bool is_at_rest() const { return chain_ == 0 && rest_end() < detector_.settled(); }
    /// At rest, cuts an interval that also stands for so much time whose samples were left out.
    void skip(double duration_s, std::vector<Candidate>& out);

    /// Saves or restores the thigh's lever arm.
    void keep(Archive& archive) {
        if (!thigh_lever_arm_) return;
        archive.section_if("lever_arm", true,
                           [&lever_arm = *thigh_lever_arm_, this](Archive& section) {
                               const double height_m = lever_arm.keep(section);
                               if (section.restores()) above_hips_m_ = height_m;
                           });
    }
    /// The sensor's heading in the last interval.
    double heading_rad() const { return heading_rad_; }

    ContactDetector& detector() { return detector_; }
    /// The time of a place in the current stretch, which is given in samples.
    double time_of(double sample) const { return origin_s_ + sample / rate_hz_; }

private:
    /// A LevelSample, ready to be summed.
    struct Kept {
        Quad acc{};
        Quad gyr{};
        Quad mag{};
        Quad nav_from_sensor{};
        Quad levelling{};  ///< The rate of the acceleration that levelling adds, over gravity.
    };

    double rest_end() const { return cursor_ + params_.rest_s * rate_hz_; }
    /// Whether the chain cannot go on with a contact at this sample or later.
    bool breaks_chain(double sample) const;
    void take(const Contact& contact, std::vector<Candidate>& out);
    void end_chain(bool at_edge, std::vector<Candidate>& out);
    void rest_until(double sample, bool flying, std::vector<Candidate>& out);
    Candidate& cut(IntervalKind kind, double until, std::vector<Candidate>& out);
    void sum_motion(Candidate& interval, std::int64_t first, std::int64_t last);
    /// What tells the magnetometer's own offset from the field.
    void sum_attitudes(Candidate& interval, std::int64_t first, std::int64_t last) const;
    void sum_harmonics(Candidate& interval, std::int64_t first, std::int64_t last) const;

    Params params_;
    double rate_hz_;
    ContactDetector detector_;
    Ring<Kept> samples_;
    std::optional<ThighLeverArm> thigh_lever_arm_;
    double above_hips_m_;
    std::complex<double> unlead_;  ///< Turns a harmonic back by `pelvis_lead_rad`.

    // Positions are in samples since the stretch began.
    double origin_s_ = 0.0;
    double cursor_ = 0.0;
    std::int64_t gyroscope_from_ = 0;  ///< The gyroscope has been in use since this sample.
    int chain_ = 0;                    ///< Contacts in a row so far.
    Contact last_;
    double period_ = 0.0;
    Eigen::Quaterniond last_attitude_ = Eigen::Quaterniond::Identity();
    double heading_rad_ = 0.0;
    /// The last interval's final velocity less its mean.
    Eigen::Vector2d to_end_mps_ = Eigen::Vector2d::Zero();
};

}  // namespace odograph
