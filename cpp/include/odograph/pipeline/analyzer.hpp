#pragma once

#include <memory>

#include "odograph/inertial/gps_fix.hpp"
#include "odograph/pipeline/options.hpp"
#include "odograph/pipeline/walk.hpp"
#include "odograph/signal/imu_sample.hpp"

namespace odograph {

class Analysis;

/// Analyses one recording, given in blocks of any size. It keeps the findings, not the samples.
class Analyzer {
public:
    /// Without `refine`, the steps are exactly those of a Tracker.
    explicit Analyzer(const Options& options, bool refine = true);
    Analyzer(Analyzer&&) noexcept;
    Analyzer& operator=(Analyzer&&) noexcept;
    ~Analyzer();

    void push(const ImuBlock& block);
    /// As for a Tracker. All fixes may come before the first block.
    void push_gps(const std::vector<GpsFix>& fixes);
    /// Fixes in a local frame, in any order. An impossible one throws InputError, and none is
    /// taken.
    void push_fixes(const std::vector<LocalFix>& fixes);
    void push_fix(const LocalFix& fix) { push_fixes({fix}); }
    /// Call it once, after the last block.
    Walk finish();

private:
    std::unique_ptr<Analysis> analysis_;
};

}  // namespace odograph
