// Eliminates next the node with the least bound on its degree, by Eigen's version of Amestoy, Davis and Duff,
// "An approximate minimum degree ordering algorithm", SIAM J. Matrix Anal. Appl. 17 (1996).
#pragma once

#include <vector>

#include "proxlag/types.hpp"

namespace proxlag {

/// An order of elimination for a symmetric matrix, by approximate minimum degree.
std::vector<int> fill_reducing_order(const Sparsity& pattern, Index size);

/// One by nested dissection, which takes far longer to find. Empty if there is none to be had.
std::vector<int> dissection_order(const Sparsity& pattern, Index size);

}  // namespace proxlag
