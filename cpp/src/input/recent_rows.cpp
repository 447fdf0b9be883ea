#include "input/recent_rows.hpp"

#include <algorithm>
#include <cmath>

#include "signal/scalar.hpp"

namespace odograph {
namespace {

void round_to(std::vector<double>& values, double parts) {
    for (double& value : values) value = std::round(value * parts) / parts;
}

/// The variance over the rows from `first` on, summed over the axes, and the squared mean.
std::pair<double, double> spread_of(const std::vector<double>& values, std::size_t first) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    double squares = 0.0;
    const std::size_t end = values.size() / 3;
    for (std::size_t row = first; row < end; ++row) {
        sum += row_of(values.data(), row);
        squares += row_of(values.data(), row).squaredNorm();
    }
    const auto count = static_cast<double>(end - first);
    return {squares / count - (sum / count).squaredNorm(), (sum / count).squaredNorm()};
}

/// The second differences of so many latest rows show what is usual.
constexpr std::size_t kUsualKinks = 6;

/// For each axis, the log of the squared second difference that `next` makes, over the usual one.
Eigen::Array3d log_kinks(const std::vector<double>& values, const double* next) {
    // The variance that the rounding of saved rows gives a second difference.
    constexpr double kRounding = 1e-8;
    const std::size_t end = values.size() / 3;
    const auto kink = [&](std::size_t row, const double* own) -> Eigen::Array3d {
        return (row_of(own, 0) - 2.0 * row_of(values.data(), row - 1) +
                row_of(values.data(), row - 2))
                   .array()
                   .square() +
               kRounding;
    };
    Eigen::Array3d usual = Eigen::Array3d::Zero();
    for (std::size_t row = end - kUsualKinks; row < end; ++row)
        usual += kink(row, values.data() + 3 * row) / static_cast<double>(kUsualKinks);
    return (kink(end, next) / usual).log();
}

}  // namespace

void RecentRows::keep(Archive& archive, bool has_gyroscope) {
    constexpr double kMaxStamp_s = 1e11;
    constexpr double kMicroseconds = 1e6;
    constexpr double kNanoseconds = 1e9;
    constexpr double kPartsOfUnit = 1e4;
    if (!archive.restores()) {
        round_to(rows.t_s, kMicroseconds);
        round_to(rows.acc, kPartsOfUnit);
        round_to(rows.gyr, kPartsOfUnit);
    }
    archive.number("last_stamp_s", last_stamp_s, -kMaxStamp_s, kMaxStamp_s);
    archive.number("counts_per_s", counts_per_s, 1.0, kNanoseconds);
    archive.series("t_s", rows.t_s);
    archive.series("acc", rows.acc);
    archive.series("gyr", rows.gyr);
    const auto is_known = [](double t_s) { return !std::isnan(t_s); };
    if (rows.t_s.empty() || !std::all_of(rows.t_s.begin(), rows.t_s.end(), is_known) ||
        !std::is_sorted(rows.t_s.begin(), rows.t_s.end()) || rows.t_s.back() != 0.0)
        archive.refuse("t_s", "needs times that rise to 0");
    if (rows.acc.size() != 3 * rows.size()) archive.refuse("acc", "needs 3 numbers for each time");
    if (rows.gyr.size() != (has_gyroscope ? rows.acc.size() : 0))
        archive.refuse("gyr", "does not match the times and the options");
}

void RecentRows::shorten_rest(double rest_s, double kept_s) {
    // As a share of gravity, because the unit is the sensor's.
    constexpr double kRestSd = 0.02;
    const auto row_at = [this](double t_s) {
        return static_cast<std::size_t>(std::lower_bound(rows.t_s.begin(), rows.t_s.end(), t_s) -
                                        rows.t_s.begin());
    };
    const auto [variance, mean2] = spread_of(rows.acc, row_at(-rest_s));
    if (variance < square(kRestSd) * mean2) rows.drop_first(row_at(-kept_s));
}

double RecentRows::kink_into(const ImuBlock& next) const {
    if (rows.size() < kUsualKinks + 2) return kNan;
    const double acc = log_kinks(rows.acc, next.acc).mean();
    return std::exp(rows.gyr.empty() ? acc : 0.5 * (acc + log_kinks(rows.gyr, next.gyr).mean()));
}

RowBuffer RecentRows::ending_at(double last_s) const {
    RowBuffer stamped = rows;
    for (double& t : stamped.t_s) t = (last_s + t) * counts_per_s;
    return stamped;
}

}  // namespace odograph
