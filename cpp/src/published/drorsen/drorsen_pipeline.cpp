#include <algorithm>

#include "learn/model_store.hpp"
#include "odograph/gait/step_models.hpp"
#include "odograph/signal/smoothing.hpp"
#include "published/drorsen/drorsen_blocks.hpp"
#include "published/drorsen/walk_pieces.hpp"
#include "published/pipelines.hpp"
#include "published/trained_range.hpp"

namespace odograph {
namespace {

struct DrorsenParams {
    double mean_s = 0.05;
    WalkPieceParams pieces;
    ContactPairParams contacts;
    double least_range_mps2 = 0.0;
    double pause_steps = 2.5;
    bool add_ends = false;
    double k;
    double outlier_sd = kNormal95;

    DrorsenParams(int model, bool first_revision)
        : k(default_model("drorsen").values(
              "k", kDrorsenScales.size())[static_cast<std::size_t>(model - 1)]) {
        pieces.first_revision = first_revision;
        if (first_revision) return;
        // A piece holds standing and slow steps too, so thresholds are local and have a floor.
        contacts.local_steps = 6.0;
        contacts.least_drop_mps2 = 0.5;
        least_range_mps2 = 1.0;
        add_ends = true;
    }
};

void visit_parameters(DrorsenParams& p, ParameterVisitor& v) {
    v.offer("cut.mean_s", p.mean_s, 0, 0.5, "s",
            "Length of the moving mean that smooths all signals first.");
    v.visit("cut", p.pieces.cut);
    v.offer("cut.min_rhythm", p.pieces.min_rhythm, 0, 1, "",
            "A window whose vertical autocorrelation exceeds this is kept too. 1 leaves only the "
            "paper's test.");
    v.visit("segment", p.pieces.segment);
    v.visit("contacts", p.contacts);
    v.offer("contacts.least_range_mps2", p.least_range_mps2, 0, 20, "m/s²",
            "Least range of the vertical acceleration around a contact.");
    v.offer("contacts.pause_steps", p.pause_steps, 1.2, 10, "",
            "Contacts more than this many step periods apart have a pause between them.");
    v.offer("contacts.add_ends", p.add_ends, 0, 1, "",
            "1 adds a final contact before each walk, and an initial contact after it.");
    v.offer("length.k", p.k, 0.05, 20, "",
            "The scaling constant K, for a stride. Calibration fits it.");
    v.offer("length.outlier_sd", p.outlier_sd, 0.5, 100, "",
            "A length more than this many SDs from its piece's mean becomes that mean.");
}

/// Chapter 5 of Drorsén & Strandberg 2018, from one end to the other.
class DrorsenWalk {
public:
    DrorsenWalk(const Setup& setup, int model)
        : params_(setup.parameters("", DrorsenParams(model, setup.keeps_first_revision()))),
          shipped_k_(DrorsenParams(model, false).k),
          model_(model),
          rate_hz_(setup.rate_hz),
          has_gyroscope_(setup.options.has_gyroscope),
          on_trunk_(setup.traits().on_trunk),
          forward_(setup.options.forward),
          leg_length_m_(setup.leg_length_m()),
          foot_length_m_(setup.foot_length_m()),
          range_(setup.calibration()) {
        constexpr double kLeastScale = 0.05;
        constexpr double kMostScale = 20.0;
        if (const Model* own = setup.calibration()) {
            const double fitted_k = own->value("k", kLeastScale, kMostScale);
            if (setup.options.params.count("length.k") == 0) params_.k = fitted_k;
            scale_sigma_ = own->value("scale_sigma", 0.0, 1.0);
        }
    }

    void operator()(const std::vector<ImuSample>& samples, Findings& found) {
        std::vector<FacedSample> faced = face_samples(samples, rate_hz_, has_gyroscope_, forward_);
        smooth_lightly(faced);
        const WalkPieces pieces = walk_pieces(faced, rate_hz_, params_.pieces);
        const std::vector<double> forward = faced_channel(faced, 0);
        const std::vector<double> vertical = faced_channel(faced, 2);
        std::vector<Contact> contacts;
        for (const SampleRange& piece : pieces.ranges) detect(forward, vertical, piece, contacts);
        std::vector<Swing> swings = swings_of(contacts, faced.size());
        measure(vertical, swings);
        for (std::size_t i = 0; i < swings.size(); ++i) {
            const Swing& swing = swings[i];
            const bool begins = i == 0 || swings[i - 1].end != swing.from.pair.initial;
            if (begins && !swing.added)
                found.initial_contacts_s.push_back(faced[swing.from.pair.initial].t_s);
            found.final_contacts_s.push_back(faced[swing.from.pair.final].t_s);
            found.initial_contacts_s.push_back(faced[swing.end].t_s);
            add(faced, vertical, swing, found);
        }
        if (swings.empty()) return;
        if (pieces.relaxed) {
            found.warn("cut_relaxed",
                       "This walk is less brisk or regular than the paper's Cut asks, so less was "
                       "cut off, and handling may count as steps. Method 'auto' suits it better.");
        }
        if (!on_trunk_) {
            found.warn("method_unsuited",
                       "This method is for a sensor on the trunk. On the thigh it misses steps or "
                       "invents them, so the distance may lie outside its interval. Use method "
                       "'auto'.");
        }
    }

private:
    struct Contact {
        ContactPair pair;
        std::size_t period = 0;
        std::size_t piece = 0;  ///< The first sample of its piece.
    };
    /// From a pair of contacts to the next initial contact: one step.
    struct Swing {
        Contact from;
        std::size_t end = 0;
        bool added = false;     ///< It begins or ends a walk, and one of its ends was not detected.
        double length_m = 0.0;  ///< With K = 1.
    };

    static Eigen::Map<const Eigen::ArrayXd> part_of(const std::vector<double>& values,
                                                    std::size_t first, std::size_t end) {
        return {&values[first], static_cast<Eigen::Index>(end - first)};
    }

    void smooth_lightly(std::vector<FacedSample>& faced) const {
        const int reach = static_cast<int>(0.5 * params_.mean_s * rate_hz_);
        for (int axis = 0; axis < 6; ++axis) {
            const std::vector<double> values = centred_mean(faced_channel(faced, axis), reach);
            for (std::size_t k = 0; k < faced.size(); ++k) {
                (axis < 3 ? faced[k].acc : faced[k].gyr)[axis % 3] = values[k];
            }
        }
    }

    void detect(const std::vector<double>& all_forward, const std::vector<double>& all_vertical,
                SampleRange piece, std::vector<Contact>& contacts) const {
        const std::vector<double> forward(all_forward.data() + piece.first,
                                          all_forward.data() + piece.end);
        const std::vector<double> vertical(all_vertical.data() + piece.first,
                                           all_vertical.data() + piece.end);
        const std::size_t period = step_period(forward, vertical, rate_hz_, params_.contacts);
        std::vector<ContactPair> rough = forward_contacts(forward, period, params_.contacts);
        const auto is_faint = [&](const ContactPair& pair) {
            const auto around = part_of(vertical, pair.initial - std::min(pair.initial, period / 2),
                                        std::min(pair.initial + period / 2 + 1, vertical.size()));
            return around.maxCoeff() - around.minCoeff() < params_.least_range_mps2;
        };
        rough.erase(std::remove_if(rough.begin(), rough.end(), is_faint), rough.end());
        for (const ContactPair& pair :
             vertical_contacts(vertical, rough, period, rate_hz_, params_.contacts)) {
            contacts.push_back(
                {{piece.first + pair.initial, piece.first + pair.final}, period, piece.first});
        }
    }

    /// A walk is a run of contacts without a pause. It starts with a final contact and ends with an
    /// initial one, both too faint to detect, which are put a step period from their neighbours.
    std::vector<Swing> swings_of(const std::vector<Contact>& contacts, std::size_t size) const {
        const auto follows = [&](std::size_t i) {
            if (i == 0 || i == contacts.size()) return false;
            const Contact& before = contacts[i - 1];
            if (params_.pieces.first_revision && before.piece != contacts[i].piece) return false;
            return static_cast<double>(contacts[i].pair.initial - before.pair.initial) <=
                   params_.pause_steps * static_cast<double>(before.period);
        };
        std::vector<Swing> swings;
        for (std::size_t i = 0; i < contacts.size(); ++i) {
            const auto& [pair, period, piece] = contacts[i];
            if (!follows(i) && !follows(i + 1)) continue;
            const std::size_t free = swings.empty() ? 0 : swings.back().end;
            if (params_.add_ends && !follows(i) && pair.initial >= free + period) {
                const std::size_t first = pair.initial - period;
                const std::size_t lift = first + std::min(pair.final - pair.initial, period / 2);
                swings.push_back({{{first, lift}, period, piece}, pair.initial, true});
            }
            const std::size_t last = pair.initial + period;
            if (follows(i + 1)) {
                swings.push_back({contacts[i], contacts[i + 1].pair.initial});
            } else if (params_.add_ends && pair.final < last && last < size) {
                swings.push_back({contacts[i], last, true});
            }
        }
        return swings;
    }

    /// The added steps are truly short, so they are no outliers.
    void measure(const std::vector<double>& vertical, std::vector<Swing>& swings) const {
        std::vector<double> lengths_m;
        for (auto first = swings.begin(), end = first; first != swings.end(); first = end) {
            lengths_m.clear();
            for (; end != swings.end() && end->from.piece == first->from.piece; ++end) {
                end->length_m = drorsen_step_length(model_, vertical, end->from.pair, end->end,
                                                    rate_hz_, leg_length_m_, foot_length_m_);
                if (!end->added) lengths_m.push_back(end->length_m);
            }
            lengths_m = replace_outliers(lengths_m, params_.outlier_sd);
            for (auto length = lengths_m.begin(); first != end; ++first) {
                if (!first->added) first->length_m = *length++;
            }
        }
    }

    void add(const std::vector<FacedSample>& faced, const std::vector<double>& vertical,
             const Swing& swing, Findings& found) {
        const std::size_t first = swing.from.pair.initial;
        Step step;
        step.start_s = faced[first].t_s;
        step.end_s = faced[swing.end].t_s;
        step.heading_rad = step.course_rad = faced[(first + swing.end) / 2].heading_rad;
        const auto acc = part_of(vertical, first, swing.end);
        step.range_mps2 = acc.maxCoeff() - acc.minCoeff();
        step.sd_mps2 = std::sqrt((acc - acc.mean()).square().mean());
        step.model_length_m = shipped_k_ * swing.length_m;
        step.length_m = params_.k * swing.length_m;
        step.scale_sigma = scale_sigma_;
        step.length_sigma_m = kModelledStepScatter * step.length_m;
        range_.judge(step, found);
        found.steps.push_back(step);
    }

    DrorsenParams params_;
    double shipped_k_;
    int model_;
    double rate_hz_;
    bool has_gyroscope_;
    bool on_trunk_;
    std::optional<Eigen::Vector3d> forward_;
    double leg_length_m_;
    double foot_length_m_;
    TrainedRange range_;
    double scale_sigma_ = 0.2;  ///< Relative SD of the lengths between people, before calibration.
};

}  // namespace

std::unique_ptr<Pipeline> make_drorsen_pipeline(const Setup& setup, int model) {
    return std::make_unique<WholeSignalPipeline>(DrorsenWalk(setup, model));
}

std::vector<Parameter> drorsen_parameters(int model) {
    return offered_by(DrorsenParams(model, false));
}

}  // namespace odograph
