#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <vector>

namespace odograph {

/// The latest values of a stream, addressed by their number since its start. Allocates once.
template <typename T>
class Ring {
public:
    /// Keeps `capacity` values or more.
    explicit Ring(std::int64_t capacity) {
        while (mask_ + 1 < capacity) mask_ = 2 * mask_ + 1;
        values_.resize(static_cast<std::size_t>(mask_ + 1));
    }

    void push(const T& value) { values_[slot(end_++)] = value; }
    /// Takes back the newest values, so that as many others can be pushed in their place.
    void take_back(std::int64_t count) { end_ -= count; }
    void clear() { end_ = 0; }
    bool empty() const { return end_ == 0; }

    /// The number of the oldest value still kept.
    std::int64_t first() const { return std::max<std::int64_t>(0, end_ - mask_ - 1); }
    /// How many values were pushed: one more than the number of the newest.
    std::int64_t end() const { return end_; }

    T& operator[](std::int64_t i) {
        assert(i >= first() && i < end_);
        return values_[slot(i)];
    }
    const T& operator[](std::int64_t i) const {
        assert(i >= first() && i < end_);
        return values_[slot(i)];
    }
    T& back() { return (*this)[end_ - 1]; }
    const T& back() const { return (*this)[end_ - 1]; }

private:
    std::size_t slot(std::int64_t i) const {
        return static_cast<std::size_t>(i) & static_cast<std::size_t>(mask_);
    }

    std::vector<T> values_;
    std::int64_t mask_ = 0;
    std::int64_t end_ = 0;
};

}  // namespace odograph
