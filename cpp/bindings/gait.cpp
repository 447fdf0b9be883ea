#include "blocks.hpp"
#include "body/motion/motion_timeline.hpp"
#include "learn/model_store.hpp"
#include "published/andersson/valley_params.hpp"
#include "published/drorsen/drorsen_blocks.hpp"
#include "published/orlowski/shank_velocity.hpp"
#include "published/pham/pham_blocks.hpp"
#include "published/shipped_models.hpp"

namespace odograph::bindings {
namespace {

using Direction = std::optional<std::array<double, 3>>;
using PairRows = std::vector<std::array<std::size_t, 2>>;
using GaitFields = decltype(Model::fields);

std::vector<FacedSample> faced_of(const Array& acc, const MaybeArray& gyr, double rate_hz) {
    std::vector<FacedSample> faced;
    for (const ImuSample& sample : samples_of(acc, gyr, rate_hz)) {
        faced.push_back({sample.t_s, sample.acc, sample.gyr, 0.0});
    }
    return faced;
}

/// One member of every row, itself an array, as a table.
template <typename Row, typename Member>
Array member_table(const std::vector<Row>& rows, Member Row::* member, py::ssize_t width) {
    Array result({static_cast<py::ssize_t>(rows.size()), width});
    double* out = result.mutable_data();
    for (const Row& row : rows) out = std::copy_n((row.*member).data(), width, out);
    return result;
}

std::vector<ContactPair> pairs_of(const PairRows& rows) {
    std::vector<ContactPair> pairs;
    for (const auto& [initial, final] : rows) pairs.push_back({initial, final});
    return pairs;
}

PairRows rows_of_pairs(const std::vector<ContactPair>& pairs) {
    PairRows rows;
    for (const ContactPair& pair : pairs) rows.push_back({pair.initial, pair.final});
    return rows;
}

void bind_axes(py::module_& module) {
    module.def("find_forward", [](const Array& acc, const MaybeArray& gyr, double rate_hz) {
        const auto samples = samples_of(acc, gyr, rate_hz);
        const auto found = without_gil([&] { return voted_forward(samples, rate_hz, !!gyr); });
        return found ? Direction({found->x(), found->y(), found->z()}) : std::nullopt;
    });
    module.def("body_axes", [](const Array& acc, const MaybeArray& gyr, double rate_hz,
                               const Direction& forward) {
        const auto samples = samples_of(acc, gyr, rate_hz);
        std::optional<Eigen::Vector3d> given;
        if (forward) given = Eigen::Vector3d(forward->data());
        const auto faced =
            without_gil([&] { return face_samples(samples, rate_hz, !!gyr, given); });
        return std::make_pair(member_table(faced, &FacedSample::acc, 3),
                              member_table(faced, &FacedSample::gyr, 3));
    });
}

void bind_drorsen(py::module_& module) {
    module.attr("DRORSEN_SCALES") = py::tuple(py::cast(kDrorsenScales));
    module.def("cut", [](const Array& acc, const MaybeArray& gyr, double rate_hz,
                         const ParameterValues& values) {
        const auto faced = faced_of(acc, gyr, rate_hz);
        const auto range =
            without_gil([&] { return cut_walk(faced, rate_hz, with_values<CutParams>(values)); });
        return range ? std::optional(std::pair(range->first, range->end)) : std::nullopt;
    });
    module.def("segment", [](const Array& acc, const MaybeArray& gyr, double rate_hz,
                             const ParameterValues& values) {
        const auto params = with_values<SegmentationParams>(values);
        const auto faced = faced_of(acc, gyr, rate_hz);
        std::vector<std::tuple<std::size_t, std::size_t, int, bool>> rows;
        for (const Segment& segment :
             without_gil([&] { return segment_walk(faced, rate_hz, params); })) {
            rows.emplace_back(segment.range.first, segment.range.end,
                              static_cast<int>(segment.kind), segment.walking);
        }
        return rows;
    });
    module.def("contacts", [](const Array& ahead, const Array& up, double rate_hz, bool refined,
                              const ParameterValues& values) {
        const auto params = with_values<ContactPairParams>(values);
        const std::vector<double> forward = vector_of(ahead);
        const std::vector<double> vertical = vector_of(up);
        return rows_of_pairs(without_gil([&] {
            const std::size_t period = step_period(forward, vertical, rate_hz, params);
            const std::vector<ContactPair> rough = forward_contacts(forward, period, params);
            return refined ? vertical_contacts(vertical, rough, period, rate_hz, params) : rough;
        }));
    });
    module.def("drorsen_lengths", [](int model, const Array& up, const PairRows& rows,
                                     double rate_hz, double leg_length_m, double foot_length_m) {
        const std::vector<double> vertical = vector_of(up);
        const std::vector<ContactPair> pairs = pairs_of(rows);
        return array_of(without_gil([&] {
            std::vector<double> lengths_m;
            for (std::size_t i = 0; i + 1 < pairs.size(); ++i) {
                lengths_m.push_back(drorsen_step_length(model, vertical, pairs[i],
                                                        pairs[i + 1].initial, rate_hz, leg_length_m,
                                                        foot_length_m));
            }
            return lengths_m;
        }));
    });
    module.def("replace_outliers", [](const Array& values, double limit_sd) {
        return array_of(replace_outliers(vector_of(values), limit_sd));
    });
}

void bind_motions(py::module_& module) {
    module.def("valley_steps", [](const Array& up, double rate_hz, const ParameterValues& values) {
        using Valley = ValleyDetector::Valley;
        const std::vector<double> vertical = vector_of(up);
        std::vector<Valley> found;
        without_gil([&] {
            ValleyDetector detector(with_values<ValleyDetector::Params>(values), rate_hz);
            for (const double value : vertical) {
                if (const auto valley = detector.push(value)) found.push_back(*valley);
            }
        });
        return py::dict("start_s"_a = column(found, &Valley::start_s),
                        "end_s"_a = column(found, &Valley::end_s),
                        "range_mps2"_a = column(found, &Valley::range_mps2),
                        "sd_mps2"_a = column(found, &Valley::sd_mps2));
    });
    module.def(
        "motion_features", [](const Array& acc, double rate_hz, const ParameterValues& values) {
            const auto samples = samples_of(acc, {}, rate_hz);
            std::vector<MotionFrame> frames;
            without_gil([&] {
                MotionFeatures features(with_values<MotionFeatures::Params>(values), rate_hz);
                for (const ImuSample& sample : samples) {
                    if (const MotionFrame* frame = features.push(sample.acc))
                        frames.push_back(*frame);
                }
            });
            return std::make_pair(column(frames, &MotionFrame::centre_s),
                                  member_table(frames, &MotionFrame::values, MotionFrame::kSize));
        });
    module.def("shipped_hmm", [](bool on_trunk) {
        return default_model(shipped_name("motion_hmm", on_trunk, nullptr)).fields;
    });
    module.def(
        "classify", [](const Array& acc, double rate_hz, const std::optional<GaitFields>& fields,
                       std::size_t lag, bool on_trunk, const ParameterValues& values) {
            const auto faced = faced_of(acc, {}, rate_hz);
            const Model hmm{fields.value_or(GaitFields{})};
            const auto logic = with_values(values, ValleyParams(false, on_trunk, false).logic);
            std::vector<int> labels;
            without_gil([&] {
                MotionTimeline timeline(fields ? &hmm : nullptr, rate_hz, lag, logic);
                for (const FacedSample& sample : faced) timeline.push(sample);
                timeline.flush();
                for (const FacedSample& sample : faced) {
                    labels.push_back(static_cast<int>(timeline.at(sample.t_s)));
                }
            });
            return array_of(labels);
        });
    module.def(
        "motion_lines", [](bool variance, bool on_trunk, const std::optional<GaitFields>& learned) {
            using Feature = MotionLengths::Feature;
            const Model own{learned.value_or(GaitFields{})};
            const MotionLengths lengths(variance ? Feature::variance : Feature::amplitude,
                                        motion_lengths_model(on_trunk, learned ? &own : nullptr));
            std::vector<std::array<double, 2>> lines(kMotionNames.size());
            for (std::size_t i = 0; i < lines.size(); ++i)
                lines[i] = lengths.line(static_cast<Motion>(i));
            return lines;
        });
}

void bind_shank(py::module_& module) {
    module.attr("SHANK_METHODS") = py::tuple(py::cast(kShankMethods));
    module.def("shank_velocity", [](const Array& acc, const Array& gyr, double rate_hz, int borders,
                                    const ParameterValues& values) {
        using Row = ShankVelocity::Stride;
        const auto samples = samples_of(acc, gyr, rate_hz);
        const auto params = with_values(values, ShankParams{static_cast<ShankBorders>(borders)});
        const auto signals =
            without_gil([&] { return ShankSignals(samples, rate_hz, params.signals); });
        const auto found =
            without_gil([&] { return ShankVelocity(samples, rate_hz, signals, params); });
        return std::make_tuple(array_of(signals.forward_mps2), array_of(signals.swing_radps),
                               array_of(found.speed_mps), column(found.strides, &Row::first),
                               column(found.strides, &Row::last),
                               column(found.strides, &Row::length_m));
    });
}

}  // namespace

void bind_gait(py::module_ module) {
    bind_axes(module);
    bind_drorsen(module);
    bind_motions(module);
    bind_shank(module);
    module.def("norm_steps", [](const Array& acc, double rate_hz, const ParameterValues& values) {
        struct Described {
            StepStatistics statistics;
        };
        std::vector<Described> described;
        const auto samples = samples_of(acc, {}, rate_hz);
        std::vector<NormStep> steps;
        without_gil([&] {
            NormStepDetector detector(with_values<NormStepDetector::Params>(values), rate_hz);
            for (const ImuSample& sample : samples) {
                if (const NormStep* step = detector.push(sample.acc)) steps.push_back(*step);
            }
            if (const NormStep* step = detector.flush()) steps.push_back(*step);
            for (const NormStep& step : steps) described.push_back({step_statistics(step)});
        });
        return std::make_tuple(
            column(steps, &NormStep::start_s), column(steps, &NormStep::end_s),
            member_table(steps, &NormStep::window, NormStep::kWindowSize),
            member_table(steps, &NormStep::features, NormStep::kFeatureCount),
            member_table(described, &Described::statistics, std::tuple_size_v<StepStatistics>));
    });
}

}  // namespace odograph::bindings
