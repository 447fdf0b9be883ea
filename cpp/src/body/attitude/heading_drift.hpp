#pragma once

#include <optional>
#include <vector>

#include "io/archive.hpp"
#include "signal/ring.hpp"

namespace odograph {

/// Finds the gyroscope's bias about the vertical without a rest. People mostly walk straight, so a
/// rate of turn that holds for most of the time is the sensor's.
class HeadingDrift {
public:
    struct Params {
        /// A rate of turn is the change between the mean headings of spans of so many windows.
        int span_windows = 4;
        int min_spans = 6;       ///< Fewer spans give no estimate.
        int memory_spans = 128;  ///< The estimate rests on this many of the latest spans.
        int update_spans = 8;    ///< A settled estimate is renewed after so many spans.
        /// The share of the time that is taken to be straight. A running track has less.
        double straight_share = 0.65;
    };

    /// The narrowest range that holds `straight_share` of the rates of turn.
    struct Range {
        double low_radps = 0.0;
        double median_radps = 0.0;
        double high_radps = 0.0;
    };

    explicit HeadingDrift(const Params& params);

    /// Takes the rate of turn since the last window, with the bias still in it.
    void push(double rate_radps);
    /// Forgets everything, as when another axis has become the vertical.
    void restart();
    /// Saves or restores the range, which then holds until there is a new one.
    void keep(Archive& archive);
    const std::optional<Range>& range() const { return range_; }

private:
    void estimate();

    Params params_;
    Ring<float> rates_radps_;
    std::vector<float> sorted_;
    int windows_ = 0;
    // Each span's rates enter two triangular means: rising in one, and falling in the one before.
    double rising_ = 0.0;
    double falling_ = 0.0;
    std::optional<double> last_rising_;
    std::optional<Range> range_;
};

}  // namespace odograph
