#pragma once

#include <memory>
#include <optional>

#include "odograph/pipeline/options.hpp"
#include "odograph/pipeline/walk.hpp"
#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// Finds where the sensor sits from the first walking in a recording, or checks where it is said
/// to. Give it the recording until it has seen enough, and then analyse that from its start.
class PlacementFinder {
public:
    /// The options are those of the analysis that will follow; their placement and profile are
    /// not used. A `stated` placement is only checked. Throws InputError for impossible options.
    explicit PlacementFinder(const Options& options, std::optional<Placement> stated = {});
    PlacementFinder(PlacementFinder&&) noexcept;
    PlacementFinder& operator=(PlacementFinder&&) noexcept;
    ~PlacementFinder();

    /// Returns whether it has seen enough.
    bool push(const ImuBlock& block);
    /// The placement to use. No block may follow.
    Placement finish();
    /// Without any walking, the placement is a guess, and no warning says so.
    bool saw_walking() const;
    /// After `finish`: whether the placement is unsure, or the stated one contradicted.
    const std::vector<Warning>& warnings() const;
    /// After `finish`: adds those warnings to the recording's walk, and widens its interval to hold
    /// the distances of the other likely placements.
    void amend(Walk& walk) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace odograph
