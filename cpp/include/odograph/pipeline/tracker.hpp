#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "odograph/inertial/gps_fix.hpp"
#include "odograph/pipeline/options.hpp"
#include "odograph/pipeline/walk.hpp"
#include "odograph/signal/imu_sample.hpp"

namespace odograph {

class Engine;

/// Follows a walk live, in constant memory. Use one tracker from one thread at a time.
class Tracker {
public:
    /// Throws InputError for impossible options, or a method that needs the whole recording.
    explicit Tracker(const Options& options);
    Tracker(Tracker&&) noexcept;
    Tracker& operator=(Tracker&&) noexcept;
    ~Tracker();

    /// The steps that these samples complete, valid until the next call. A bad block throws
    /// InputError and leaves the tracker as it was. Rows with NaN count as lost. Stamps, units and
    /// axes are corrected where that can be known, with a warning.
    const std::vector<Step>& push(const ImuBlock& block);
    /// Give each fix before the samples that come after it. Fixes without a position, or no later
    /// than the last, are skipped. An impossible one throws InputError, and none is taken.
    void push_gps(const std::vector<GpsFix>& fixes);
    /// The steps still held back. More samples may follow, as after a gap.
    const std::vector<Step>& flush();

    double distance_m() const { return distance_m_; }
    /// The 95 % interval of the distance so far.
    std::array<double, 2> distance_interval_m() const;
    std::int64_t step_count() const { return step_count_; }
    std::vector<Warning> warnings() const;
    /// The given profile, with the GPS calibration so far. Empty if there is neither.
    std::optional<Profile> profile() const;

private:
    const std::vector<Step>& collect();

    std::unique_ptr<Engine> engine_;
    BoutCounter bouts_;
    std::vector<Step> completed_;
    double distance_m_ = 0.0;
    std::int64_t step_count_ = 0;
};

}  // namespace odograph
