#include "input/clock.hpp"

#include <random>

#include "check.hpp"

using namespace odograph;

namespace {

constexpr std::size_t kRows = 300;

Clock clock_at_100_hz(std::vector<double> wraps = {}) {
    Clock::Format format;
    format.period_s = 0.01;
    format.wraps = std::move(wraps);
    format.wrap_slack = 0.1;
    return {{}, format};
}

template <typename StampOf>
std::vector<double> stamps_of(StampOf&& stamp_of) {
    std::vector<double> stamps(kRows);
    for (std::size_t i = 0; i < kRows; ++i) stamps[i] = stamp_of(i);
    return stamps;
}

double true_stamp(std::size_t row) { return 5.0 + 0.01 * static_cast<double>(row); }

/// The stamps as the clock leaves them, when they arrive `chunk` at a time.
std::vector<double> timed(Clock& clock, std::vector<double> stamps, std::size_t chunk = kRows) {
    for (std::size_t done = 0, end = 0; end < kRows;) {
        end = std::min(end + chunk, kRows);
        done += clock.push(stamps.data() + done, end - done, end == kRows);
    }
    return stamps;
}

}  // namespace

TEST(clock_replaces_one_spoilt_stamp_wherever_it_is) {
    for (const std::size_t row : {std::size_t{0}, std::size_t{1}, kRows / 2, kRows - 1}) {
        for (const double spoilt : {1e6, -1e6, kNan}) {
            Clock clock = clock_at_100_hz();
            std::vector<double> stamps = stamps_of(true_stamp);
            stamps[row] = spoilt;
            stamps = timed(clock, stamps);
            for (std::size_t i = 0; i < kRows; ++i) CHECK_NEAR(stamps[i], true_stamp(i), 1e-9);
            CHECK(clock.spoilt.count == 1 && !clock.restarts);
        }
    }
}

TEST(clock_keeps_a_gap_bridges_a_restart_and_undoes_a_wrap) {
    Clock paused = clock_at_100_hz();
    const auto gap = stamps_of([](std::size_t i) { return true_stamp(i) + (i < 100 ? 0 : 60); });
    CHECK(timed(paused, gap) == gap && paused.warnings().empty());

    Clock restarted = clock_at_100_hz();
    const auto anew =
        timed(restarted, stamps_of([](std::size_t i) { return true_stamp(i % 200); }));
    CHECK_NEAR(anew[200] - anew[199], Clock::Params().restart_s, 1e-9);
    CHECK(restarted.restarts.count == 1 && restarted.restarts.first_row == 200);

    Clock counter = clock_at_100_hz({6.0});
    const auto wrapped = stamps_of([](std::size_t i) { return std::fmod(true_stamp(i), 6.0); });
    CHECK_NEAR(timed(counter, wrapped).back(), true_stamp(kRows - 1), 1e-9);
    CHECK(counter.warnings().empty());
}

TEST(clock_never_runs_backward_and_does_not_depend_on_chunks) {
    std::mt19937 random(1);
    for (int trial = 0; trial < 50; ++trial) {
        const auto stamps = stamps_of([&](std::size_t i) {
            return random() % 20 == 0 ? static_cast<double>(random() % 2000) * 0.01 : true_stamp(i);
        });
        Clock whole = clock_at_100_hz();
        Clock cut = clock_at_100_hz();
        const std::vector<double> times = timed(whole, stamps);
        CHECK(std::is_sorted(times.begin(), times.end()));
        CHECK(timed(cut, stamps, 1 + random() % 30) == times);
    }
}
