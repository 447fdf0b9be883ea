#pragma once

#include <optional>

#include "input/correction.hpp"

namespace odograph {

/// The first of the rows that needs `after` in place of `before`: the choice that makes the
/// readings most like a body's, and the signal smoothest. There is none if the two have the same
/// units.
std::optional<std::size_t> change_row(const ImuBlock& rows, double rate_hz,
                                      const Correction& before, const Correction& after);

}  // namespace odograph
