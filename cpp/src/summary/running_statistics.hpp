#pragma once

#include <cmath>

#include "odograph/constants.hpp"

namespace odograph {

/// Mean and standard deviation by Welford's update. NaN is no observation.
class RunningStatistics {
public:
    void add(double x) {
        if (std::isnan(x)) return;
        const double before = x - mean_;
        mean_ += before / ++count_;
        squares_ += before * (x - mean_);
    }
    int count() const { return count_; }
    double mean() const { return count_ > 0 ? mean_ : kNan; }
    double sd() const { return count_ > 1 ? std::sqrt(squares_ / (count_ - 1)) : kNan; }

private:
    int count_ = 0;
    double mean_ = 0.0;
    double squares_ = 0.0;
};

}  // namespace odograph
