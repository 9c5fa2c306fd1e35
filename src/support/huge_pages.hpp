#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>

namespace proxlag {

/// For memory that has not been touched yet. Filling it then takes one page fault in place of 512.
inline void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
    constexpr std::size_t huge_page = std::size_t{1} << 21;
    if (std::align(huge_page, huge_page, memory, bytes) != nullptr)
        madvise(memory, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

}  // namespace proxlag
