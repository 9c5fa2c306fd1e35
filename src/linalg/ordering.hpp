#pragma once

#include <vector>

#include "proxlag/types.hpp"

namespace proxlag {

/// An order of elimination for a symmetric matrix, by approximate minimum degree.
std::vector<int> fill_reducing_order(const Sparsity& pattern, Index size);

}  // namespace proxlag
