#include "arrays.hpp"
#include "io/cell.hpp"
#include "io/cwa.hpp"
#include "io/geneactiv.hpp"
#include "io/gt3x.hpp"
#include "io/table.hpp"

namespace odograph::bindings {
namespace {

using ColumnGroups = std::vector<std::vector<std::size_t>>;
using RowFilters = std::vector<std::pair<std::size_t, std::string>>;

DateStyle date_style(bool day_first, bool unpadded_ms, std::string_view order) {
    using Order = DateStyle::Order;
    const Order stated = order == "dmy" ? Order::dmy : order == "mdy" ? Order::mdy : Order::ymd;
    return {day_first, unpadded_ms, order.empty() ? Order::unstated : stated};
}

py::tuple parse_table(const TableParser& parser, std::string_view text) {
    const auto rows = static_cast<py::ssize_t>(TableParser::max_rows(text));
    std::vector<Array> arrays;
    std::vector<double*> groups;
    for (const auto& group : parser.layout().groups) {
        arrays.emplace_back(std::vector<py::ssize_t>{rows, static_cast<py::ssize_t>(group.size())});
        groups.push_back(arrays.back().mutable_data());
    }
    py::array_t<std::int64_t> lines(rows);
    std::int64_t* const line_data = lines.mutable_data();
    const TableReport report = without_gil([&] { return parser.parse(text, groups, line_data); });
    return py::make_tuple(arrays, lines, report);
}

void bind_text(py::module_& module) {
    py::class_<Moment>(module, "Moment")
        .def_readonly("seconds", &Moment::seconds)
        .def_readonly("utc_offset_s", &Moment::utc_offset_s)
        .def_readonly("has_date", &Moment::has_date)
        .def_readonly("has_time", &Moment::has_time)
        .def_readonly("order_assumed", &Moment::order_assumed);
    module.def(
        "parse_moment",
        [](std::string_view text, bool day_first, bool unpadded_ms, std::string_view order) {
            return parse_moment(text, date_style(day_first, unpadded_ms, order));
        },
        "text"_a, "day_first"_a, "unpadded_ms"_a, "date_order"_a = "");
    module.def("cell_kinds", &cell_kinds);
    module.def("split_cells", [](std::string_view line, char separator) {
        py::list cells;
        for (const std::string_view cell : split_cells(line, separator)) {
            cells.append(py::bytes(cell.data(), cell.size()));
        }
        return cells;
    });

    py::class_<TableReport>(module, "TableReport")
        .def_readonly("rows", &TableReport::rows)
        .def_readonly("lines", &TableReport::lines)
        .def_readonly("filtered_rows", &TableReport::filtered_rows)
        .def_readonly("bad_rows", &TableReport::bad_rows)
        .def_readonly("first_bad_line", &TableReport::first_bad_line)
        .def_property_readonly("first_bad_cell",
                               [](const TableReport& r) { return py::bytes(r.first_bad_cell); });
    py::class_<TableParser>(module, "TableParser")
        .def(py::init([](char separator, std::size_t min_cells, std::size_t max_cells,
                         const ColumnGroups& groups, const std::vector<std::size_t>& dates,
                         bool day_first, bool unpadded_ms, const RowFilters& filters,
                         std::string_view order, bool tagged,
                         const std::vector<std::size_t>& grouped) {
                 return TableParser({separator, min_cells, max_cells, groups, dates,
                                     date_style(day_first, unpadded_ms, order), filters, tagged,
                                     grouped});
             }),
             "separator"_a, "min_cells"_a, "max_cells"_a, "groups"_a, "date_columns"_a,
             "day_first"_a, "unpadded_ms"_a, "filters"_a, "date_order"_a = "", "tagged"_a = false,
             "grouped_columns"_a = std::vector<std::size_t>{})
        .def("parse", &parse_table);
}

/// Runs a decoder without the GIL. The sensors' values come as flat arrays.
template <typename Work>
py::tuple decoded(Work&& work) {
    DeviceSamples samples = without_gil(work);
    return py::make_tuple(array_owning(std::move(samples.t_s)),
                          array_owning(std::move(samples.acc)),
                          array_owning(std::move(samples.gyr)));
}

void bind_devices(py::module_& module) {
    py::class_<BlockFaults>(module, "BlockFaults")
        .def_readonly("count", &BlockFaults::count)
        .def_readonly("first", &BlockFaults::first);
    py::class_<DecoderReport>(module, "DecoderReport")
        .def(py::init<>())
        .def_readonly("blocks", &DecoderReport::blocks)
        .def_readonly("damaged", &DecoderReport::damaged)
        .def_readonly("retimed", &DecoderReport::retimed)
        .def_readonly("slept_s", &DecoderReport::slept_s);
    py::class_<CwaDecoder>(module, "CwaDecoder")
        .def(py::init<>())
        .def("report", &CwaDecoder::report)
        .def("decode", [](CwaDecoder& decoder, std::string_view bytes) {
            return decoded([&] { return decoder.decode(bytes); });
        });
    py::class_<GeneactivDecoder>(module, "GeneactivDecoder")
        .def(py::init<>())
        .def("report", &GeneactivDecoder::report)
        .def("decode", [](GeneactivDecoder& decoder, std::string_view text, bool last) {
            return decoded([&] { return decoder.decode(text, last); });
        });
    py::class_<Gt3xDecoder>(module, "Gt3xDecoder")
        .def(py::init([](std::size_t rate_hz) { return Gt3xDecoder({}, rate_hz); }))
        .def("report", &Gt3xDecoder::report)
        .def("feed", &Gt3xDecoder::feed, py::call_guard<py::gil_scoped_release>())
        .def("take", [](Gt3xDecoder& decoder, std::size_t rows) {
            return decoded([&] { return decoder.take(rows); });
        });
    py::class_<Gt3xImuDecoder>(module, "Gt3xImuDecoder")
        .def(py::init<>())
        .def("report", &Gt3xImuDecoder::report)
        .def("decode", [](Gt3xImuDecoder& decoder, std::string_view bytes, bool last) {
            return decoded([&] { return decoder.decode(bytes, last); });
        });
    module.def("unpack_gt3x_samples", [](std::string_view bytes) {
        std::vector<double> acc;
        without_gil([&] { unpack_gt3x_samples(bytes, true, acc); });
        return array_of(acc);
    });
}

}  // namespace

void bind_io(py::module_ module) {
    bind_text(module);
    bind_devices(module);
}

}  // namespace odograph::bindings
