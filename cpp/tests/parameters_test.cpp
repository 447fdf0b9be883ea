#include "odograph/pipeline/parameters.hpp"

#include "bobbing_walk.hpp"
#include "check.hpp"
#include "odograph/error.hpp"
#include "odograph/pipeline/tracker.hpp"

TEST(options_carry_the_parameters_of_a_published_method) {
    using namespace odograph;
    const BobbingWalk walk(10.0);
    Options options = BobbingWalk::options(Placement::waist);
    options.method = "weinberg";
    CHECK(walk.analyze(options, true).distance_m > 5.0);
    const Parameter peak = parameters(Placement::waist, "weinberg").at(1);
    CHECK(peak.name == "steps.peak_mps2");
    options.params = {{peak.name, peak.highest}};
    CHECK(walk.analyze(options, true).steps.empty());
    options.params = {{peak.name, 2.0 * peak.highest}};
    CHECK_THROWS(InputError, Tracker{options});
    options.params = {{"steps.peak", 1.0}};
    CHECK_THROWS(InputError, Tracker{options});
}
