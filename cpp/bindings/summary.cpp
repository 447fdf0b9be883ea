#include "arrays.hpp"
#include "body/attitude/posture.hpp"
#include "tables.hpp"

namespace odograph::bindings {
namespace {

/// The reverse of `column`.
template <typename Row, typename Field>
void fill_field(std::vector<Row>& rows, Field Row::* field, const py::handle& values) {
    const auto numbers = py::cast<Array>(values);
    if (static_cast<std::size_t>(numbers.size()) != rows.size())
        throw InputError("the columns differ in length");
    using Number = std::conditional_t<std::is_enum_v<Field>, int, Field>;
    const double* next = numbers.data();
    for (Row& row : rows) row.*field = static_cast<Field>(static_cast<Number>(*next++));
}

/// Steps or strides, with the fields that the summaries read.
template <typename Row>
std::vector<Row> gait_rows_of(const py::dict& table) {
    std::vector<Row> rows(py::len(table["start_s"]));
    fill_field(rows, &Row::start_s, table["start_s"]);
    fill_field(rows, &Row::end_s, table["end_s"]);
    fill_field(rows, &Row::length_m, table["length_m"]);
    fill_field(rows, &Row::side, table["side"]);
    fill_field(rows, &Row::steady, table["steady"]);
    fill_field(rows, &Row::motion, table["motion"]);
    fill_field(rows, &Row::terrain, table["terrain"]);
    if constexpr (std::is_same_v<Row, Stride>) {
        fill_field(rows, &Row::stance_s, table["stance_s"]);
        fill_field(rows, &Row::swing_s, table["swing_s"]);
    }
    return rows;
}

py::dict posture_columns(const std::vector<Posture>& rows) {
    Array ups({static_cast<py::ssize_t>(rows.size()), py::ssize_t{3}});
    double* out = ups.mutable_data();
    for (const Posture& row : rows) out = std::copy_n(row.up.data(), 3, out);
    py::dict table;
    table["t_s"] = column(rows, &Posture::t_s);
    table["up"] = ups;
    table["yaw_rate_radps"] = column(rows, &Posture::yaw_rate_radps);
    table["tilt_rate_radps"] = column(rows, &Posture::tilt_rate_radps);
    return table;
}

}  // namespace

void bind_summary(py::module_ module) {
    module.def("bouts", [](const py::dict& steps, const py::dict& strides, bool both_legs) {
        return bout_table(
            find_bouts(gait_rows_of<Step>(steps), gait_rows_of<Stride>(strides), both_legs));
    });
    module.def("gait", [](const py::dict& steps, const py::dict& strides, bool both_legs) {
        return gait_columns(
            gait_table(gait_rows_of<Step>(steps), gait_rows_of<Stride>(strides), both_legs));
    });
    module.def("posture", [](const Array& acc, const Array& gyr, const Array& t, double rate_hz) {
        const ImuBlock block = block_of(acc, gyr, t);
        return posture_columns(without_gil([&] { return trace_posture(block, rate_hz); }));
    });
}

}  // namespace odograph::bindings
