#include "arrays.hpp"
#include "input/input_stage.hpp"
#include "tables.hpp"

namespace odograph::bindings {
namespace {

/// Runs the corrector by itself, and keeps the corrected rows if that is wanted.
class RowCorrector : private Corrector::Sink {
public:
    RowCorrector(const Corrector::Params& params, double rate_hz, bool has_gyroscope,
                 const StatedUnits& stated, bool keeps_rows)
        : corrector(params, rate_hz, has_gyroscope, true, stated),
          has_gyroscope_(has_gyroscope),
          keeps_rows_(keeps_rows) {}

    void push(const Array& acc, const MaybeArray& gyr, const Array& t, const MaybeArray& mag) {
        const ImuBlock block = block_of(acc, gyr, t, mag);
        if (gyr.has_value() != has_gyroscope_) throw InputError("a block lacks the gyroscope");
        without_gil([&] { corrector.push(block, *this); });
    }
    void flush() {
        without_gil([&] { corrector.flush(*this); });
    }

    /// The stamps, and the values of each sensor in one flat array, since the last call.
    py::tuple take() {
        const RowBuffer rows = std::exchange(rows_, {});
        return py::make_tuple(array_of(rows.t_s), array_of(rows.acc), array_of(rows.gyr),
                              array_of(rows.mag));
    }

    Corrector corrector;

private:
    void take_rows(const ImuBlock& rows) override {
        if (!keeps_rows_) return;
        rows_.append(rows);
        if (has_gyroscope_) rows_.gyr.resize(rows_.acc.size(), 0.0);
    }
    double change_correction(const Correction&, double) override { return kInfinity; }

    bool has_gyroscope_;
    bool keeps_rows_;
    RowBuffer rows_;
};

/// Runs the whole input stage for its findings alone.
class Inspector : private InputStage::Sink {
public:
    Inspector(double rate_hz, bool has_gyroscope)
        : stage({}, rate_hz, rate_hz, has_gyroscope, true, *this) {}

    InputStage stage;

private:
    void take_samples(const ImuSample*, std::size_t) override {
        stage.background.clear();
        stage.rhythm.windows.clear();
    }
    void end_stretch() override {}
    double change_correction(const Correction&, double) override { return kInfinity; }
};

void bind_clock(py::module_& module) {
    py::class_<Clock>(module, "Clock")
        .def(py::init([](double unit_s, double period_s, double max_gap_s,
                         const std::vector<double>& wraps, double wrap_slack) {
                 return Clock({}, {unit_s, period_s, max_gap_s, wraps, wrap_slack});
             }),
             "unit_s"_a = 1.0, "period_s"_a = 0.0, "max_gap_s"_a = kMaxSpan_s,
             "wraps"_a = std::vector<double>{}, "wrap_slack"_a = 0.0)
        .def("push",
             [](Clock& clock, const Array& stamps, bool last) {
                 Array corrected(stamps.size(), stamps.data());
                 double* const data = corrected.mutable_data();
                 const auto count = static_cast<std::size_t>(stamps.size());
                 const std::size_t done =
                     without_gil([&] { return clock.push(data, count, last); });
                 return py::make_tuple(corrected, done);
             })
        .def("restart", &Clock::restart)
        .def("in_disorder", &Clock::in_disorder)
        .def("first_rows",
             [](const Clock& clock) {
                 std::map<std::string, std::int64_t> rows;
                 if (clock.spoilt) rows["bad_stamp"] = clock.spoilt.first_row;
                 if (clock.restarts) rows["restart"] = clock.restarts.first_row;
                 if (clock.disorder) rows["time_backward"] = clock.disorder.first_row;
                 return rows;
             })
        .def("warnings", [](const Clock& clock, double origin_s) {
            return warning_list(clock.warnings(origin_s));
        });
}

void bind_corrector(py::module_& module) {
    py::class_<Correction>(module, "Correction")
        .def(py::init<>())
        .def_readonly("swap", &Correction::swap)
        .def_readonly("drop_gyr", &Correction::drop_gyr)
        .def_readonly("acc_scale", &Correction::acc_scale)
        .def_readonly("gyr_scale", &Correction::gyr_scale)
        .def_property_readonly("gyr_axes", [](const Correction& correction) {
            const Eigen::Matrix3d transposed = correction.gyr_axes.transpose();
            return Array({3, 3}, transposed.data());
        });

    const auto finder = [](const RowCorrector& rows) -> auto& { return rows.corrector.finder(); };
    py::class_<RowCorrector>(module, "Corrector")
        .def(py::init([](double rate_hz, bool has_gyroscope, bool sees_all, bool keeps_rows,
                         std::optional<double> acc_unit, std::optional<double> gyr_unit) {
                 Corrector::Params params;
                 if (sees_all) params.look_ahead_s = kInfinity;
                 return std::make_unique<RowCorrector>(params, rate_hz, has_gyroscope,
                                                       StatedUnits{acc_unit, gyr_unit}, keeps_rows);
             }),
             "rate_hz"_a, "has_gyroscope"_a, "sees_all"_a = false, "keeps_rows"_a = true,
             "acc_unit"_a = py::none(), "gyr_unit"_a = py::none())
        .def("push", &RowCorrector::push)
        .def("flush", &RowCorrector::flush)
        .def("take", &RowCorrector::take)
        .def("correction", [=](const RowCorrector& rows) { return finder(rows).correction(); })
        .def("has_changed",
             [=](const RowCorrector& rows) { return !std::isinf(finder(rows).regime_start_s()); })
        .def("is_settled", [=](const RowCorrector& rows) { return finder(rows).is_settled(); })
        .def("refusal", [=](const RowCorrector& rows) { return finder(rows).refusal(); })
        .def("unit_warnings",
             [=](const RowCorrector& rows) { return warning_list(finder(rows).warnings()); })
        .def("warnings",
             [](const RowCorrector& rows) { return warning_list(rows.corrector.warnings()); });
}

}  // namespace

void bind_input(py::module_ module) {
    module.attr("MAX_SPAN_S") = kMaxSpan_s;
    module.attr("MAX_GAP_S") = kMaxGap_s;
    module.attr("MAX_GAP_PERIODS") = kMaxGapPeriods;
    bind_clock(module);
    bind_corrector(module);
    py::class_<Inspector>(module, "Inspector")
        .def(py::init<double, bool>())
        .def("push",
             [](Inspector& inspector, const Array& acc, const MaybeArray& gyr, const Array& t) {
                 const ImuBlock block = block_of(acc, gyr, t);
                 without_gil([&] { inspector.stage.push(block); });
             })
        .def("finish", [](Inspector& inspector) {
            InputStage& stage = inspector.stage;
            without_gil([&] { stage.flush(); });
            return py::dict("duration_s"_a = stage.duration_s(), "gaps"_a = stage.first_gaps(),
                            "gap_count"_a = stage.gap_count(),
                            "refusal"_a = stage.corrector().finder().refusal(),
                            "warnings"_a = warning_list(stage.warnings()));
        });
}

}  // namespace odograph::bindings
