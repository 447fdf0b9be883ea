#include "odograph/inertial/smoother.hpp"

#include "blocks.hpp"
#include "odograph/gait/norm_steps.hpp"
#include "odograph/inertial/block_tridiagonal.hpp"
#include "odograph/inertial/standstill.hpp"

namespace odograph::bindings {
namespace {

using SpanRow = std::tuple<double, double, std::optional<double>, bool, bool>;
using Flags = py::array_t<bool, py::array::c_style | py::array::forcecast>;

py::dict smooth_arrays(const Array& acc, const Array& gyr, double rate_hz, const Flags& still,
                       const std::vector<SpanRow>& rows, bool on_foot,
                       const ParameterValues& values, bool filter_only) {
    const std::vector<ImuSample> samples = samples_of(acc, gyr, rate_hz);
    const std::vector<bool> flags(still.data(), still.data() + still.size());
    std::vector<KnownSpan> spans;
    for (const auto& [start_s, end_s, distance_m, straight, constant_speed] : rows) {
        spans.push_back({start_s, end_s, distance_m, straight, constant_speed});
    }
    const auto params = with_values(values, on_foot ? foot_smoother_params() : SmootherParams{});
    const Trajectory found = without_gil([&] {
        return filter_only ? indirect_filter(samples, rate_hz, flags, params)
                           : smooth(samples, rate_hz, flags, spans, params);
    });
    const auto count = static_cast<Eigen::Index>(samples.size());
    Rows position(count, 3);
    Rows velocity(count, 3);
    Rows orientation(count, 4);
    for (Eigen::Index k = 0; k < count; ++k) {
        const Pose& pose = found.poses[static_cast<std::size_t>(k)];
        for (int axis = 0; axis < 3; ++axis) {
            position(k, axis) = pose.position_m[axis];
            velocity(k, axis) = pose.velocity_mps[axis];
            orientation(k, axis + 1) = pose.nav_from_sensor.coeffs()[axis];
        }
        orientation(k, 0) = pose.nav_from_sensor.w();
    }
    return py::dict("position"_a = array_of_rows(position), "velocity"_a = array_of_rows(velocity),
                    "orientation"_a = array_of_rows(orientation),
                    "gyr_bias_radps"_a = Array(3, found.gyr_bias_radps.data()),
                    "acc_bias_mps2"_a = Array(3, found.acc_bias_mps2.data()),
                    "rounds"_a = found.rounds, "converged"_a = found.converged);
}

Array solve_blocks(const Array& diagonal, const Array& upper, const Array& side) {
    constexpr py::ssize_t kSize = BlockTridiagonal::kSize;
    const py::ssize_t blocks = side.size() / kSize;
    if (side.size() != blocks * kSize || diagonal.size() != blocks * kSize * kSize ||
        upper.size() != diagonal.size() - kSize * kSize) {
        throw InputError("the blocks and the right-hand side differ in size");
    }
    Array solution({blocks, kSize});
    double* out = solution.mutable_data();
    const double* diagonals = diagonal.data();
    const double* uppers = upper.data();
    const double* sides = side.data();
    without_gil([&] {
        const double none[kSize * kSize] = {};
        BlockTridiagonal solver(static_cast<std::size_t>(blocks), 1);
        for (py::ssize_t k = 0; k < blocks; ++k) {
            const double* right = k + 1 < blocks ? uppers + k * kSize * kSize : none;
            if (!solver.push(diagonals + k * kSize * kSize, right, sides + k * kSize)) {
                throw InputError("the matrix is not positive definite");
            }
        }
        solver.solve(Eigen::VectorXd::Ones(1), out);
    });
    return solution;
}

}  // namespace

void bind_smoother(py::module_ module) {
    module.def("smooth", &smooth_arrays);
    module.def("solve_block_tridiagonal", &solve_blocks);
    module.def("still_by_change",
               [](const Array& acc, const Array& gyr, double rate_hz, double max_rate_radps,
                  double max_change_mps2, double window_s) {
                   StillByChangeParams params;
                   params.max_rate_radps = max_rate_radps;
                   params.max_change_mps2 = max_change_mps2;
                   params.rate_window_s = params.change_window_s = window_s;
                   const auto samples = samples_of(acc, gyr, rate_hz);
                   return array_of_flags(
                       without_gil([&] { return still_by_change(samples, rate_hz, params); }));
               });
    module.def("still_by_norm", [](const Array& acc, const Array& gyr, double rate_hz,
                                   double acc_weight, double gyr_weight, double threshold,
                                   double window_s) {
        const StillByNormParams params{acc_weight, gyr_weight, threshold, window_s};
        const auto samples = samples_of(acc, gyr, rate_hz);
        return array_of_flags(without_gil([&] { return still_by_norm(samples, rate_hz, params); }));
    });
    module.def("step_borders", [](const Array& acc, double rate_hz) {
        const auto samples = samples_of(acc, {}, rate_hz);
        return array_of(without_gil([&] { return norm_minima(samples, rate_hz); }));
    });
}

}  // namespace odograph::bindings
