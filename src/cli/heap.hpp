#pragma once

#include <malloc.h>

#include <cstdlib>

#include "support/huge_pages.hpp"

namespace proxlag::cli {

/// Page faults are a good part of a quick solve. So the heap keeps the pages that reading the model touched,
/// and grows by huge ones.
inline void prepare_heap() {
    constexpr int reserved = 1 << 27;
    mallopt(M_MMAP_THRESHOLD, 1 << 22);
    mallopt(M_TRIM_THRESHOLD, 2 * reserved);

    mallopt(M_TOP_PAD, reserved);
    // Larger than the heap so far, so that it grows now.
    void* const block = std::malloc(1 << 20);
    if (block != nullptr) prefer_huge_pages(block, reserved);
    std::free(block);
    mallopt(M_TOP_PAD, 1 << 20);
}

}  // namespace proxlag::cli
