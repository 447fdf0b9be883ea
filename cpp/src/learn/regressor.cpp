#include "odograph/learn/regressor.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "learn/network.hpp"
#include "odograph/error.hpp"

namespace odograph {
namespace {

constexpr int kMaxNetworkWidth = 4096;
constexpr std::size_t kMaxNetworkDepth = 16;
constexpr double kMaxNetworkValue = 1e6;
constexpr std::size_t kPredictionDraws = 100;
constexpr std::size_t kValidationDraws = 4;

/// Equally likely values of a standard normal variable: its mean needs fewer than random draws.
std::vector<float> normal_quantiles(std::size_t count) {
    constexpr int kNewtonSteps = 20;
    std::vector<float> quantiles(count);
    for (std::size_t i = 0; i < count; ++i) {
        const double share = (static_cast<double>(i) + 0.5) / static_cast<double>(count);
        double z = 0.0;
        for (int step = 0; step < kNewtonSteps; ++step) {
            const double density = std::exp(-0.5 * z * z) / std::sqrt(2.0 * kPi);
            z -= (0.5 * std::erfc(-z / std::sqrt(2.0)) - share) / density;
        }
        quantiles[i] = static_cast<float>(z);
    }
    return quantiles;
}

template <typename Number>
bool widths_are_usable(const std::vector<Number>& widths) {
    return !widths.empty() && widths.size() <= kMaxNetworkDepth &&
           std::all_of(widths.begin(), widths.end(),
                       [](Number width) { return width >= 1 && width <= kMaxNetworkWidth; });
}

/// Examples with standardised targets, split into batches and a validation set.
class Examples {
public:
    struct Batch {
        std::vector<float> inputs;
        std::vector<float> targets;
        Network::Size rows = 0;
    };

    Examples(const RowsView& inputs, const std::vector<double>& targets,
             const TrainingParams& params, Random& random)
        : inputs_(inputs.data(), inputs.data() + inputs.size()),
          width_(static_cast<std::size_t>(inputs.cols())),
          order_(targets.size()) {
        const Eigen::Map<const Eigen::ArrayXd> values(targets.data(), inputs.rows());
        constexpr double kLeastSd = 1e-9;
        mean = values.mean();
        sd = std::max(std::sqrt((values - mean).square().mean()), kLeastSd);
        for (const double target : targets) {
            targets_.push_back(static_cast<float>((target - mean) / sd));
        }
        std::iota(order_.begin(), order_.end(), std::size_t{0});
        random.shuffle(order_);
        const auto held = static_cast<std::size_t>(
            std::ceil(params.validation_share * static_cast<double>(order_.size())));
        gather(0, held > 0 ? held : order_.size(), validation);
        order_.erase(order_.begin(), order_.begin() + static_cast<std::ptrdiff_t>(held));
        batches.resize(std::min(static_cast<std::size_t>(params.batches), order_.size()));
    }

    /// Deals the training examples into the batches anew.
    void deal(Random& random) {
        random.shuffle(order_);
        const std::size_t count = batches.size();
        for (std::size_t i = 0; i < count; ++i) {
            gather(i * order_.size() / count, (i + 1) * order_.size() / count, batches[i]);
        }
    }

    double mean;
    double sd;
    Batch validation;
    std::vector<Batch> batches;

private:
    void gather(std::size_t first, std::size_t end, Batch& batch) const {
        batch.inputs.clear();
        batch.targets.clear();
        for (std::size_t i = first; i < end; ++i) {
            const float* row = &inputs_[order_[i] * width_];
            batch.inputs.insert(batch.inputs.end(), row, row + width_);
            batch.targets.push_back(targets_[order_[i]]);
        }
        batch.rows = static_cast<Network::Size>(end - first);
    }

    std::vector<float> inputs_;
    std::vector<float> targets_;
    std::size_t width_;
    std::vector<std::size_t> order_;
};

void check_training(const RowsView& inputs, const std::vector<double>& targets,
                    const TrainingParams& params) {
    constexpr std::size_t kLeastExamples = 4;
    if (targets.size() != static_cast<std::size_t>(inputs.rows())) {
        throw InputError("give one target for each row of inputs");
    }
    if (targets.size() < kLeastExamples) throw InputError("training needs four examples or more");
    const auto modest = [](double value) { return std::abs(value) < kMaxNetworkValue; };
    if (!std::all_of(inputs.data(), inputs.data() + inputs.size(), modest) ||
        !std::all_of(targets.begin(), targets.end(), modest)) {
        throw InputError("inputs and targets must be finite, and scaled to about 1");
    }
    if (!widths_are_usable(params.widths) || !widths_are_usable(params.critic_widths) ||
        inputs.cols() < 1 || inputs.cols() > kMaxNetworkWidth) {
        throw InputError("a network takes 1 to 4096 inputs, and 1 to 16 layers of 1 to 4096 units");
    }
    if (!(params.validation_share >= 0.0 && params.validation_share <= 0.5)) {
        throw InputError("validation_share must be from 0 to 0.5");
    }
    if (params.max_epochs < 1 || params.patience < 1 || params.batches < 1 ||
        !(params.learning_rate > 0.0) || !(params.momentum >= 0.0 && params.momentum < 1.0) ||
        !(params.decay >= 0.0) || !(params.averaging_epochs >= 1.0)) {
        throw InputError(
            "max_epochs, patience, batches and learning_rate must be above zero, momentum from 0 "
            "to below 1, decay 0 or more, and averaging_epochs 1 or more");
    }
}

/// Runs epochs of `learn(batch)` with early stopping, and returns the best weights seen.
template <typename Learn>
Model train_epochs(Network& network, const std::vector<int>& widths, bool has_noise,
                   Examples& examples, const TrainingParams& params, Random& random, Learn learn) {
    const Examples::Batch& held = examples.validation;
    const std::size_t rows = held.targets.size();
    const std::size_t draws = has_noise ? kValidationDraws : 1;
    std::vector<float> noise;
    for (const float value : normal_quantiles(draws)) noise.insert(noise.end(), rows, value);
    const auto validate = [&] {
        const float* outputs = network.forward(held.inputs.data(), held.rows, noise.data(),
                                               static_cast<Network::Size>(draws));
        double squares = 0.0;
        for (std::size_t i = 0; i < rows; ++i) {
            double error = -held.targets[i];
            for (std::size_t k = 0; k < draws; ++k) {
                error += outputs[k * rows + i] / static_cast<double>(draws);
            }
            squares += error * error;
        }
        return std::sqrt(squares / static_cast<double>(rows));
    };

    std::vector<float> averaged = network.parameters;
    std::vector<float> best;
    double least = kInfinity;
    int epoch = 0;
    for (int best_epoch = 0; epoch < params.max_epochs;) {
        examples.deal(random);
        for (const Examples::Batch& batch : examples.batches) learn(batch);
        ++epoch;
        if (params.progress) params.progress(static_cast<double>(epoch) / params.max_epochs);
        const auto gain =
            static_cast<float>(1.0 / std::min<double>(epoch, params.averaging_epochs));
        for (std::size_t i = 0; i < averaged.size(); ++i)
            averaged[i] += gain * (network.parameters[i] - averaged[i]);
        if (params.validation_share == 0.0 && epoch < params.max_epochs) continue;
        std::swap(averaged, network.parameters);
        const double error = validate();
        std::swap(averaged, network.parameters);
        if (error < least) {
            least = error;
            best = averaged;
            best_epoch = epoch;
        }
        if (epoch - best_epoch >= params.patience) break;
    }
    if (best.empty()) throw InputError("the training diverged: lower the learning_rate");
    if (params.progress) params.progress(1.0);
    const std::size_t input_count = held.inputs.size() / rows;
    return {{{"inputs", {static_cast<double>(input_count)}},
             {"widths", std::vector<double>(widths.begin(), widths.end())},
             {"has_noise", {has_noise ? 1.0 : 0.0}},
             {"weights", std::vector<double>(best.begin(), best.end())},
             {"target_mean", {examples.mean}},
             {"target_sd", {examples.sd}},
             {"validation_rmse", {least * examples.sd}},
             {"epochs", {static_cast<double>(epoch)}}}};
}

float logistic(float logit) {
    constexpr float kSaturated = 30.0F;
    return 1.0F / (1.0F + std::exp(-std::clamp(logit, -kSaturated, kSaturated)));
}

}  // namespace

Regressor::Regressor(const Model& model)
    : target_mean_(model.value("target_mean", -kMaxNetworkValue, kMaxNetworkValue)),
      target_sd_(model.value("target_sd", 0.0, kMaxNetworkValue)),
      row_(static_cast<std::size_t>(model.value("inputs", 1.0, kMaxNetworkWidth))) {
    const std::vector<double>& stored = model.values("widths");
    if (!widths_are_usable(stored)) throw InputError("the network is damaged: check its 'widths'");
    std::vector<int> widths(stored.size());
    std::transform(stored.begin(), stored.end(), widths.begin(),
                   [](double width) { return static_cast<int>(width); });
    const bool has_noise = model.value("has_noise", 0.0, 1.0) > 0.0;
    const std::vector<double>& weights = model.values(
        "weights", static_cast<std::size_t>(Network::parameter_count(inputs(), widths, has_noise)));
    network_ = std::make_unique<Network>(inputs(), widths, has_noise);
    for (std::size_t i = 0; i < weights.size(); ++i) {
        if (!(std::abs(weights[i]) < kMaxNetworkValue)) {
            throw InputError("the network is damaged: one of its 'weights' is far too large");
        }
        network_->parameters[i] = static_cast<float>(weights[i]);
    }
    draws_ = normal_quantiles(has_noise ? kPredictionDraws : 1);
}

Regressor::Regressor(Regressor&&) noexcept = default;
Regressor& Regressor::operator=(Regressor&&) noexcept = default;
Regressor::~Regressor() = default;

double Regressor::predict(const double* row) {
    std::transform(row, row + row_.size(), row_.begin(), [](double value) {
        return static_cast<float>(std::clamp(value, -kMaxNetworkValue, kMaxNetworkValue));
    });
    const auto draws = static_cast<Network::Size>(draws_.size());
    const float* outputs = network_->forward(row_.data(), 1, draws_.data(), draws);
    return target_mean_ +
           target_sd_ * std::accumulate(outputs, outputs + draws, 0.0) / static_cast<double>(draws);
}

TrainingParams dnn_training_params() {
    TrainingParams params;
    params.momentum = 0.9;
    params.decay = 1e-3;
    params.batches = 3;
    return params;
}

Model train_dnn(const RowsView& inputs, const std::vector<double>& targets,
                const TrainingParams& params) {
    check_training(inputs, targets, params);
    Random random(params.seed);
    Examples examples(inputs, targets, params, random);
    Network network(inputs.cols(), params.widths, false);
    network.initialise(random);
    Adam adam(network.parameters.size(), params.learning_rate, params.momentum, params.decay);
    std::vector<float> slopes(targets.size());
    const auto learn = [&](const Examples::Batch& batch) {
        const float* outputs = network.forward(batch.inputs.data(), batch.rows);
        for (std::size_t i = 0; i < batch.targets.size(); ++i) {
            slopes[i] = 2.0F * (outputs[i] - batch.targets[i]) / static_cast<float>(batch.rows);
        }
        network.backward(slopes.data());
        adam.step(network);
    };
    return train_epochs(network, params.widths, false, examples, params, random, learn);
}

Model train_cgan(const RowsView& inputs, const std::vector<double>& targets,
                 const TrainingParams& params) {
    check_training(inputs, targets, params);
    Random random(params.seed);
    Examples examples(inputs, targets, params, random);
    std::vector<int> widths = params.widths;
    widths.insert(widths.begin(), params.widths.front());
    Network generator(inputs.cols(), widths, true);
    Network critic(inputs.cols(), params.critic_widths, true);
    generator.initialise(random);
    critic.initialise(random);
    Adam generator_adam(generator.parameters.size(), params.learning_rate, params.momentum,
                        params.decay);
    Adam critic_adam(critic.parameters.size(), params.learning_rate, params.momentum, 0.0);
    std::vector<float> noise(targets.size());
    std::vector<float> labels(2 * targets.size());
    std::vector<float> slopes(2 * targets.size());

    // One pass of the generator serves both updates, as its weights do not change in between.
    const auto learn = [&](const Examples::Batch& batch) {
        const std::size_t rows = batch.targets.size();
        const float share = 1.0F / static_cast<float>(rows);
        const float* x = batch.inputs.data();
        std::generate_n(noise.begin(), rows, [&] { return static_cast<float>(random.normal()); });
        const float* made = generator.forward(x, batch.rows, noise.data());

        // The discriminator descends -log D(x, y) - log(1 - D(x, G(x, z))).
        std::copy_n(made, rows, std::copy_n(batch.targets.begin(), rows, labels.begin()));
        const float* logits = critic.forward(x, batch.rows, labels.data(), 2);
        for (std::size_t i = 0; i < 2 * rows; ++i) {
            slopes[i] = share * (logistic(logits[i]) - (i < rows ? 1.0F : 0.0F));
        }
        critic.backward(slopes.data());
        critic_adam.step(critic);

        // The generator descends log(1 - D(x, G(x, z))).
        logits = critic.forward(x, batch.rows, made);
        for (std::size_t i = 0; i < rows; ++i) slopes[i] = -share * logistic(logits[i]);
        generator.backward(critic.side_gradient(slopes.data()));
        generator_adam.step(generator);
    };
    return train_epochs(generator, widths, true, examples, params, random, learn);
}

}  // namespace odograph
