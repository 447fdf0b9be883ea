#include "odograph/gait/contact_pairs.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "odograph/error.hpp"
#include "odograph/signal/sliding.hpp"
#include "odograph/signal/smoothing.hpp"
#include "signal/scalar.hpp"

namespace odograph {
namespace {

/// The local minima from index `low` to index `high`, which may lie outside the signal.
std::vector<std::size_t> minima_within(const std::vector<double>& values, double low, double high) {
    std::vector<std::size_t> minima;
    for (auto k = static_cast<std::size_t>(std::max(1.0, std::ceil(low)));
         k + 1 < values.size() && static_cast<double>(k) <= high; ++k) {
        if (values[k] < values[k - 1] && values[k] <= values[k + 1]) minima.push_back(k);
    }
    return minima;
}

std::optional<std::size_t> deepest_within(const std::vector<double>& values, double low,
                                          double high) {
    std::optional<std::size_t> deepest;
    for (const std::size_t k : minima_within(values, low, high)) {
        if (!deepest || values[k] < values[*deepest]) deepest = k;
    }
    return deepest;
}

Eigen::Vector2d places_of(const ContactPair& pair) {
    return {static_cast<double>(pair.initial), static_cast<double>(pair.final)};
}

/// The passes of the vertical detector over one list of pairs.
class PairMover {
public:
    PairMover(const std::vector<double>& vertical, const std::vector<ContactPair>& rough,
              double period, double search)
        : vertical_(vertical),
          rough_(rough),
          period_(period),
          search_(search),
          moved_(rough),
          done_(rough.size(), false) {}

    /// Pass 1: pairs with exactly two minima nearby.
    void move_clear_pairs(double rate_hz) {
        double widest = 0.0;
        for (const ContactPair& pair : rough_) {
            widest = std::max(widest, static_cast<double>(pair.final - pair.initial));
        }
        for (std::size_t i = 0; i < rough_.size(); ++i) {
            for (const double more_s : {0.0, 0.06, -0.06, 0.12, -0.12}) {
                const double margin = widest + more_s * rate_hz;
                const Eigen::Vector2d places = places_of(rough_[i]);
                const auto minima =
                    minima_within(vertical_, places[0] - margin, places[1] + margin);
                if (minima.size() != 2) continue;
                // Where each step has a single minimum, these two would belong to different steps.
                if (static_cast<double>(minima[1] - minima[0]) > 0.5 * period_) continue;
                moved_[i] = {minima[0], minima[1]};
                done_[i] = true;
                break;
            }
        }
    }

    /// Passes 2 and 3: between two finished neighbours, or else onward from one side.
    void move_the_rest() {
        const auto count = static_cast<std::ptrdiff_t>(rough_.size());
        for (std::ptrdiff_t i = 0; i < count; ++i) {
            if (!is_done(i) && is_done(i - 1) && is_done(i + 1)) move_by(i, {-1, 1});
        }
        for (std::ptrdiff_t i = 0; i < count; ++i) {
            if (!is_done(i) && is_done(i - 1)) move_by(i, {-1, is_done(i + 1) ? 1 : -2});
        }
        for (std::ptrdiff_t i = count - 1; i >= 0; --i) {
            if (!is_done(i) && is_done(i + 1)) move_by(i, {1, 2});
        }
    }

    /// A pair that ended up out of order falls back on its rough indices, or else is left out.
    std::vector<ContactPair> ordered() const {
        std::vector<ContactPair> pairs;
        for (std::size_t i = 0; i < moved_.size(); ++i) {
            for (const ContactPair& pair : {moved_[i], rough_[i]}) {
                if (!pairs.empty() && pair.initial <= pairs.back().final) continue;
                pairs.push_back(pair);
                break;
            }
        }
        return pairs;
    }

private:
    bool is_done(std::ptrdiff_t i) const {
        return i >= 0 && static_cast<std::size_t>(i) < done_.size() &&
               done_[static_cast<std::size_t>(i)];
    }

    /// Searches where the finished ones of these neighbours, a period apart, expect pair `i`.
    void move_by(std::ptrdiff_t i, std::initializer_list<int> offsets) {
        Eigen::Vector2d expected = Eigen::Vector2d::Zero();
        double count = 0.0;
        for (const int offset : offsets) {
            if (!is_done(i + offset)) continue;
            expected.array() +=
                places_of(moved_[static_cast<std::size_t>(i + offset)]).array() - offset * period_;
            count += 1.0;
        }
        expected /= count;
        const auto here = static_cast<std::size_t>(i);
        // After a missed step, or a change of pace, the neighbours point at another step.
        const Eigen::Vector2d own = places_of(rough_[here]);
        if (std::abs(expected[0] - own[0]) > 0.5 * period_) expected = own;
        const auto settle = [&](double place) {
            const double last = static_cast<double>(vertical_.size()) - 1.0;
            return deepest_within(vertical_, place - search_, place + search_)
                .value_or(static_cast<std::size_t>(std::clamp(std::round(place), 0.0, last)));
        };
        const ContactPair pair{settle(expected[0]), settle(expected[1])};
        if (pair.final > pair.initial) moved_[here] = pair;
        done_[here] = true;
    }

    const std::vector<double>& vertical_;
    const std::vector<ContactPair>& rough_;
    double period_;
    double search_;
    std::vector<ContactPair> moved_;
    std::vector<bool> done_;
};

}  // namespace

std::size_t step_period(const std::vector<double>& forward, const std::vector<double>& vertical,
                        double rate_hz, const ContactPairParams& params) {
    constexpr double kCutoff_hz = 2.0;
    constexpr double kFilterReach_s = 0.15;
    constexpr double kLongestLook_s = 600.0;
    constexpr double kLeastCorrelation = 0.05;
    if (forward.size() != vertical.size()) throw InputError("the two signals differ in length");
    const auto count = static_cast<int>(
        std::min(forward.size(), static_cast<std::size_t>(samples_in(kLongestLook_s, rate_hz))));
    const int shortest = samples_in(params.shortest_step_s, rate_hz);
    const int longest = std::min(samples_in(params.longest_step_s, rate_hz), count - 1);
    if (longest < shortest + 2) return 0;
    std::vector<int> lags(static_cast<std::size_t>(longest - shortest + 1));
    std::iota(lags.begin(), lags.end(), shortest);
    std::vector<double> sums(lags.size());
    std::vector<double> correlations(lags.size());
    for (const std::vector<double>* signal : {&forward, &vertical}) {
        const std::vector<double> smooth = hamming_low_pass(
            *signal, std::min(kCutoff_hz / rate_hz, 0.5), samples_in(kFilterReach_s, rate_hz));
        cross_correlate(smooth.data(), smooth.data(), count, lags, correlations.data());
        for (std::size_t i = 0; i < sums.size(); ++i) sums[i] = std::max(sums[i], correlations[i]);
    }
    const auto peaks = dominant_peaks(sums, shortest / 2, kLeastCorrelation);
    return peaks.empty() ? 0 : static_cast<std::size_t>(lags[peaks.front()]);
}

std::vector<ContactPair> forward_contacts(const std::vector<double>& forward, std::size_t period,
                                          const ContactPairParams& params) {
    std::vector<ContactPair> pairs;
    if (period < 2 || forward.empty()) return pairs;
    const double local = 0.5 * params.local_steps * static_cast<double>(period);
    const int around = local > 0.0 ? static_cast<int>(local) : static_cast<int>(forward.size());
    std::vector<double> squares(forward.size());
    std::transform(forward.begin(), forward.end(), squares.begin(), square);
    squares = centred_mean(squares, around);
    const std::vector<double> means = centred_mean(forward, around);
    const double reach = params.max_pair_steps * static_cast<double>(period);
    for (std::size_t first = 1; first + 1 < forward.size();) {
        std::optional<ContactPair> best;
        for (std::size_t k = first; k <= first + period && k + 1 < forward.size(); ++k) {
            const double mean = means[k];
            const double sd = std::sqrt(std::max(0.0, squares[k] - square(mean)));
            const double least = best ? forward[best->initial] : mean + params.peak_sd * sd;
            if (forward[k] <= least || forward[k] <= forward[k - 1] ||
                forward[k] < forward[k + 1]) {
                continue;
            }
            const auto place = static_cast<double>(k);
            const auto trough = deepest_within(forward, place + 1.0, place + reach);
            const double highest =
                std::min(mean - params.trough_sd * sd, forward[k] - params.least_drop_mps2);
            if (trough && forward[*trough] < highest) best = {k, *trough};
        }
        if (best) pairs.push_back(*best);
        first = best ? std::max(best->initial + period / 2, best->final + 1) : first + period / 2;
    }
    return pairs;
}

std::vector<ContactPair> vertical_contacts(const std::vector<double>& vertical,
                                           const std::vector<ContactPair>& rough,
                                           std::size_t period, double rate_hz,
                                           const ContactPairParams& params) {
    for (const ContactPair& pair : rough) {
        if (pair.initial < pair.final && pair.final < vertical.size()) continue;
        throw InputError("each final contact must follow its initial one, within the signal");
    }
    PairMover mover(vertical, rough, static_cast<double>(period), params.search_s * rate_hz);
    mover.move_clear_pairs(rate_hz);
    mover.move_the_rest();
    return mover.ordered();
}

}  // namespace odograph
