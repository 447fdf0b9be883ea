#pragma once

#include <vector>

#include "published/orlowski/shank_signals.hpp"
#include "published/pipelines.hpp"

namespace odograph {

struct ShankParams {
    ShankBorders borders = ShankBorders::terminal_contact;
    ShankSignals::Params signals = {};
    /// A stride's lowest speed, as a share of its mean speed above that.
    double lowest_speed_share = 0.15;
    double max_stride_s = 2.5;    ///< Swings further apart have a rest between them.
    double lead_s = 0.3;          ///< A walk moves this long before and after its contacts.
    double stance_share = 0.4;    ///< Mid-stance is this far from initial to terminal contact.
    double lever_arm_m = 0.1;     ///< From the point that rests in stance up to the sensor.
    double lowest_mean_s = 0.12;  ///< The lowest speed is a mean over this time, to damp impacts.
};

/// Offers the fields that act with these borders.
void visit_parameters(ShankParams& p, ParameterVisitor& v);

/// The shank's forward speed, and the strides that it sums to (Orlowski & Loose, section 3).
struct ShankVelocity {
    struct Stride {
        std::size_t first = 0;  ///< Its borders, as sample indices.
        std::size_t last = 0;
        double length_m = 0.0;
        bool begins_walk = false;
    };

    /// The signals must be those of the samples.
    ShankVelocity(const std::vector<ImuSample>& samples, double rate_hz,
                  const ShankSignals& signals, const ShankParams& params);

    std::vector<double> speed_mps;  ///< One per sample; zero outside the strides.
    std::vector<Stride> strides;    ///< One per swing.
};

}  // namespace odograph
