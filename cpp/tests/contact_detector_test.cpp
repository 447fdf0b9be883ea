#include "body/contacts/contact_detector.hpp"

#include <complex>
#include <functional>

#include "check.hpp"
#include "learn/model_store.hpp"
#include "perceptron_models.hpp"
#include "signal/scalar.hpp"

namespace contact_detector_test {

using namespace odograph;
using Signal = std::function<Quad(double t_s)>;

Quad nothing(double /*t_s*/) { return Quad{}; }

double bump(double t_s, double at_s, double sd_s = 0.05) {
    return std::exp(-0.5 * square((t_s - at_s) / sd_s));
}

/// The times of the contacts in 4 s of signal. None may lie before what `settled` has promised.
std::vector<double> contacts_s(ContactDetector& detector, double rate_hz, const Signal& acc) {
    std::vector<double> found;
    double settled = -kInfinity;
    const auto collect = [&] {
        while (const auto contact = detector.pop()) {
            CHECK(contact->sample >= settled);
            found.push_back(contact->sample / rate_hz);
        }
        settled = std::max(settled, detector.settled());
    };
    for (int k = 0; k < 4 * rate_hz; ++k) {
        detector.push(acc(k / rate_hz));
        collect();
    }
    detector.flush();
    collect();
    return found;
}

/// A classifier whose log-odds are the logarithm of the prominence over `least_mps2`.
Model by_prominence(double least_mps2) {
    return model_of_input<PeakClassifier>(0, std::log(least_mps2));
}

std::size_t count_of(const Signal& acc, const Model& model = by_prominence(0.3)) {
    ContactDetector detector({}, model, 50.0);
    return contacts_s(detector, 50.0, acc).size();
}

/// The body brakes sharply at 0.3 s and every 0.5 s after, and the vertical peak follows.
Quad walking(double t_s) {
    const double phase = std::remainder(t_s - 0.3, 0.5);
    return quad(4.0 * phase - std::tanh(phase / 0.015), 0.0,
                2.0 * std::cos(4.0 * kPi * (phase - 0.06)));
}

TEST(contact_detector_finds_the_onset_of_braking_at_any_rate) {
    const ContactDetector::Params params;
    for (const double rate_hz : {50.0, 100.0, 200.0}) {
        ContactDetector detector(params, default_model("trunk_contacts"), rate_hz);
        const auto found = contacts_s(detector, rate_hz, walking);
        CHECK(found.size() >= 7 && found.size() <= 8);
        for (std::size_t i = 0; i < found.size(); ++i)
            CHECK_NEAR(found[i], 0.3 + 0.5 * static_cast<double>(i) - params.onset_delay_s, 0.016);
        detector.restart();
        CHECK(contacts_s(detector, rate_hz, walking) == found);
    }
}

TEST(contact_detector_takes_the_peaks_that_its_classifier_picks) {
    CHECK(count_of(nothing) == 0);
    CHECK(count_of([](double t_s) { return quad(0, 0, 0.3 * bump(t_s, 2.0)); }) == 0);
    CHECK(count_of([](double t_s) { return quad(0, 0, 0.8 * bump(t_s, 2.0)); }) == 1);
}

TEST(contact_detector_drops_the_less_likely_of_two_near_peaks) {
    const auto with_echo_after = [](double delay_s) {
        const Signal acc = [=](double t_s) {
            return quad(0, 0, 6.0 * bump(t_s, 1.5, 0.02) + 5.0 * bump(t_s, 1.5 + delay_s, 0.02));
        };
        return count_of(acc, by_prominence(0.05));
    };
    CHECK(with_echo_after(0.22) == 1);
    CHECK(with_echo_after(0.3) == 2);
}

TEST(contact_detector_finds_a_shuffle_by_its_impacts) {
    CHECK(count_of([](double t_s) {
              return quad(3.0 * bump(std::fmod(t_s, 1.0), 0.5, 0.015), 0, 0);
          }) == 4);
}

TEST(peak_shape_is_the_same_when_turned_or_mirrored) {
    const auto shape = [](double angle_rad, double mirror) {
        Ring<Quad> smooth(200);
        for (int k = 0; k < 200; ++k) {
            const auto plane =
                std::polar(1.0, angle_rad) *
                std::complex<double>(std::sin(0.25 * k), mirror * std::cos(0.11 * k));
            smooth.push(quad(plane.real(), plane.imag(), std::cos(0.25 * (k - 120)), 0.2));
        }
        return shape_of(smooth, 120.3, 2.0, 50.0);
    };
    CHECK(shape(0.0, 1.0).allFinite());
    CHECK((shape(2.0, 1.0) - shape(0.0, 1.0)).norm() < 1e-4);
    CHECK((shape(1.0, -1.0) - shape(0.0, 1.0)).norm() < 1e-4);
}

}  // namespace contact_detector_test
