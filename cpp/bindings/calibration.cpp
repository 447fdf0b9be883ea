#include "arrays.hpp"
#include "calibration/known_spans.hpp"
#include "calibration/scale_fit.hpp"
#include "method/profile_prior.hpp"
#include "pipeline/analysis.hpp"
#include "tables.hpp"

namespace odograph::bindings {
namespace {

/// Rows of start, end and metres.
using SpanRows = std::vector<std::array<double, 3>>;
/// A recording's options, accelerometer, gyroscope, stamps and spans.
using KnownRecording = std::tuple<Options, Array, MaybeArray, MaybeArray, SpanRows>;

std::vector<KnownDistance> spans_of(const SpanRows& rows) {
    std::vector<KnownDistance> spans;
    for (const auto& [start_s, end_s, distance_m] : rows)
        spans.push_back({distance_m, start_s, end_s});
    return spans;
}

void check_spans(const Array& start_s, const Array& end_s, const Array& length_m,
                 const SpanRows& spans, const std::string& placement, const std::string& name) {
    std::vector<Step> steps;
    for (py::ssize_t i = 0; i < start_s.size(); ++i)
        steps.push_back({start_s.at(i), end_s.at(i), length_m.at(i)});
    check_known_spans(steps, spans_of(spans), placement_named(placement), name);
}

py::tuple fit_recordings(const Profile& base, const std::vector<KnownRecording>& recordings,
                         bool refine, bool only_prior, const ParameterValues& overrides,
                         const std::map<std::string, decltype(Model::fields)>& models) {
    Internals internals{only_prior, false, overrides, {}};
    for (const auto& [name, fields] : models) internals.models[name] = {fields};
    std::vector<std::vector<KnownDistance>> spans;
    for (const KnownRecording& recording : recordings)
        spans.push_back(spans_of(std::get<SpanRows>(recording)));
    const Calibrated fitted = fit_personal_scale(
        base, spans, [&](std::size_t walk, const Profile& profile, bool prior_only) {
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            const auto& [given, acc, gyr, t, unused] = recordings[walk];
            const ImuBlock block = block_of(acc, gyr, t);
            Options options = given;
            options.profile = profile;
            internals.prior_only = prior_only || only_prior;
            return without_gil([&] {
                Analysis analysis(options, refine, internals);
                analysis.push(block);
                return analysis.finish().steps;
            });
        });
    return py::make_tuple(fitted.profile, warning_list(fitted.warnings));
}

}  // namespace

void bind_calibration(py::module_ module) {
    module.def("uncalibrated",
               [](const std::string& placement, const std::optional<Profile>& profile) {
                   return uncalibrated(placement_named(placement), profile);
               });
    module.def("check_known_spans", &check_spans);
    module.def("fit_personal_scale", &fit_recordings);
}

}  // namespace odograph::bindings
