// Seeded mutation fuzzing of the parsers. It means most under the sanitizers: each input lies in a
// heap block of exactly its size. ODOGRAPH_FUZZ_ROUNDS makes the run longer.
#include <algorithm>
#include <cstdlib>
#include <random>

#include "check.hpp"
#include "io/cell.hpp"
#include "io/cwa.hpp"
#include "io/geneactiv.hpp"
#include "io/gt3x.hpp"
#include "io/table.hpp"
#include "odograph/error.hpp"
#include "odograph/pipeline/profile.hpp"
#include "odograph/pipeline/tracker.hpp"
#include "pipeline/saved_state.hpp"

using namespace odograph;

namespace {

class Fuzzer {
public:
    std::size_t below(std::size_t bound) { return random_() % bound; }

    /// Calls `test` with mutations of the seeds.
    template <typename Test>
    void run(const std::vector<std::string>& seeds, Test&& test) {
        const char* const asked = std::getenv("ODOGRAPH_FUZZ_ROUNDS");
        for (long round = asked != nullptr ? std::atol(asked) : 1500; round > 0; --round) {
            std::string text = seeds[below(seeds.size())];
            for (std::size_t edits = below(6); edits > 0; --edits) mutate(text);
            const std::vector<char> exact(text.begin(), text.end());
            test(std::string_view(exact.data(), exact.size()));
        }
    }

    void mutate(std::string& text) {
        static const std::vector<std::string> words = {",",
                                                       ";",
                                                       "\t",
                                                       " ",
                                                       "\n",
                                                       "\r",
                                                       "\"",
                                                       "-",
                                                       "+",
                                                       ".",
                                                       "e",
                                                       ":",
                                                       "/",
                                                       "(",
                                                       ")",
                                                       "[",
                                                       "]",
                                                       "{",
                                                       "}",
                                                       "\\",
                                                       "\\u",
                                                       "e308",
                                                       "e-400",
                                                       "99999999999999999999",
                                                       "\xE2\x88\x92",
                                                       "\xEF\xBC",
                                                       "null",
                                                       "\xC2\xA0",
                                                       "PM",
                                                       "UTC"};
        const std::size_t at = below(text.size() + 1);
        switch (below(6)) {
            case 0:
                text.resize(at);
                break;
            case 1:
                text.erase(at, below(8));
                break;
            case 2:
                text.insert(at, text.substr(below(text.size() + 1), below(40)));
                break;
            case 3:
                text.insert(at, words[below(words.size())]);
                break;
            default:
                text.replace(at, 1, 1, static_cast<char>(below(256)));
        }
    }

private:
    std::mt19937 random_{1};
};

void seal_cwa_sector(char* sector) {
    unsigned sum = 0;
    for (std::size_t at = 0; at + 2 < kCwaSectorBytes; ++at) {
        sum -= static_cast<unsigned>(static_cast<unsigned char>(sector[at])) << (8 * (at % 2));
    }
    sector[kCwaSectorBytes - 2] = static_cast<char>(sum & 0xFFU);
    sector[kCwaSectorBytes - 1] = static_cast<char>((sum >> 8U) & 0xFFU);
}

std::string gt3x_record(char type, std::size_t t_s, std::string_view payload) {
    std::string record = {'\x1E', type};
    for (unsigned i = 0; i < 4; ++i) record += static_cast<char>(t_s >> (8 * i));
    for (unsigned i = 0; i < 2; ++i) record += static_cast<char>(payload.size() >> (8 * i));
    record += payload;
    unsigned parity = 0xFF;
    for (const char byte : record) parity ^= static_cast<unsigned char>(byte);
    return record + static_cast<char>(parity);
}

std::size_t checked_rows(const DeviceSamples& found) {
    CHECK(found.acc.size() == 3 * found.t_s.size());
    CHECK(found.gyr.empty() || found.gyr.size() == found.acc.size());
    CHECK(std::all_of(found.t_s.begin(), found.t_s.end(),
                      [](double t) { return t >= 0.0 && t < 4e10; }));
    return found.t_s.size();
}

/// Some seconds of a sensor that rocks and bobs, at 25 Hz.
struct RockingSensor {
    std::vector<double> acc;
    std::vector<double> gyr;

    RockingSensor() {
        for (int i = 0; i < 150; ++i) {
            const double phase = 0.45 * i;
            acc.insert(acc.end(), {std::cos(phase), 0.3, kGravity + 2.4 * std::sin(phase)});
            gyr.insert(gyr.end(), {0.0, 0.2 * std::sin(phase), 0.3 * std::cos(phase / 2.0)});
        }
    }
    ImuBlock block() const { return {acc.size() / 3, acc.data(), gyr.data()}; }

    std::string state_at(Placement placement) const {
        Options options{placement, 25.0};
        options.start = Start{1.0, 2.0, 30.0};
        Tracker tracker(options);
        tracker.push_gps({{2.0, 45.0, 7.0}, {5.9, 45.0, 7.0001}});
        tracker.push_fixes({{1.0, 1.0, 2.0, 0.5}, {7.0, 5.0, 4.0, 0.5}});
        tracker.push(block());
        return tracker.save_state();
    }
};

/// Minus zero equals zero here, as in the checksum.
bool same_values(const Json& a, const Json& b) {
    return a.kind == b.kind && a.number == b.number && a.text == b.text && a.keys == b.keys &&
           std::equal(a.items.begin(), a.items.end(), b.items.begin(), b.items.end(), same_values);
}

/// Puts a wrong value, or one of another kind, somewhere in a tree.
void spoil_a_value(Json& json, Fuzzer& fuzzer) {
    static const std::vector<const char*> values = {
        "0",    "-1",   "1",     "0.5",  "-0.99", "1e-300", "3",  "99",      "1e5",
        "-1e9", "1e15", "1e300", "null", "true",  "[]",     "{}", "\"foot\""};
    if (!json.items.empty() && fuzzer.below(30) > 0)
        return spoil_a_value(json.items[fuzzer.below(json.items.size())], fuzzer);
    json = Json::parse(values[fuzzer.below(values.size())]);
}

}  // namespace

TEST(fuzz_tables) {
    Fuzzer fuzzer;
    std::size_t rows = 0;
    const std::vector<std::string> seeds = {
        "0.01,-1.5e-3,\"2\",a\r\n0.02,+.5,NaN,a\n\n1,2,3,b\n0.03,1,2,a",
        "2024-01-31 13:05:09.250Z;1,5;\xE2\x88\x92"
        "2;a\n31/01/24 1:05:09 PM;(3);4-;a\n",
        "1710507909.125,-0.123456789012345,123456789012345.5,a\n1,2,3,a\n-999999999999999.99999999,"
        "0,0,a\n",
        "1.234;-1 234,5;12'345'678;a\n\"1,000\",\"1,234.5\",1\xC2\xA0"
        "000,a\n",
        "  1 \t 2 3 a\n4 5 6 a \n",
        "1\t\"a\"\"b\"\t\t\n"};
    fuzzer.run(seeds, [&](std::string_view text) {
        for (const char separator : {',', ';', '\t', kBlanks}) {
            TableLayout layout{separator, fuzzer.below(5), 4, {{2, 1}, {0}}, {}, {}, {}, false, {}};
            if (fuzzer.below(2) == 0) layout.date_columns = {0};
            if (fuzzer.below(2) == 0) layout.filters = {{3, "a"}};
            if (fuzzer.below(2) == 0) layout.grouped_columns = {0, 1};
            layout.tagged = fuzzer.below(2) == 0;
            const std::size_t room = TableParser::max_rows(text);
            std::vector<double> pairs(2 * room);
            std::vector<double> times(room);
            std::vector<std::int64_t> lines(room);
            const TableReport report =
                TableParser(layout).parse(text, {pairs.data(), times.data()}, lines.data());
            CHECK(report.rows <= report.lines && report.lines <= room);
            CHECK(std::none_of(pairs.begin(), pairs.end(), [](double x) { return std::isinf(x); }));
            CHECK(cell_kinds(text, separator).size() == split_cells(text, separator).size());
            rows += report.rows;
        }
    });
    CHECK(rows > 0);
}

TEST(fuzz_dates) {
    Fuzzer fuzzer;
    const std::vector<std::string> seeds = {"2024-01-31T13:05:09.123456789+01:00", "59:59.9",
                                            "Wed, Jan 31, 2024 1:05:09 PM", "31-Jan-24 1.05.09:7",
                                            "20240131_130509 UTC-0530"};
    fuzzer.run(seeds, [&](std::string_view text) {
        const auto order = static_cast<DateStyle::Order>(fuzzer.below(4));
        const auto moment = parse_moment(text, {fuzzer.below(2) == 0, fuzzer.below(2) == 0, order});
        CHECK(!moment || std::abs(moment->seconds) < 4e10);
    });
}

TEST(fuzz_cwa) {
    Fuzzer fuzzer;
    std::size_t samples = 0;
    // The heads of an AX3 sector and of an AX6 sector.
    const std::string ax3(
        "AX\xFC\1\x10\xA0\0\0\0\0\0\0\0\0\xC7\xAD\xB4\x4C\0\0\0\0\0\0\x4A\x30\x64\0\x78\0", 30);
    const std::string ax6(
        "AX\xFC\1\xC6\x8C\0\0\0\0\1\0\0\0\xC8\xAD\xB4\x4C\x10\x74\0\0\0\0\x0A\x62\x1F\0\x28\0", 30);
    fuzzer.run({ax3, ax6}, [&](std::string_view head) {
        std::vector<char> bytes(3 * kCwaSectorBytes + fuzzer.below(2), '\x9C');
        for (std::size_t i = 0; i < 3; ++i) {
            char* const sector = bytes.data() + i * kCwaSectorBytes;
            const std::string_view own =
                fuzzer.below(2) == 0 ? head : std::string_view(i == 0 ? ax3 : ax6);
            std::copy_n(own.begin(), std::min(own.size(), kCwaSectorBytes), sector);
            seal_cwa_sector(sector);
        }
        CwaDecoder decoder;
        for (int turn = 0; turn < 2; ++turn) {
            samples += checked_rows(decoder.decode({bytes.data(), bytes.size()}));
        }
    });
    CHECK(samples > 0);
}

TEST(fuzz_geneactiv) {
    Fuzzer fuzzer;
    std::size_t samples = 0;
    const auto head = [](int page) {
        return "Recorded Data\r\nSequence Number:" + std::to_string(page) +
               "\r\nPage Time:2013-05-30 10:12:" + std::to_string(10 + 3 * page) +
               ":500\r\nMeasurement Frequency:100.0\r\n";
    };
    const std::string digits = std::string(3600, 'C') + "\r\n";
    fuzzer.run({head(1), head(2) + "0C4FFDF3D004"}, [&](std::string_view mutated) {
        const std::string text =
            head(0) + digits + std::string(mutated) + digits + head(2) + digits;
        GeneactivDecoder decoder;
        samples += checked_rows(decoder.decode(text, false));
        samples += checked_rows(decoder.decode(mutated, true));
    });
    CHECK(samples > 0);
}

TEST(fuzz_gt3x) {
    Fuzzer fuzzer;
    std::size_t samples = 0;
    std::size_t imu_samples = 0;
    const std::string schema("\1\0\1\0\0\0\3\0\x10\0\0\x40\x0CGyroscope X     ", 29);
    const std::string data("\1\0\0\x1A\xFF\xF5\7\xF0\x2B\xFC\xFF\xF3", 12);
    const std::vector<std::pair<char, std::string>> records = {
        {'\x15', std::string("\1\0\2\0\4\0\0\0", 8)},
        {'\x18', schema},
        {'\x19', data},
        {'\x1A', data},
        {'\3', "\x08"},
        {'\3', "\x09"},
        {'\0', data},
        {'\x1B', data}};
    // A payload is mutated before its checksum is made, so that it gets past the framing.
    fuzzer.run({schema, data}, [&](std::string_view mutated) {
        std::string log;
        std::size_t t_s = 1'600'000'000;
        for (const auto& [type, payload] : records) {
            t_s += fuzzer.below(12) == 0 ? fuzzer.below(200) - 100 : fuzzer.below(3);
            log +=
                gt3x_record(type, t_s, fuzzer.below(4) == 0 ? mutated : std::string_view(payload));
        }
        if (fuzzer.below(2) == 0) fuzzer.mutate(log);
        Gt3xDecoder decoder({}, 2);
        decoder.feed(log, true);
        for (int turn = 0; turn < 8; ++turn) samples += checked_rows(decoder.take(64));
        imu_samples += checked_rows(Gt3xImuDecoder().decode(log, true));
    });
    CHECK(samples > 0 && imu_samples > 0);
}

TEST(fuzz_profiles) {
    Profile seed;
    seed.height_m = 1.8;
    seed.models["a \"name\""].fields = {{"gain", {0.5}}, {"weights", {1e-7, -2.5, 3e20}}};
    Fuzzer fuzzer;
    int accepted = 0;
    fuzzer.run({seed.to_json(), std::string(200, '[')}, [&](std::string_view text) {
        std::string saved;
        if (check::throws<InputError>([&] { saved = Profile::from_json(text).to_json(); })) return;
        CHECK(Profile::from_json(saved).to_json() == saved);
        ++accepted;
    });
    CHECK(accepted > 0);
}

TEST(fuzz_state_texts) {
    const std::string seed = RockingSensor().state_at(Placement::waist);
    const Json values = open_state(seed);
    Fuzzer fuzzer;
    fuzzer.run({seed}, [&](std::string_view text) {
        Json opened;
        if (check::throws<InputError>([&] { opened = open_state(text); })) return;
        CHECK(same_values(opened, values));
    });
}

// With a true checksum, only the checks on each quantity stand between it and the filters.
TEST(fuzz_state_values) {
    const RockingSensor sensor;
    const std::vector<Json> seeds = {open_state(sensor.state_at(Placement::foot)),
                                     open_state(sensor.state_at(Placement::pocket))};
    Fuzzer fuzzer;
    int accepted = 0;
    fuzzer.run({""}, [&](std::string_view /*text*/) {
        Json sections = seeds[fuzzer.below(seeds.size())];
        spoil_a_value(sections.items[fuzzer.below(sections.items.size())], fuzzer);
        std::string saved;
        const auto go_on = [&] {
            Tracker tracker = Tracker::from_state(seal_state(sections));
            if (fuzzer.below(4) == 0) tracker.flush();
            tracker.push(sensor.block());
            tracker.flush();
            CHECK(std::isfinite(tracker.distance_m()));
            saved = tracker.save_state();
        };
        if (check::throws<InputError>(go_on)) return;
        Tracker::from_state(saved);
        ++accepted;
    });
    CHECK(accepted > 0);
}
