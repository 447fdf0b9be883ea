#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "odograph/learn/model.hpp"
#include "odograph/signal/rows.hpp"

namespace odograph {

class Network;

/// A trained network that maps a row of numbers to one number: a plain one, or the generator of
/// a conditional GAN, whose answer is the mean over 100 draws of its noise (Pham 2022, 4.3).
class Regressor {
public:
    /// From the fields that training returns. Throws InputError where they are damaged.
    explicit Regressor(const Model& model);
    Regressor(Regressor&&) noexcept;
    Regressor& operator=(Regressor&&) noexcept;
    ~Regressor();

    int inputs() const { return static_cast<int>(row_.size()); }
    double predict(const double* row);

private:
    std::unique_ptr<Network> network_;
    double target_mean_;
    double target_sd_;
    std::vector<float> row_;
    std::vector<float> draws_;
};

struct TrainingParams {
    /// Units in each hidden layer. A generator gets a second first layer, for its noise.
    std::vector<int> widths = {64, 32, 16};
    /// Units in each hidden layer of the discriminator.
    std::vector<int> critic_widths = {64, 32, 16, 8};
    int max_epochs = 1000;  ///< The most passes over the examples.
    /// Training stops after this many epochs without a lower validation error.
    int patience = 100;
    /// Share of the examples held out for validation; 0 trains to the end on all of them.
    double validation_share = 0.2;
    double learning_rate = 1e-4;  ///< Adam's initial step size.
    double momentum = 0.5;        ///< Adam's β1.
    /// Decay of the learning rate per batch; the discriminator's rate is constant.
    double decay = 1e-4;
    /// The weights kept are a running mean over this many epochs; 1 turns that off.
    double averaging_epochs = 30.0;
    std::uint64_t seed = 0;
    /// Called after each epoch with the share done. It may throw, to end the training.
    std::function<void(double)> progress;
    int batches = 2;  ///< Batches in an epoch.
};

/// The defaults of `TrainingParams` are the conditional GAN's. These are the plain network's (Pham
/// 2022, 5.2.1).
TrainingParams dnn_training_params();

// Both return the fields of a `Regressor`, with `validation_rmse` and `epochs` beside them.
Model train_dnn(const RowsView& inputs, const std::vector<double>& targets,
                const TrainingParams& params);
Model train_cgan(const RowsView& inputs, const std::vector<double>& targets,
                 const TrainingParams& params);

}  // namespace odograph
