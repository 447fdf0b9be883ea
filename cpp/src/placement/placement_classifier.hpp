#pragma once

#include <array>

#include "odograph/learn/model.hpp"
#include "odograph/pipeline/placement.hpp"
#include "placement/placement_features.hpp"

namespace odograph {

/// One value for each placement, in the order of `kPlacementNames`.
template <typename Value>
using PerPlacement = std::array<Value, kPlacementNames.size()>;

/// Says how probable each placement is. Two small networks judge each window of movement, one from
/// the accelerometer and one from both sensors. They also say whether it is walking, and it counts
/// by that. Description: docs/methods/placement.md.
class PlacementClassifier {
public:
    struct Params {
        PlacementWindowParams window;
        int enough_windows = 32;  ///< No more windows are judged after this many of walking.
        std::size_t max_block_windows = 96;  ///< The most windows that are judged in one block.
        /// The say of the accelerometer's network where there is a gyroscope too. It has seen more
        /// sources, and the only real bags and upper arms.
        double accelerometer_weight = 0.25;
        /// What a window without walking counts for. It decides only where there is no other.
        double idle_weight = 1e-3;
        /// The log-probabilities are divided by this, because a new source is harder than the
        /// networks believe.
        double temperature = 2.0;
    };
    /// A window that has been judged.
    struct Window {
        RowSpan rows;
        double walking = 0.0;  ///< The probability that it is gait.
    };

    /// Without a model, it uses the shipped one.
    explicit PlacementClassifier(const Params& params, const Model* model = nullptr);

    /// Judges windows that are spread over a block with stamps, and returns them in order of time.
    std::vector<Window> push(const ImuBlock& block);
    bool has_enough() const { return walking_windows_ >= params_.enough_windows; }
    bool has_walking() const { return walking_windows_ > 0; }
    /// All are equal until a window has been judged.
    PerPlacement<double> probabilities() const;

private:
    /// The score of each placement, and then the log-odds of walking.
    using Scores = Eigen::Matrix<float, kPlacementNames.size() + 1, 1>;

    Scores scores_of(const Eigen::VectorXf& features) const;

    Params params_;
    /// The hidden and the output layer of each network. Their last column is the bias.
    std::array<std::array<Eigen::MatrixXf, 2>, 2> networks_;
    Scores sum_ = Scores::Zero();
    double weight_ = 0.0;
    int walking_windows_ = 0;
};

}  // namespace odograph
