// The limits on input. docs/limits.md states them for users.
#pragma once

#include <cstddef>

namespace proxlag::limits {

inline constexpr std::size_t yaml_bytes = std::size_t{16} << 20U;
inline constexpr std::size_t data_bytes = std::size_t{2048} << 20U;
inline constexpr std::size_t yaml_depth = 64;
/// Counted with every alias expanded.
inline constexpr std::size_t yaml_nodes = 10'000'000;

}  // namespace proxlag::limits
