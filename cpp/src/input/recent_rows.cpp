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

/// Whether the change to `next` is like the latest changes from row to row, or like the usual one.
bool is_smooth_into(const std::vector<double>& values, const double* next) {
    constexpr std::size_t kLatestRows = 4;
    constexpr double kMaxGrowth = 3.5;
    const std::size_t end = values.size() / 3;
    double latest2 = 0.0;
    double sum2 = 0.0;
    for (std::size_t row = 1; row < end; ++row) {
        const double change2 =
            (row_of(values.data(), row) - row_of(values.data(), row - 1)).squaredNorm();
        if (std::isnan(change2)) continue;
        sum2 += change2;
        if (row + kLatestRows >= end) latest2 = std::max(latest2, change2);
    }
    const double usual2 = std::max(latest2, sum2 / static_cast<double>(end));
    return !((row_of(next, 0) - row_of(values.data(), end - 1)).squaredNorm() >
             square(kMaxGrowth) * usual2);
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

bool RecentRows::runs_on_into(const ImuBlock& next) const {
    constexpr std::size_t kFewestRows = 8;
    return rows.size() < kFewestRows || (is_smooth_into(rows.acc, next.acc) &&
                                         (rows.gyr.empty() || is_smooth_into(rows.gyr, next.gyr)));
}

RowBuffer RecentRows::ending_at(double last_s) const {
    RowBuffer stamped = rows;
    for (double& t : stamped.t_s) t = (last_s + t) * counts_per_s;
    return stamped;
}

}  // namespace odograph
