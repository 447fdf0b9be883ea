#pragma once

#include <vector>

#include "odograph/signal/imu_sample.hpp"

namespace odograph {

/// Some rows of a block, without a copy.
inline ImuBlock rows_of(const ImuBlock& block, std::size_t first, std::size_t end) {
    const auto from = [first](const double* all) { return all ? all + 3 * first : nullptr; };
    return {end - first, from(block.acc), from(block.gyr), block.t_s ? block.t_s + first : nullptr,
            from(block.mag)};
}

inline Eigen::Map<const Eigen::Vector3d> row_of(const double* values, std::size_t row) {
    return Eigen::Map<const Eigen::Vector3d>(values + 3 * row);
}

/// Stamped rows that wait their turn. It allocates only while it grows to its working size.
struct RowBuffer {
    std::vector<double> t_s;
    std::vector<double> acc;
    std::vector<double> gyr;  ///< Empty without a gyroscope.
    std::vector<double> mag;  ///< Empty until a block has a magnetometer.

    std::size_t size() const { return t_s.size(); }

    /// Makes room for so many rows without a magnetometer.
    void reserve(std::size_t rows) {
        t_s.reserve(rows);
        acc.reserve(3 * rows);
        gyr.reserve(3 * rows);
    }

    /// The block must have stamps, and a gyroscope if the earlier ones had.
    void append(const ImuBlock& block) {
        const std::size_t values = 3 * block.size;
        if (block.mag != nullptr) {
            mag.resize(acc.size(), kNan);
            mag.insert(mag.end(), block.mag, block.mag + values);
        } else if (!mag.empty()) {
            mag.resize(acc.size() + values, kNan);
        }
        t_s.insert(t_s.end(), block.t_s, block.t_s + block.size);
        acc.insert(acc.end(), block.acc, block.acc + values);
        if (block.gyr != nullptr) gyr.insert(gyr.end(), block.gyr, block.gyr + values);
    }

    void drop_first(std::size_t rows) {
        const auto drop = [](std::vector<double>& values, std::size_t count) {
            if (values.empty()) return;
            values.erase(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(count));
        };
        drop(t_s, rows);
        for (auto* values : {&acc, &gyr, &mag}) drop(*values, 3 * rows);
    }

    ImuBlock block() const {
        return {size(), acc.data(), gyr.empty() ? nullptr : gyr.data(), t_s.data(),
                mag.empty() ? nullptr : mag.data()};
    }
};

}  // namespace odograph
