#include "c_interface/calls.hpp"

#include <new>

#include "odograph/error.hpp"

namespace odograph::c_interface {
namespace {

odograph_status failure(odograph_status status, const char* message, odograph_error* error) {
    if (error == nullptr) return status;
    std::size_t length = std::min(std::strlen(message), sizeof error->message - 1);
    // A message that is too long is cut between two characters of UTF-8.
    constexpr unsigned kLeadBits = 0xC0, kContinuation = 0x80;
    while (length > 0 && (static_cast<unsigned char>(message[length]) & kLeadBits) == kContinuation)
        --length;
    std::memcpy(error->message, message, length);
    error->message[length] = '\0';
    return status;
}

}  // namespace

odograph_status report_exception(odograph_error* error) noexcept {
    try {
        throw;
    } catch (const InputError& caught) {
        return failure(ODOGRAPH_BAD_INPUT, caught.what(), error);
    } catch (const BadCall& caught) {
        return failure(ODOGRAPH_BAD_CALL, caught.what(), error);
    } catch (const std::bad_alloc&) {
        return failure(ODOGRAPH_NO_MEMORY, "out of memory: free some, or give fewer samples",
                       error);
    } catch (const std::exception& caught) {
        return failure(ODOGRAPH_INTERNAL_ERROR, caught.what(), error);
    } catch (...) {
        return failure(ODOGRAPH_INTERNAL_ERROR, "an unknown error", error);
    }
}

std::size_t checked_size(std::size_t size, const char* name) {
    constexpr std::size_t kLargest = 4096;
    if (size > sizeof size && size <= kLargest && size % sizeof(void*) == 0) return size;
    throw BadCall("the size of " + std::string(name) + " is " + std::to_string(size) +
                  ": set its member `size` to the sizeof its struct");
}

std::unique_ptr<char[]> text_copy(const std::string& text) {
    auto copy = std::make_unique<char[]>(text.size() + 1);
    std::memcpy(copy.get(), text.c_str(), text.size() + 1);
    return copy;
}

}  // namespace odograph::c_interface

const char* odograph_version(void) { return ODOGRAPH_VERSION; }

// NOLINTNEXTLINE(readability-non-const-parameter)
void odograph_text_free(char* text) { delete[] text; }
