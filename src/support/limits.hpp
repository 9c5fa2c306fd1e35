// The limits on input. docs/limits.md states them for users.
#pragma once

#include <cstddef>

#include "proxlag/types.hpp"

namespace proxlag::limits {

inline constexpr std::size_t yaml_bytes = std::size_t{16} << 20U;
inline constexpr std::size_t data_bytes = std::size_t{2048} << 20U;
inline constexpr std::size_t yaml_depth = 64;
/// Counted with every alias expanded.
inline constexpr std::size_t yaml_nodes = 10'000'000;

/// Of brackets and calls in an expression, and of names defined through other names.
inline constexpr int expression_depth = 100;
/// Variables of a model, and likewise its constraints.
inline constexpr Index variables = 20'000'000;
/// Entries of one dense array.
inline constexpr Index array_entries = 100'000'000;
/// Of a sparse matrix. Its indices are ints, and ordering it needs room for over twice as many.
inline constexpr Index nonzeros = 800'000'000;
inline constexpr Index operations = 200'000'000;
/// Its formula has n^3 / 2 operations in n stages.
inline constexpr Index logdet_order = 100;
/// Passes through the loops of one expression.
inline constexpr Index loop_passes = 50'000'000;
/// Of an imported function, whose Hessian is dense.
inline constexpr Index function_arguments = 1000;

}  // namespace proxlag::limits
