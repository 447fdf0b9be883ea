#include "blocks.hpp"
#include "odograph/learn/gmm_hmm.hpp"
#include "odograph/learn/kmeans.hpp"
#include "odograph/learn/regression.hpp"
#include "odograph/learn/regressor.hpp"
#include "odograph/learn/viterbi.hpp"

namespace odograph::bindings {
namespace {

/// start, transitions, weights, means and variances, each with two dimensions.
using HmmArrays = std::array<Array, 5>;
using ModelFields = decltype(Model::fields);

GmmHmm hmm_of(const HmmArrays& arrays) {
    return {Eigen::Map<const Eigen::VectorXd>(arrays[0].data(), arrays[0].size()),
            rows_of(arrays[1]), rows_of(arrays[2]), rows_of(arrays[3]), rows_of(arrays[4])};
}

HmmArrays arrays_of_hmm(const GmmHmm& model) {
    return {Array(model.start.size(), model.start.data()), array_of_rows(model.transitions),
            array_of_rows(model.weights), array_of_rows(model.means),
            array_of_rows(model.variances)};
}

void bind_hmm(py::module_& module) {
    module.def("fit_hmm", [](const Array& frames, const std::vector<int>& labels, int components,
                             int restarts, int max_rounds, double variance_floor,
                             double switch_probability, std::uint64_t seed) {
        EmParams params;
        params.components = components;
        params.restarts = restarts;
        params.max_rounds = max_rounds;
        params.variance_floor = variance_floor;
        params.switch_probability = switch_probability;
        params.seed = seed;
        const RowsView rows = rows_of(frames);
        return arrays_of_hmm(without_gil([&] { return fit_gmm_hmm(rows, labels, params); }));
    });
    module.def("refine_hmm", [](const HmmArrays& arrays, const Array& frames, int rounds,
                                double variance_floor) {
        EmParams params;
        params.max_rounds = rounds;
        params.variance_floor = variance_floor;
        params.tolerance = -kInfinity;
        GmmHmm model = hmm_of(arrays);
        const RowsView rows = rows_of(frames);
        const auto history = without_gil([&] { return refine_gmm_hmm(model, rows, params); });
        return std::make_pair(arrays_of_hmm(model), array_of(history));
    });
    module.def("viterbi", [](const Array& log_likelihoods, const Array& log_transitions,
                             const Array& log_start, std::size_t lag) {
        const RowsView scores = rows_of(log_likelihoods);
        if (scores.cols() != log_start.size()) throw InputError("give one column for each state");
        const auto total = static_cast<std::size_t>(scores.rows());
        const std::size_t depth = std::min(lag, total);
        Viterbi viterbi = Viterbi::from_logs(
            Eigen::Map<const Eigen::VectorXd>(log_start.data(), log_start.size()),
            rows_of(log_transitions), depth);
        std::vector<int> states(total);
        without_gil([&] {
            for (std::size_t k = 0; k < total; ++k) {
                viterbi.push(scores.row(static_cast<Eigen::Index>(k)).data());
                if (k >= depth) states[k - depth] = viterbi.state(depth);
            }
            viterbi.backtrack(depth, states.data() + (total - depth));
        });
        return std::make_pair(array_of(states), viterbi.log_probability());
    });
    module.def("decode_hmm",
               [](const HmmArrays& arrays, const Array& frames, std::optional<std::size_t> lag) {
                   const GmmHmm model = hmm_of(arrays);
                   const RowsView rows = rows_of(frames);
                   const Decoding found = without_gil([&] { return decode(model, rows, lag); });
                   return std::make_pair(array_of(found.states), found.log_probability);
               });
}

ModelFields train_network(bool adversarial, const Array& inputs, const Array& targets,
                          const std::vector<int>& widths, int max_epochs, int patience,
                          double validation_share, double learning_rate, double momentum,
                          double decay, int batches, double averaging_epochs, std::uint64_t seed,
                          const py::object& progress) {
    TrainingParams params;
    params.widths = widths;
    params.max_epochs = max_epochs;
    params.patience = patience;
    params.validation_share = validation_share;
    params.learning_rate = learning_rate;
    params.momentum = momentum;
    params.decay = decay;
    params.batches = batches;
    params.averaging_epochs = averaging_epochs;
    params.seed = seed;
    params.progress = [&progress](double share) {
        const py::gil_scoped_acquire acquire;
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        if (!progress.is_none()) progress(share);
    };
    const RowsView rows = rows_of(inputs);
    const std::vector<double> wanted = vector_of(targets);
    return without_gil(
        [&] { return (adversarial ? train_cgan : train_dnn)(rows, wanted, params).fields; });
}

}  // namespace

void bind_learn(py::module_ module) {
    module.def("fit_scale", [](const Array& estimates, const Array& actuals) {
        return fit_scale(vector_of(estimates), vector_of(actuals));
    });
    module.def("fit_line", [](const Array& x, const Array& y) {
        const LineFit fit = fit_line(vector_of(x), vector_of(y));
        const auto pair = [](const auto& ends) { return std::make_pair(ends[0], ends[1]); };
        return std::make_tuple(fit.intercept, fit.slope, pair(fit.intercept_interval),
                               pair(fit.slope_interval), fit.residual_sd);
    });
    module.def("kmeans", [](const Array& points, int count, std::uint64_t seed) {
        const RowsView rows = rows_of(points);
        const Clusters found = without_gil([&] { return kmeans(rows, count, seed); });
        return std::make_pair(array_of_rows(found.centres), array_of(found.labels));
    });
    bind_hmm(module);
    module.def("train_network", &train_network);
    module.def("predict", [](const ModelFields& fields, const Array& inputs) {
        Regressor regressor(Model{fields});
        const RowsView rows = rows_of(inputs);
        if (rows.cols() != regressor.inputs()) {
            throw InputError("the network needs rows of " + std::to_string(regressor.inputs()) +
                             " values, not " + std::to_string(rows.cols()));
        }
        Array result(rows.rows());
        without_gil([&, out = result.mutable_data()] {
            for (Eigen::Index i = 0; i < rows.rows(); ++i) {
                out[i] = regressor.predict(rows.data() + i * rows.cols());
            }
        });
        return result;
    });
}

}  // namespace odograph::bindings
