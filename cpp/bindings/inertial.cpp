#include "blocks.hpp"

namespace odograph::bindings {
namespace {

using Triple = std::array<double, 3>;
using Wxyz = std::array<double, 4>;

Eigen::Quaterniond quaternion_of(const Wxyz& q) { return {q[0], q[1], q[2], q[3]}; }

/// Rows of position, velocity and orientation.
Array nav_state_rows(const std::vector<NavState>& states) {
    constexpr py::ssize_t kColumns = 10;
    Array rows({static_cast<py::ssize_t>(states.size()), kColumns});
    double* out = rows.mutable_data();
    for (const NavState& state : states) {
        out = std::copy_n(state.position.data(), 3, out);
        out = std::copy_n(state.velocity.data(), 3, out);
        *out++ = state.nav_from_sensor.w();
        out = std::copy_n(state.nav_from_sensor.coeffs().data(), 3, out);
    }
    return rows;
}

/// The matrices are symmetric, so the order of their storage does not matter.
Array covariance_stack(const std::vector<ZuptFilter::Covariance>& covariances) {
    constexpr py::ssize_t kSize = ZuptFilter::Covariance::RowsAtCompileTime;
    Array stack({static_cast<py::ssize_t>(covariances.size()), kSize, kSize});
    double* out = stack.mutable_data();
    for (const auto& covariance : covariances)
        out = std::copy_n(covariance.data(), kSize * kSize, out);
    return stack;
}

/// Rows of the sample, the displacement, its three variances, and the heading's.
Array reset_rows(const std::vector<StepReset>& resets) {
    constexpr py::ssize_t kColumns = 8;
    Array rows({static_cast<py::ssize_t>(resets.size()), kColumns});
    double* out = rows.mutable_data();
    for (const StepReset& reset : resets) {
        *out++ = static_cast<double>(reset.sample);
        out = std::copy_n(reset.displacement_m.data(), 3, out);
        for (int axis = 0; axis < 3; ++axis) *out++ = reset.covariance_m2(axis, axis);
        *out++ = reset.heading_variance_rad2;
    }
    return rows;
}

}  // namespace

void bind_inertial(py::module_ module) {
    module.attr("GRAVITY_MPS2") = kGravity;
    module.def("align", [](const Triple& acc) {
        const Eigen::Quaterniond q = align_to_gravity({acc[0], acc[1], acc[2]});
        return Wxyz{q.w(), q.x(), q.y(), q.z()};
    });
    module.def("mechanize", [](const Array& acc, const Array& gyr, double rate_hz,
                               const Wxyz& orientation, const Triple& velocity,
                               double gravity_mps2) {
        const auto samples = samples_of(acc, gyr, rate_hz);
        const NavState start{
            {0.0, 0.0, 0.0}, {velocity[0], velocity[1], velocity[2]}, quaternion_of(orientation)};
        return nav_state_rows(
            without_gil([&] { return mechanize(samples, rate_hz, start, gravity_mps2); }));
    });
    module.def(
        "shoe_statistic", [](const Array& acc, const Array& gyr, double rate_hz, double window_s,
                             double acc_sigma_mps2, double gyr_sigma_radps, double gravity_mps2) {
            const auto samples = samples_of(acc, gyr, rate_hz);
            ShoeDetector::Params params{window_s, acc_sigma_mps2, gyr_sigma_radps};
            params.gravity_mps2 = gravity_mps2;
            return array_of(without_gil([&] { return shoe_statistic(samples, rate_hz, params); }));
        });
    module.def("detect_stance", [](const Array& acc, const Array& gyr, double rate_hz,
                                   double window_s, double acc_sigma_mps2, double gyr_sigma_radps,
                                   double gravity_mps2, const ParameterValues& values) {
        const auto samples = samples_of(acc, gyr, rate_hz);
        ShoeDetector::Params params{window_s, acc_sigma_mps2, gyr_sigma_radps};
        params.gravity_mps2 = gravity_mps2;
        const auto threshold = with_values<StanceParams>(values).threshold;
        return array_of_flags(
            without_gil([&] { return detect_stance(samples, rate_hz, params, threshold); }));
    });
    module.def("zupt_filter",
               [](const Array& acc, const Array& gyr, double rate_hz, const Array& still,
                  const Wxyz& orientation, double acc_noise_mps2, double gyr_noise_radps,
                  double still_sigma_mps, double tilt_sigma_rad, double gravity_mps2,
                  const std::optional<ParameterValues>& reset_values, bool with_covariances) {
                   const auto samples = samples_of(acc, gyr, rate_hz);
                   const std::vector<bool> flags(still.data(), still.data() + still.size());
                   const ZuptFilter::Params params{acc_noise_mps2, gyr_noise_radps, still_sigma_mps,
                                                   tilt_sigma_rad, gravity_mps2};
                   std::optional<StepResetParams> reset;
                   if (reset_values) reset = with_values<StepResetParams>(*reset_values);
                   const ZuptRun run = without_gil([&] {
                       return run_zupt_filter(samples, rate_hz, flags, quaternion_of(orientation),
                                              params, reset, with_covariances);
                   });
                   return std::make_tuple(nav_state_rows(run.states),
                                          covariance_stack(run.covariances),
                                          reset_rows(run.resets));
               });
}

}  // namespace odograph::bindings
