#include "odograph/pipeline/placement_finder.hpp"

#include "pipeline/option_checks.hpp"
#include "pipeline/placement_search.hpp"

namespace odograph {

struct PlacementFinder::State {
    State(const Options& options, std::optional<Placement> stated) : search(options, stated) {}

    PlacementSearch search;
    PlacementChoice choice;
};

PlacementFinder::PlacementFinder(const Options& options, std::optional<Placement> stated) {
    check_rate(options.rate_hz);
    state_ = std::make_unique<State>(options, stated);
    state_->search.begin(options.rate_hz, options.has_gyroscope);
}
PlacementFinder::PlacementFinder(PlacementFinder&&) noexcept = default;
PlacementFinder& PlacementFinder::operator=(PlacementFinder&&) noexcept = default;
PlacementFinder::~PlacementFinder() = default;

bool PlacementFinder::push(const ImuBlock& block) { return state_->search.push(block); }

Placement PlacementFinder::finish() {
    state_->search.end();
    state_->choice = state_->search.choice();
    return state_->choice.placement;
}

bool PlacementFinder::saw_walking() const { return state_->search.saw_walking(); }

const std::vector<Warning>& PlacementFinder::warnings() const { return state_->choice.warnings; }

void PlacementFinder::amend(Walk& walk) const {
    const PlacementChoice& choice = state_->choice;
    walk.warnings.insert(walk.warnings.begin(), choice.warnings.begin(), choice.warnings.end());
    walk.distance_interval_m =
        choice.widened(walk.distance_interval_m, walk.distance_m, walk.duration_s);
}

}  // namespace odograph
