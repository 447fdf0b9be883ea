#include "arrays.hpp"
#include "pipeline/placement_search.hpp"
#include "placement/traits.hpp"
#include "tables.hpp"

namespace odograph::bindings {
namespace {

/// The features, and the first and last times, of at most `most` windows, spread over the movement.
py::tuple described_windows(const Array& acc, const MaybeArray& gyr, const Array& t,
                            std::size_t most) {
    const MaybeArray stamps = t;
    const ImuBlock block = block_of(acc, gyr, stamps);
    std::vector<float> features;
    std::vector<double> spans_s;
    without_gil([&] {
        const std::vector<RowSpan> moving = moving_windows(block);
        const std::size_t count = std::min(most, moving.size());
        for (std::size_t i = 0; i < count; ++i) {
            const RowSpan rows = moving[(2 * i + 1) * moving.size() / (2 * count)];
            const auto found = placement_features(block, rows);
            if (!found) continue;
            features.insert(features.end(), found->begin(), found->end());
            spans_s.insert(spans_s.end(), {block.t_s[rows.first], block.t_s[rows.end - 1]});
        }
    });
    const auto count = static_cast<py::ssize_t>(spans_s.size() / 2);
    const py::ssize_t columns = gyr ? kPlacementFeatures : kAccelerometerFeatures;
    return py::make_tuple(py::array_t<float>({count, columns}, features.data()),
                          py::array_t<double>({count, py::ssize_t{2}}, spans_s.data()));
}

}  // namespace

void bind_placement(py::module_ module) {
    py::class_<PlacementTraits>(module, "Traits")
        .def_property_readonly("on_leg",
                               [](const PlacementTraits& t) { return t.family == Family::leg; })
        .def_readonly("on_trunk", &PlacementTraits::on_trunk)
        .def_readonly("preposition", &PlacementTraits::preposition)
        .def_readonly("min_rate_hz", &PlacementTraits::min_rate_hz)
        .def_readonly("parameters", &PlacementTraits::parameters);
    module.def("traits", [](const std::string& name) { return traits_of(placement_named(name)); });
    module.attr("CHOICES") = placement_choices();
    module.attr("BODY_CHOICES") = placement_choices(Family::body);
    module.attr("FEATURE_COUNTS") = py::make_tuple(kAccelerometerFeatures, kPlacementFeatures);
    module.def("placement_windows", &described_windows);
    py::class_<PlacementChoice>(module, "PlacementChoice")
        .def_property_readonly("placement",
                               [](const PlacementChoice& c) { return name_of(c.placement); })
        .def_property_readonly("warnings",
                               [](const PlacementChoice& c) { return warning_list(c.warnings); })
        .def("widened", &PlacementChoice::widened);
    py::class_<PlacementSearch>(module, "PlacementSearch")
        .def(py::init([](const Options& options, const std::optional<std::string>& stated,
                         const std::optional<decltype(Model::fields)>& fields) {
            const Model model{fields.value_or(decltype(Model::fields){})};
            return std::make_unique<PlacementSearch>(
                options, stated ? std::optional(placement_named(*stated)) : std::nullopt,
                fields ? &model : nullptr);
        }))
        .def("begin", &PlacementSearch::begin)
        .def("push",
             [](PlacementSearch& search, const Array& acc, const MaybeArray& gyr,
                const MaybeArray& t) {
                 const ImuBlock block = block_of(acc, gyr, t);
                 return without_gil([&] { return search.push(block); });
             })
        .def("end", &PlacementSearch::end, py::call_guard<py::gil_scoped_release>())
        .def("choice", &PlacementSearch::choice, py::call_guard<py::gil_scoped_release>());
}

}  // namespace odograph::bindings
