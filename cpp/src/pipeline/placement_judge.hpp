#pragma once

#include "odograph/pipeline/options.hpp"
#include "placement/placement_choice.hpp"

namespace odograph {

/// Finds where the sensor sits, or checks where it is said to. The classifier names the candidates,
/// and their default methods are tried on an excerpt. Description: docs/methods/placement.md.
class PlacementJudge {
public:
    struct Params {
        PlacementClassifier::Params classifier;
        PlacementChoiceParams choice;
        /// The length of the excerpt. It holds a two-minute walk test, and bounds time and memory.
        double excerpt_s = 130.0;
    };

    /// The options are those of the analysis that will follow, less its placement and profile.
    /// Without a model, the classifier uses the shipped one.
    PlacementJudge(Options options, const Params& params, const Model* model = nullptr);

    /// Takes corrected samples with stamps, at a nominal rate. Returns whether it has seen enough.
    bool push(const ImuBlock& block, double rate_hz);
    bool saw_walking() const { return classifier_.has_walking(); }
    PlacementChoice choose() const;
    PlacementChoice check(Placement stated) const;

private:
    /// The stretch of one block that has the most walking.
    struct Excerpt {
        std::vector<double> t_s, acc, gyr;
        std::vector<PlacementClassifier::Window> windows;  ///< Their rows are the excerpt's.
        double score = 0.0;
    };

    void keep_if_best(const ImuBlock& block, RowSpan rows,
                      const std::vector<PlacementClassifier::Window>& windows);
    PlacementEvidence evidence(const std::string& method) const;
    PlacementTrial try_placement(Placement placement) const;

    Params params_;
    Options options_;
    PlacementClassifier classifier_;
    Excerpt excerpt_;
};

}  // namespace odograph
