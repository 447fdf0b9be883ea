#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "odograph/inertial/gps_fix.hpp"
#include "odograph/pipeline/options.hpp"
#include "odograph/pipeline/walk.hpp"
#include "odograph/signal/imu_sample.hpp"

namespace odograph {

class Engine;
struct Json;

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
    /// The same for fixes in a local frame. One that comes late counts for less, a wild one not at
    /// all, and one without a position is skipped.
    void push_fixes(const std::vector<LocalFix>& fixes);
    void push_fix(const LocalFix& fix) { push_fixes({fix}); }
    /// The steps still held back. More samples may follow, as after a gap.
    const std::vector<Step>& flush();

    const Options& options() const { return options_; }
    double distance_m() const { return distance_m_; }
    /// The 95 % interval of the distance so far.
    std::array<double, 2> distance_interval_m() const;
    std::int64_t step_count() const { return step_count_; }
    std::vector<Warning> warnings() const;
    /// The given profile, with the GPS calibration so far. Empty if there is neither.
    std::optional<Profile> profile() const;
    /// The time of the last sample on the sensor's clock, in seconds. Empty before the first.
    std::optional<double> time_s() const;

    /// The options, all that was learned and counted, and the last seconds of signal, as versioned
    /// JSON text. It needs no `flush`, and changes nothing.
    std::string save_state() const;
    /// A tracker that goes on from there. The stamps of its samples may run on, jump, or begin
    /// anew. Throws InputError if the text is damaged or too new.
    static Tracker from_state(std::string_view text);

private:
    struct Restored;

    const std::vector<Step>& collect();
    Json saved_sections() const;
    /// The state's last sample gets the time `now_s`. The next will run on from it, `jump_s` late.
    void restore(const Json& sections, double now_s, double jump_s = 0.0);
    /// Takes the first samples after `from_state`.
    void resume(const ImuBlock& block);

    Options options_;
    std::string profile_text_;
    std::unique_ptr<Engine> engine_;
    BoutCounter bouts_;
    std::vector<Step> completed_;
    double distance_m_ = 0.0;
    std::int64_t step_count_ = 0;
    int bout_count_ = 0;
    int earlier_bouts_ = 0;  ///< The bouts that had ended before the state was saved.
    std::unique_ptr<Restored> restored_;
};

}  // namespace odograph
