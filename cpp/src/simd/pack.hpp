#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

// Short vectors for the few kernels that are bound by arithmetic. A kernel is written once, as a
// generic lambda, and `with_widest_packs` runs the copy that suits the processor.
// clang-cl has the extensions that they use, though it does not claim to be GCC.
#if defined(__GNUC__) || defined(__clang__)
#define ODOGRAPH_KERNEL __attribute__((always_inline))
#define ODOGRAPH_UNROLL _Pragma("GCC unroll 16")
#else
#define ODOGRAPH_KERNEL
#define ODOGRAPH_UNROLL
#endif

namespace odograph {

/// The widest pack on any processor. Rows padded to a multiple of this suit every kernel.
inline constexpr int kMaxPackBytes = 32;

template <typename T, int Bytes>
struct Pack {
    static constexpr int kSize = Bytes / static_cast<int>(sizeof(T));
#if defined(__GNUC__) || defined(__clang__)
    typedef T Lanes __attribute__((vector_size(Bytes)));  // NOLINT(modernize-use-using)
#define ODOGRAPH_LANEWISE(op) \
    return { a.lanes op b.lanes }
#else
    using Lanes = T[kSize];
#define ODOGRAPH_LANEWISE(op)                                                   \
    Pack result;                                                                \
    for (int i = 0; i < kSize; ++i) result.lanes[i] = a.lanes[i] op b.lanes[i]; \
    return result
#endif
    Lanes lanes;

    ODOGRAPH_KERNEL static Pack load(const T* from) {
        Pack result;
        std::memcpy(&result.lanes, from, Bytes);
        return result;
    }
    ODOGRAPH_KERNEL static Pack all(T value) {
#if defined(__GNUC__) || defined(__clang__)
        return {value - Lanes{}};
#else
        Pack result;
        for (T& lane : result.lanes) lane = value;
        return result;
#endif
    }
    ODOGRAPH_KERNEL void store(T* to) const { std::memcpy(to, &lanes, Bytes); }

    ODOGRAPH_KERNEL friend Pack operator+(const Pack& a, const Pack& b) { ODOGRAPH_LANEWISE(+); }
    ODOGRAPH_KERNEL friend Pack operator-(const Pack& a, const Pack& b) { ODOGRAPH_LANEWISE(-); }
    ODOGRAPH_KERNEL friend Pack operator*(const Pack& a, const Pack& b) { ODOGRAPH_LANEWISE(*); }
#undef ODOGRAPH_LANEWISE

    ODOGRAPH_KERNEL Pack root() const {
        Pack result{};
        ODOGRAPH_UNROLL
        for (int i = 0; i < kSize; ++i) result.lanes[i] = std::sqrt(lanes[i]);
        return result;
    }

    /// Lane by lane, `a < b ? then : otherwise`.
    ODOGRAPH_KERNEL static Pack where_less(const Pack& a, const Pack& b, const Pack& then,
                                           const Pack& otherwise) {
#if defined(__GNUC__) || defined(__clang__)
        return {a.lanes < b.lanes ? then.lanes : otherwise.lanes};
#else
        Pack result;
        for (int i = 0; i < kSize; ++i) {
            result.lanes[i] = a.lanes[i] < b.lanes[i] ? then.lanes[i] : otherwise.lanes[i];
        }
        return result;
#endif
    }

    /// Adds `a · b`, fused where the processor can.
    ODOGRAPH_KERNEL void add_product(const Pack& a, const Pack& b) {
#if defined(__clang__)
#pragma clang fp contract(fast)
        lanes += a.lanes * b.lanes;
#else
        *this = *this + a * b;
#endif
    }
};

#if defined(__GNUC__) && defined(__x86_64__) && !defined(ODOGRAPH_NO_AVX2)
#if defined(__clang__)
#define ODOGRAPH_AVX2 __attribute__((target("avx2,fma")))
#else
#define ODOGRAPH_AVX2 \
    __attribute__((target("avx2,fma"), optimize("fp-contract=fast", "no-math-errno")))
#endif
template <typename Kernel>
ODOGRAPH_AVX2 void with_avx2_packs(const Kernel& kernel) {
    kernel(std::integral_constant<int, kMaxPackBytes>{});
}
#endif

/// Calls `kernel(bytes)`, where `bytes` is a compile-time constant: 32 with AVX2, else 16.
/// The kernel, and all that it calls with packs, must be marked ODOGRAPH_KERNEL.
template <typename Kernel>
void with_widest_packs(const Kernel& kernel) {
#if defined(ODOGRAPH_AVX2)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        return with_avx2_packs(kernel);
    }
#endif
    kernel(std::integral_constant<int, kMaxPackBytes / 2>{});
}

/// The least whole number of widest packs that holds `count` values, in values.
template <typename T>
constexpr std::ptrdiff_t padded_to_packs(std::ptrdiff_t count) {
    constexpr std::ptrdiff_t kLanes = kMaxPackBytes / sizeof(T);
    return (count + kLanes - 1) / kLanes * kLanes;
}

/// The first address from `data` on at which no pack straddles two cache lines.
template <typename T>
T* aligned_to_packs(T* data) {
    const auto past = reinterpret_cast<std::uintptr_t>(data) % kMaxPackBytes;
    const std::size_t skipped = (kMaxPackBytes - past) % kMaxPackBytes / sizeof(T);
    return data + skipped;
}

}  // namespace odograph
