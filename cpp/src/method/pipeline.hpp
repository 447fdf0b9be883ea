#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "input/fault_spans.hpp"
#include "io/archive.hpp"
#include "odograph/pipeline/walk.hpp"
#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// What the body's default method saw between two contacts, and what it made of that.
struct CandidateReport {
    std::vector<std::pair<std::string_view, double>> features;
    std::vector<float> input;  ///< What the classifier of steps was given.
    std::string_view outcome;  ///< Whether it was counted, or else why not.
};

/// A peak that the body's default method held for a contact, or not.
struct PeakReport {
    double t_s = 0.0;
    double log_odds = 0.0;
    std::vector<float> input;  ///< What the classifier of peaks was given.
};

/// What a pipeline has found, each list in order of time. A pipeline only appends: the owner may
/// empty the lists between calls.
struct Findings {
    std::vector<Step> steps;
    std::vector<Stride> strides;  ///< On the leg only; elsewhere they follow from the steps.
    std::vector<double> initial_contacts_s;
    std::vector<double> final_contacts_s;
    std::vector<Warning> warnings;
    FaultSpans irregular;     ///< All the time so far in which steps may be missed or invented.
    double rejected_s = 0.0;  ///< The part of that time in which none was counted.
    std::vector<CandidateReport> candidates;  ///< Kept only with `Internals::inspect`.
    std::vector<PeakReport> peaks;            ///< Kept only with `Internals::inspect`.

    /// Keeps the first warning of each code.
    void warn(const std::string& code, const std::string& message) {
        for (const Warning& warning : warnings) {
            if (warning.code == code) return;
        }
        warnings.push_back({code, message});
    }
    /// Writes a warning in place of an earlier one of its code, as when its time span has grown.
    void revise(const std::string& code, const std::string& message) {
        warn(code, message);
        for (Warning& warning : warnings) {
            if (warning.code == code) warning.message = message;
        }
    }
};

/// Regular samples in, steps out. What it finds must not depend on how samples are grouped.
class Pipeline {
public:
    virtual ~Pipeline() = default;
    virtual void push(const ImuSample* samples, std::size_t count, Findings& found) = 0;
    /// The signal ends here, for good or at a gap. What was learned about the sensor is kept.
    virtual void flush(Findings& found) = 0;
    /// Follows the last flush of a batch run: hands over whatever is still held back.
    virtual void finish(Findings& /*found*/) {}

    /// Saves or restores what a live run has learned about the sensor and the wearer. Restoring
    /// comes before any sample.
    virtual void keep(Archive& /*archive*/) {}
    /// A restored run has been given the last seconds of the old signal again, and now goes on.
    virtual void resume() {}
    /// Where the body faces now, counted as its steps' headings are; NaN if that is unknown. It
    /// carries a turn since the last step across a restart.
    virtual double heading_rad() const { return kNan; }
};

/// Runs a method that needs all samples at once, on each stretch between gaps.
class WholeSignalPipeline : public Pipeline {
public:
    using Run = std::function<void(const std::vector<ImuSample>&, Findings&)>;

    explicit WholeSignalPipeline(Run run) : run_(std::move(run)) {}

    void push(const ImuSample* samples, std::size_t count, Findings& /*found*/) override {
        samples_.insert(samples_.end(), samples, samples + count);
    }
    void flush(Findings& found) override {
        if (!samples_.empty()) run_(samples_, found);
        samples_.clear();
    }

private:
    Run run_;
    std::vector<ImuSample> samples_;
};

}  // namespace odograph
