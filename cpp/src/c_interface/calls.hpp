#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "odograph/odograph.h"

// The conventions of every call of the C interface: errors, pointers, and structs with a size.
namespace odograph::c_interface {

/// A fault of the calling program, and not of its data.
class BadCall : public std::logic_error {
public:
    using std::logic_error::logic_error;
};

/// The status and the message of the exception that is being handled.
odograph_status report_exception(odograph_error* error) noexcept;

template <typename Work>
odograph_status guarded(odograph_error* error, Work work) noexcept {
    if (error != nullptr) error->message[0] = '\0';
    try {
        work();
        return ODOGRAPH_OK;
    } catch (...) {
        return report_exception(error);
    }
}

template <typename T>
T& required(T* pointer, const char* name) {
    if (pointer == nullptr) throw BadCall(std::string(name) + " is NULL: it is needed");
    return *pointer;
}

/// Hands the caller what `make` returns, or NULL if that fails.
template <typename Handle, typename Make>
odograph_status give(Handle** out, odograph_error* error, Make make) noexcept {
    return guarded(error, [&] {
        required(out, "out") = nullptr;
        *out = make().release();
    });
}

/// Throws BadCall unless this can be the size of a struct that begins with it.
std::size_t checked_size(std::size_t size, const char* name);

/// The caller's struct as this version has it. Members that an older caller lacks are zero, and
/// those that a newer caller has added must be.
template <typename Struct>
Struct read_struct(const Struct* given, const char* name) {
    const std::size_t size = checked_size(required(given, name).size, name);
    Struct own{};
    const std::size_t shared = std::min(size, sizeof own);
    std::memcpy(&own, given, shared);
    const auto* bytes = reinterpret_cast<const unsigned char*>(given);
    if (std::any_of(bytes + shared, bytes + size, [](unsigned char byte) { return byte != 0; })) {
        throw BadCall(std::string(name) + " sets members that version " ODOGRAPH_VERSION
                                          " of the library lacks: leave them zero, or update it");
    }
    return own;
}

/// Fills in as much of the caller's struct as it has room for. A newer caller would take zeros in
/// its further members for results, so it is refused.
template <typename Struct>
void write_struct(Struct* out, Struct own) {
    own.size = checked_size(required(out, "out").size, "out");
    if (own.size > sizeof own) {
        throw BadCall("out has members that version " ODOGRAPH_VERSION
                      " of the library lacks: update it");
    }
    std::memcpy(out, &own, own.size);
}

template <typename Row>
const Row& row_at(const std::vector<Row>& rows, std::size_t index) {
    if (index < rows.size()) return rows[index];
    throw BadCall("the index is " + std::to_string(index) + ", and there are " +
                  std::to_string(rows.size()) + " rows: count from zero");
}

/// A copy for `odograph_text_free` to free.
std::unique_ptr<char[]> text_copy(const std::string& text);

}  // namespace odograph::c_interface
