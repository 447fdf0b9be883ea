#pragma once

#include <algorithm>
#include <vector>

namespace odograph {

/// The value that this share of them lies below. There must be one, and the share is under 1.
inline double quantile_of(std::vector<double> values, double share) {
    const auto at =
        values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size()));
    std::nth_element(values.begin(), at, values.end());
    return *at;
}

}  // namespace odograph
