#pragma once

#include <functional>

#include "c_interface/calls.hpp"
#include "odograph/pipeline/walk.hpp"

// From the core's results to the structs of the C interface. Their `size` is left to the caller.
namespace odograph::c_interface {

const char* c_name(Placement placement);

odograph_warning c_row(const Warning& warning);
odograph_step c_row(const Step& step);
odograph_stride c_row(const Stride& stride);
odograph_bout c_row(const Bout& bout);
odograph_turn c_row(const Turn& turn);
odograph_gait c_row(const GaitRow& gait);

/// Fills in one row of the table that `table_of` takes from the handle.
template <typename Handle, typename TableOf, typename Struct>
odograph_status give_row(const Handle* handle, TableOf table_of, std::size_t index, Struct* out,
                         odograph_error* error) noexcept {
    return guarded(error, [&] {
        write_struct(out,
                     c_row(row_at(std::invoke(table_of, required(handle, "the handle")), index)));
    });
}

}  // namespace odograph::c_interface
