#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "odograph/pipeline/placement.hpp"

namespace odograph {

/// Which pipeline the default method of a placement is.
enum class Family {
    leg,   ///< The sensor sees one leg, and each stride is measured by inertial navigation.
    body,  ///< The sensor sees both legs' steps, and their length is modelled.
};

/// The sensor site whose published methods a placement offers.
enum class PublishedSite { foot, shank, trunk, none };

/// All that the code knows about one placement. A new placement of the body family is a row in
/// traits.cpp and a step-length prior in cpp/models.
struct PlacementTraits {
    Family family;
    PublishedSite published_site;
    std::string_view preposition;  ///< A sensor is worn "on" or "in" this place.
    bool on_trunk;                 ///< The sensor keeps its tilt through a stride.
    /// The sensor's usual height over the wearer's. It is NaN where that tells nothing of height.
    double sensor_height_share;
    /// A known distance that differs from the estimate by more than this factor is a mistake.
    double max_calibration_ratio;
    double min_rate_hz;  ///< The default method refuses a lower sample rate.
    /// The parameters of the family's pipeline that differ from their defaults.
    std::vector<std::pair<std::string_view, double>> parameters;
};

const PlacementTraits& traits_of(Placement placement);

/// The names for a message, such as "foot or shank".
std::string placement_choices(Family family);
std::string placement_choices();

}  // namespace odograph
