#include "arrays.hpp"
#include "method/fitted_parameters.hpp"
#include "method/profile_prior.hpp"
#include "odograph/pipeline/tracker.hpp"
#include "one_sample.hpp"
#include "pipeline/analysis.hpp"
#include "pipeline/parameter_checks.hpp"
#include "pipeline/saved_state.hpp"
#include "tables.hpp"

namespace odograph::bindings {
namespace {

Options make_options(const std::string& placement, double rate_hz, bool has_gyroscope,
                     const std::string& method, std::optional<double> height_m,
                     std::optional<double> sensor_height_m, std::optional<bool> treadmill,
                     const std::optional<std::array<double, 3>>& forward,
                     const std::optional<Profile>& profile, const ParameterValues& params,
                     const std::optional<std::array<double, 3>>& start) {
    Options options{placement_named(placement),
                    rate_hz,
                    has_gyroscope,
                    method,
                    height_m,
                    sensor_height_m,
                    treadmill,
                    std::nullopt,
                    profile};
    options.params = params;
    if (start) options.start = Start{(*start)[0], (*start)[1], (*start)[2]};
    if (forward) options.forward = Eigen::Vector3d(forward->data());
    return options;
}

/// From rows of t, lat, lon, speed and accuracy.
template <typename Taker>
void push_gps(Taker& taker, const Array& rows) {
    constexpr py::ssize_t kColumns = 5;
    std::vector<GpsFix> fixes;
    for (py::ssize_t i = 0; i + kColumns <= rows.size(); i += kColumns) {
        const double* row = rows.data() + i;
        fixes.push_back({row[0], row[1], row[2], row[3], row[4]});
    }
    taker.push_gps(fixes);
}

/// From rows of t, x, y and sigma.
template <typename Taker>
void push_fixes(Taker& taker, const Array& rows) {
    constexpr py::ssize_t kColumns = 4;
    std::vector<LocalFix> fixes;
    for (py::ssize_t i = 0; i + kColumns <= rows.size(); i += kColumns) {
        const double* row = rows.data() + i;
        fixes.push_back({row[0], row[1], row[2], row[3]});
    }
    taker.push_fixes(fixes);
}

/// A tracker like this one, which has had no samples yet, for samples that have no gyroscope.
Tracker without_gyroscope(const Tracker& tracker) {
    Json sections = open_state(tracker.save_state());
    Json options = *sections.find("options");
    options.erase("has_gyroscope");
    bool has_gyroscope = false;
    Archive::saving(options, 0.0).flag("has_gyroscope", has_gyroscope);
    sections.erase("options");
    sections.keys.emplace_back("options");
    sections.items.push_back(std::move(options));
    return Tracker::from_state(seal_state(std::move(sections)));
}

py::object steps_or_none(const std::vector<Step>& steps) {
    return steps.empty() ? py::object(py::none()) : step_table(steps);
}

/// As `push`. False if the arguments are not one sample in a usual form; nothing is pushed then.
/// It keeps the GIL, as handing that over would take longer than the work.
py::object push_one(Tracker& tracker, py::handle acc, py::handle gyr, py::handle t,
                    py::handle mag) {
    OneSample sample;
    if (!sample.read(acc, gyr, t, mag)) return py::bool_(false);
    return steps_or_none(tracker.push(sample.block()));
}

using ModelsByName = std::map<std::string, decltype(Model::fields)>;

py::list candidate_rows(const std::vector<CandidateReport>& candidates) {
    py::list rows;
    for (const CandidateReport& candidate : candidates) {
        py::dict row;
        for (const auto& [name, value] : candidate.features) row[py::cast(name)] = value;
        row["input"] = candidate.input;
        row["outcome"] = candidate.outcome;
        rows.append(row);
    }
    return rows;
}

py::list peak_rows(const std::vector<PeakReport>& peaks) {
    py::list rows;
    for (const auto& [t_s, log_odds, input] : peaks)
        rows.append(py::make_tuple(t_s, log_odds, input));
    return rows;
}

void bind_profile(py::module_& module) {
    using Fields = decltype(Model::fields);
    py::class_<Profile>(module, "Profile")
        .def(py::init(
            [](const std::string& placement) { return new_profile(placement_named(placement)); }))
        .def_property_readonly("placement", [](const Profile& p) { return name_of(p.placement); })
        .def_readwrite("method", &Profile::method)
        .def_readwrite("height_m", &Profile::height_m)
        .def_readwrite("leg_length_m", &Profile::leg_length_m)
        .def_readwrite("foot_length_m", &Profile::foot_length_m)
        .def("models",
             [](const Profile& profile) {
                 std::map<std::string, Fields> models;
                 for (const auto& [name, model] : profile.models) models[name] = model.fields;
                 return models;
             })
        .def("set_model", [](Profile& profile, const std::string& name,
                             const Fields& fields) { profile.models[name].fields = fields; })
        .def("to_json", &Profile::to_json)
        .def_static("from_json", &Profile::from_json);
}

void bind_parameters(py::module_& module) {
    module.def("parameters", [](const std::string& placement, const std::string& method) {
        py::list rows;
        for (const Parameter& each : parameters(placement_named(placement), method)) {
            rows.append(py::make_tuple(each.name, each.default_value, each.unit, each.meaning,
                                       each.lowest, each.highest, each.whole));
        }
        return rows;
    });
    module.def("check_parameters", [](const std::string& placement, const std::string& method,
                                      const ParameterValues& values) {
        check_parameters(placement_named(placement), method, values);
    });
    module.def("calibration_name", &calibration_name);
    module.def("new_calibration",
               [](const ParameterValues& values) { return new_calibration(values).fields; });
}

}  // namespace

void bind_pipeline(py::module_ module) {
    module.attr("MOTIONS") = py::tuple(py::cast(kMotionNames));
    module.attr("SIDES") = py::tuple(py::cast(kSideNames));
    module.attr("TERRAINS") = py::tuple(py::cast(kTerrainNames));
    module.attr("PLACEMENTS") = py::tuple(py::cast(kPlacementNames));
    module.def("method_names",
               [](const std::string& name) { return method_names(placement_named(name)); });
    module.def("no_steps", [] { return step_table({}); });
    bind_profile(module);
    bind_parameters(module);

    py::class_<Options>(module, "Options")
        .def(py::init(&make_options), "placement"_a, "rate_hz"_a, "has_gyroscope"_a, "method"_a,
             "height_m"_a, "sensor_height_m"_a, "treadmill"_a, "forward"_a, "profile"_a,
             "params"_a = ParameterValues{}, "start"_a = py::none());

    py::class_<Analysis>(module, "Analyzer")
        .def(py::init([](const Options& options, bool refine, bool prior_only, bool inspect,
                         const ParameterValues& overrides, const ModelsByName& models) {
                 Internals internals{prior_only, inspect, overrides, {}};
                 for (const auto& [name, fields] : models) internals.models[name] = {fields};
                 return std::make_unique<Analysis>(options, refine, std::move(internals));
             }),
             "options"_a, "refine"_a, "prior_only"_a = false, "inspect"_a = false,
             "overrides"_a = ParameterValues{}, "models"_a = ModelsByName{})
        .def("parameters", &Analysis::parameters)
        .def("height_m", &Analysis::height_m)
        .def("last_correction",
             [](const Analysis& analysis) {
                 const Corrector& corrector = analysis.corrector();
                 return std::pair(corrector.applied(), corrector.finder().regime_start_s());
             })
        .def("peaks", [](const Analysis& analysis) { return peak_rows(analysis.peaks()); })
        .def("candidates",
             [](const Analysis& analysis) { return candidate_rows(analysis.candidates()); })
        .def("push",
             [](Analysis& analyzer, const Array& acc, const MaybeArray& gyr, const MaybeArray& t,
                const MaybeArray& mag) {
                 const ImuBlock block = block_of(acc, gyr, t, mag);
                 without_gil([&] { analyzer.push(block); });
             })
        .def("push_gps", &push_gps<Analysis>)
        .def("push_fixes", &push_fixes<Analysis>)
        .def("finish", [](Analysis& analyzer) {
            return walk_tables(without_gil([&] { return analyzer.finish(); }));
        });

    py::class_<Tracker>(module, "Tracker")
        .def(py::init<const Options&>())
        .def("push",
             [](Tracker& tracker, const Array& acc, const MaybeArray& gyr, const MaybeArray& t,
                const MaybeArray& mag) {
                 const ImuBlock block = block_of(acc, gyr, t, mag);
                 return steps_or_none(*without_gil([&] { return &tracker.push(block); }));
             })
        .def("push_one", &push_one)
        .def("flush",
             [](Tracker& tracker) {
                 return step_table(*without_gil([&] { return &tracker.flush(); }));
             })
        .def("push_gps", &push_gps<Tracker>)
        .def("push_fixes", &push_fixes<Tracker>)
        .def("save_state",
             [](const Tracker& tracker) {
                 return without_gil([&] { return tracker.save_state(); });
             })
        .def_static("from_state",
                    [](const std::string& text) {
                        return without_gil([&] { return Tracker::from_state(text); });
                    })
        .def("without_gyroscope", &without_gyroscope)
        .def_property_readonly("time_s", &Tracker::time_s)
        .def("profile", &Tracker::profile)
        .def("warnings", [](const Tracker& tracker) { return warning_list(tracker.warnings()); })
        .def_property_readonly("distance_m", &Tracker::distance_m)
        .def_property_readonly("distance_interval_m", &Tracker::distance_interval_m)
        .def_property_readonly("step_count", &Tracker::step_count);
}

}  // namespace odograph::bindings
