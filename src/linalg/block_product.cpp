#include "linalg/block_product.hpp"

#include <array>
#include <cstring>

namespace proxlag {
namespace {

using Lanes2 = double __attribute__((vector_size(16)));
using Lanes4 = double __attribute__((vector_size(32)));
using Lanes8 = double __attribute__((vector_size(64)));

/// A strip of Height vectors' rows, one tile of sums at a time so that they stay in registers.
template <class Lanes, int Height>
[[gnu::always_inline]] inline void multiply_strip(const BlockProduct& product, std::ptrdiff_t row) {
    constexpr std::ptrdiff_t lanes = sizeof(Lanes) / sizeof(double);
    constexpr int width = BlockProduct::tile_columns;
    for (std::ptrdiff_t column = 0; column < product.columns; column += width) {
        std::array<std::array<Lanes, Height>, width> sums{};
        for (std::ptrdiff_t k = 0; k < product.depth; ++k) {
            const double* const b = product.b + k * product.columns + column;
#pragma GCC unroll 4
            for (int h = 0; h < Height; ++h) {
                Lanes a;
                std::memcpy(&a, product.a + k * product.a_stride + row + h * lanes, sizeof a);
#pragma GCC unroll 4
                for (int w = 0; w < width; ++w) sums[w][h] += a * b[w];
            }
        }
#pragma GCC unroll 4
        for (int w = 0; w < width; ++w) {
#pragma GCC unroll 4
            for (int h = 0; h < Height; ++h) {
                const Lanes sum = sums[w][h];
                std::memcpy(product.out + (column + w) * product.rows + row + h * lanes, &sum, sizeof sum);
            }
        }
    }
}

template <class Lanes, int Height>
[[gnu::always_inline]] inline void multiply_with(const BlockProduct& product) {
    constexpr std::ptrdiff_t lanes = sizeof(Lanes) / sizeof(double);
    std::ptrdiff_t row = 0;
    for (; row + Height * lanes <= product.rows; row += Height * lanes) {
        multiply_strip<Lanes, Height>(product, row);
    }
    for (; row < product.rows; row += lanes) multiply_strip<Lanes, 1>(product, row);
}

#if defined(__x86_64__)
[[gnu::target("avx512f")]] void multiply_avx512(const BlockProduct& product) {
    multiply_with<Lanes8, 3>(product);
}

[[gnu::target("avx2,fma")]] void multiply_avx2(const BlockProduct& product) {
    multiply_with<Lanes4, 2>(product);
}
#endif

}  // namespace

void multiply(const BlockProduct& product) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f")) return multiply_avx512(product);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return multiply_avx2(product);
#endif
    multiply_with<Lanes2, 2>(product);
}

}  // namespace proxlag
