#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace proxlag {

inline constexpr std::size_t cache_line = 64;
inline constexpr std::ptrdiff_t numbers_per_line = cache_line / sizeof(double);

constexpr std::ptrdiff_t round_up(std::ptrdiff_t value, std::ptrdiff_t unit) {
    return (value + unit - 1) / unit * unit;
}

/// A vector load that straddles two cache lines costs as much as two.
template <class T>
struct CacheAlignedAllocator {
    using value_type = T;

    CacheAlignedAllocator() = default;
    template <class U>
    explicit CacheAlignedAllocator(const CacheAlignedAllocator<U>& /*other*/) {}

    T* allocate(std::size_t size) {
        return static_cast<T*>(::operator new (size * sizeof(T), std::align_val_t{cache_line}));
    }
    void deallocate(T* memory, std::size_t /*size*/) {
        ::operator delete (memory, std::align_val_t{cache_line});
    }
    bool operator==(const CacheAlignedAllocator&) const = default;
};

using AlignedNumbers = std::vector<double, CacheAlignedAllocator<double>>;

}  // namespace proxlag
