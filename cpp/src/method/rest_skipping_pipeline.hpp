#pragma once

#include "method/parameters.hpp"
#include "method/pipeline.hpp"
#include "simd/quad.hpp"

namespace odograph {

struct RestSkipParams {
    double block_s = 1.0;             ///< Rest is judged, and left out, in blocks of this length.
    double after_s = 10.0;            ///< So much rest is filtered before any is left out.
    double max_acc_sd_mps2 = 0.15;    ///< At rest, a block's acceleration has a lower SD.
    double max_gyr_sd_radps = 0.025;  ///< At rest, a block's angular rate has a lower SD.
    double max_bias_radps = 0.1;      ///< At rest, a block's mean angular rate is lower.
    /// The filters wake if the mean acceleration has changed this much since they last ran.
    double max_change_mps2 = 0.1;
    /// They also wake if the angular rate, less the bias that they have seen, adds up to this.
    double max_turn_rad = 0.01;
    double bias_memory_s = 10.0;  ///< That bias is the mean rate over about so much filtered rest.
    double max_skip_s = 180.0;    ///< They wake after this long in any case.
    double awake_s = 3.0;         ///< If the rest goes on, they then run for this long.
};
ODOGRAPH_PARAMETERS(RestSkipParams, block_s, after_s, max_acc_sd_mps2, max_gyr_sd_radps,
                    max_bias_radps, max_change_mps2, max_turn_rad, bias_memory_s, max_skip_s,
                    awake_s)

/// A pipeline whose filters are spared most of a long rest, in which they would learn nothing new.
///
/// Blocks are left out only while they repeat what the filters have last seen, so a change of tilt,
/// of heading or of the gyroscope's bias still reaches them. The last block of a rest is always
/// filtered, so that no movement begins at a cut.
class RestSkippingPipeline : public Pipeline {
public:
    RestSkippingPipeline(const RestSkipParams& params, double rate_hz);

    void push(const ImuSample* samples, std::size_t count, Findings& found) final;
    void flush(Findings& found) final;

private:
    /// As `push`, for the samples that are not left out.
    virtual void filter(const ImuSample* samples, std::size_t count, Findings& found) = 0;
    /// As `flush`.
    virtual void end_stretch(Findings& found) = 0;
    /// Whether the filters too find the sensor at rest.
    virtual bool is_at_rest() const = 0;
    /// So much rest was left out since `is_at_rest` said yes.
    virtual void skip(double duration_s) = 0;

    /// Sums count from the block's first reading, so that single precision keeps a small variance.
    struct Sums {
        Quad first{};
        Quad sum{};
        Quad squares{};

        void add(Quad reading);
        Quad mean(std::size_t count) const;
        double variance(std::size_t count) const;
    };

    void add_to_block(const ImuSample* samples, std::size_t count);
    void close_block(Findings& found);
    void wake(Findings& found);

    RestSkipParams skipping_;
    std::size_t block_size_;
    double block_s_;

    std::size_t filled_ = 0;  ///< The samples in the open block.
    Sums acc_;
    Sums gyr_;
    double wait_s_;          ///< The rest that is still to be filtered.
    double rested_s_ = 0.0;  ///< The rest that `seen_gyr_` is the mean of.
    Quad seen_acc_{};
    Quad seen_gyr_{};

    bool asleep_ = false;
    double skipped_s_ = 0.0;
    Quad turn_rad_{};
    std::vector<ImuSample> held_;  ///< While asleep, the last whole block.
    std::vector<ImuSample> open_;  ///< While asleep, the open block.
};

}  // namespace odograph
