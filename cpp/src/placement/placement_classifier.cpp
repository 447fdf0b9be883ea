#include "placement/placement_classifier.hpp"

#include <algorithm>

#include "learn/model_store.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

constexpr auto kPlacementCount = static_cast<Eigen::Index>(kPlacementNames.size());

std::array<Eigen::MatrixXf, 2> network_in(const Model& model, const std::string& name,
                                          Eigen::Index inputs) {
    const auto layer = [&](const std::string& field, Eigen::Index rows, Eigen::Index columns) {
        const double* values = model.values(field, static_cast<std::size_t>(rows * columns)).data();
        return Eigen::MatrixXf(
            Eigen::Map<const Eigen::MatrixXd>(values, rows, columns).cast<float>());
    };
    const auto units =
        static_cast<Eigen::Index>(model.values(name + "_hidden").size()) / (inputs + 1);
    return {layer(name + "_hidden", units, inputs + 1),
            layer(name + "_output", kPlacementCount + 1, units + 1)};
}

/// It takes as many of the inputs as the layer has weights for.
Eigen::VectorXf through_layer(const Eigen::MatrixXf& layer, const Eigen::VectorXf& inputs) {
    Eigen::VectorXf sums = layer.rightCols<1>();
    for (Eigen::Index i = 0; i + 1 < layer.cols(); ++i) sums += inputs[i] * layer.col(i);
    return sums;
}

/// The indices below `count`, in an order whose every beginning is spread evenly.
std::vector<std::size_t> spread_order(std::size_t count) {
    std::vector<std::size_t> order(count > 0 ? 1 : 0, 0);
    std::size_t gap = 1;
    while (gap < count) gap *= 2;
    for (gap /= 2; gap > 0; gap /= 2) {
        for (std::size_t i = 0, before = order.size(); i < before; ++i) {
            if (order[i] + gap < count) order.push_back(order[i] + gap);
        }
    }
    return order;
}

const Model& shipped_placement_model() {
    static const Model model = default_model("placement");
    return model;
}

}  // namespace

PlacementClassifier::PlacementClassifier(const Params& params, const Model* model)
    : params_(params) {
    const Model& own = model != nullptr ? *model : shipped_placement_model();
    networks_ = {network_in(own, "accelerometer", kAccelerometerFeatures),
                 network_in(own, "imu", kPlacementFeatures)};
}

PlacementClassifier::Scores PlacementClassifier::scores_of(const Eigen::VectorXf& features) const {
    const auto by = [&](const std::array<Eigen::MatrixXf, 2>& layers) -> Scores {
        return through_layer(layers[1], through_layer(layers[0], features).cwiseMax(0.0F));
    };
    if (features.size() < kPlacementFeatures) return by(networks_[0]);
    const auto weight = static_cast<float>(params_.accelerometer_weight);
    return weight * by(networks_[0]) + (1.0F - weight) * by(networks_[1]);
}

std::vector<PlacementClassifier::Window> PlacementClassifier::push(const ImuBlock& block) {
    const std::vector<RowSpan> moving = moving_windows(block, params_.window);
    std::vector<Window> judged;
    for (const std::size_t index : spread_order(moving.size())) {
        if (has_enough() || judged.size() == params_.max_block_windows) break;
        Window& window = judged.emplace_back(Window{moving[index]});
        const auto features = placement_features(block, window.rows, params_.window);
        if (!features) continue;
        const Scores scores = scores_of(*features);
        window.walking = 1.0 / (1.0 + std::exp(-static_cast<double>(scores[kPlacementCount])));
        const double weight = square(window.walking) + params_.idle_weight;
        sum_ += static_cast<float>(weight) * scores;
        weight_ += weight;
        if (scores[kPlacementCount] > 0.0F) ++walking_windows_;
    }
    std::sort(judged.begin(), judged.end(),
              [](const Window& a, const Window& b) { return a.rows.first < b.rows.first; });
    return judged;
}

PerPlacement<double> PlacementClassifier::probabilities() const {
    PerPlacement<double> result{};
    Eigen::Map<Eigen::Array<double, kPlacementCount, 1>> shares(result.data());
    if (weight_ > 0.0)
        shares = sum_.head<kPlacementCount>().cast<double>() / (weight_ * params_.temperature);
    shares = (shares - shares.maxCoeff()).exp();
    shares /= shares.sum();
    return result;
}

}  // namespace odograph
