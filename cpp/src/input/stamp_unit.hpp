#pragma once

#include <array>
#include <cmath>
#include <utility>

#include "input/fault_spans.hpp"

namespace odograph {

/// Finds from the first stamps and the stated rate whether stamps count seconds, and makes them so.
class StampUnit {
public:
    explicit StampUnit(double rate_hz) : rate_hz_(rate_hz) {}

    /// Converts the stamps in place, and returns how many are done. The first ones wait for later
    /// ones, and must be given again. With `last`, none waits.
    std::size_t push(double* stamps, std::size_t count, bool last) {
        if (!known_) {
            const auto needed = std::max(kFewRows, static_cast<std::size_t>(kJudged_s * rate_hz_));
            if (count == 0 || (count < needed && !last)) return 0;
            judge(stamps, std::min(count, needed));
            known_ = true;
        }
        if (unit_ == 0) return count;
        for (std::size_t i = 0; i < count; ++i) stamps[i] /= counts_per_s();
        return count;
    }

    /// Takes over the unit that an earlier run has found, unless that is seconds.
    void remember(double counts_per_s) {
        for (std::size_t unit = 1; unit < kUnits.size(); ++unit) {
            if (kUnits[unit].second == counts_per_s) unit_ = unit;
        }
    }

    double counts_per_s() const { return kUnits[unit_].second; }

    std::vector<Warning> warnings() const {
        if (unit_ == 0) return {};
        return {{"time_unit", std::string("The stamps were read as ") + kUnits[unit_].first +
                                  " throughout, as only then do they show the stated rate. The "
                                  "steps' times are in seconds. Give all stamps in seconds."}};
    }

private:
    static constexpr std::size_t kFewRows = 8;
    static constexpr double kJudged_s = 0.75;
    static constexpr std::array<std::pair<const char*, double>, 4> kUnits = {
        {{"seconds", 1.0}, {"milliseconds", 1e3}, {"microseconds", 1e6}, {"nanoseconds", 1e9}}};

    /// Gaps, spoilt stamps and coarse ones give a long step or two. Another unit gives many.
    void judge(const double* stamps, std::size_t count) {
        constexpr double kLongPeriods = 100.0;
        constexpr int kFewSteps = 3;
        constexpr double kTolerance = 3.0;
        int long_steps = 0;
        for (std::size_t i = 1; i < count; ++i) {
            long_steps += (stamps[i] - stamps[i - 1]) * rate_hz_ > kLongPeriods ? 1 : 0;
        }
        if (long_steps < kFewSteps) return;
        const double ratio =
            (stamps[count - 1] - stamps[0]) * rate_hz_ / static_cast<double>(count - 1);
        for (std::size_t unit = 1; unit < kUnits.size(); ++unit) {
            if (std::abs(std::log(ratio / kUnits[unit].second)) < std::log(kTolerance))
                unit_ = unit;
        }
    }

    double rate_hz_;
    bool known_ = false;
    std::size_t unit_ = 0;
};

}  // namespace odograph
