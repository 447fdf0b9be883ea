#include <cstdio>
#include <cstdlib>
#include <random>

#include "check.hpp"
#include "io/cell.hpp"
#include "io/date.hpp"
#include "io/json.hpp"
#include "io/table.hpp"
#include "odograph/error.hpp"

using namespace odograph;

TEST(numbers_agree_with_strtod) {
    std::mt19937_64 random(1);
    for (int i = 0; i < 3000; ++i) {
        const double value = std::ldexp(static_cast<double>(static_cast<std::int64_t>(random())),
                                        static_cast<int>(random() % 160) - 140);
        char text[96];
        std::snprintf(text, sizeof text,
                      i % 3 == 0   ? "%.17g"
                      : i % 3 == 1 ? "%.9E"
                                   : "%.5f",
                      value);
        double read = 0.0;
        CHECK(read_number(text, read) == CellKind::number);
        const double wanted = std::strtod(text, nullptr);
        CHECK_NEAR(read, wanted, std::abs(wanted) < 1e13 ? 0.0 : 3e-16 * std::abs(wanted));
    }
}

TEST(cells_are_told_apart) {
    CHECK(cell_kinds("1,5; \"-2e3\" ;;n/a;12:30:01;x;(3);1e999;--1;+-1;.;1 2", ';') ==
          "nn--dtnttttt");
    CHECK(cell_kinds("  1\t 2.5  a ", kBlanks) == "nnt");
}

TEST(dates_are_read_or_refused) {
    const auto seconds = [](const char* text) {
        return parse_moment(text, {}).value_or(Moment{-1.0, {}, false, false, false}).seconds;
    };
    CHECK_NEAR(seconds("2000-03-01T01:00:00.5+01:00"), 951868800.5, 0.0);
    CHECK_NEAR(seconds("29 Feb 2000 12:00:01 AM"), 951782401.0, 0.0);
    for (const char* wrong : {"2023-02-29", "1.2.3", "12:61", "2024-01-01 25:00", "May"}) {
        CHECK(seconds(wrong) < 0.0);
    }
    CHECK_NEAR(parse_moment("0:0:59.79", {true, true}).value_or(Moment{}).seconds, 59.079, 1e-12);
}

TEST(a_table_gives_its_groups_lines_and_faults) {
    const TableParser parser({',', 4, 4, {{3, 1}, {0}}, {}, {}, {{2, "a"}}});
    const std::string text = "0,1,a,2\r\n\n# remark\n1,9,b,9\n2,x,a,4\r3,5\n4,,a,6";
    const std::size_t room = TableParser::max_rows(text);
    std::vector<double> pairs(2 * room);
    std::vector<double> times(room);
    std::vector<std::int64_t> lines(room);
    const TableReport report = parser.parse(text, {pairs.data(), times.data()}, lines.data());
    CHECK(report.rows == 4 && report.lines == 7 && report.filtered_rows == 1);
    CHECK(report.bad_rows == 2 && report.first_bad_line == 4 && report.first_bad_cell == "x");
    CHECK(pairs[0] == 2 && pairs[1] == 1 && pairs[2] == 4 && std::isnan(pairs[3]));
    CHECK(std::isnan(times[2]) && times[3] == 4 && lines[3] == 6);
    CHECK_THROWS(InputError, TableParser({',', 1, 2, {{2}}, {}, {}, {}}));
}

TEST(json_reads_every_escape_and_writes_what_it_reads) {
    using odograph::Json;
    const auto text_of = [](const std::string& inside) {
        return Json::parse('"' + inside + '"').text;
    };
    CHECK(text_of(R"(f\u006f\u006Ft)") == "foot");
    CHECK(text_of(R"(\u00e9\u20ac\ud83d\ude00)") == "\xC3\xA9\xE2\x82\xAC\xF0\x9F\x98\x80");
    CHECK(text_of(R"(\ud83d\u0041\ude00)") ==
          "\xEF\xBF\xBD"
          "A\xEF\xBF\xBD");
    const std::string all = "\"\\/\b\f\n\r\t\x01\x1F";
    CHECK(text_of(R"(\"\\\/\b\f\n\r\t\u0001\u001f)") == all);
    CHECK(odograph::json_text(all) == R"("\"\\/\b\f\n\r\t\u0001\u001f")");
    for (const char* bad : {R"(\u12)", R"(\u12g4)", R"(\u+123)", R"(\x)", "\\"})
        CHECK_THROWS(odograph::InputError, text_of(bad));
    const std::string document = R"({"a":[0,-0.0001,12.345678,1e-05,1e+20,null],"b":{"c":true}})";
    CHECK(Json::parse(document).dump() == document);
}
