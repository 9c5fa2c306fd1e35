// Nested dissection by Karypis and Kumar's METIS 5. The library is loaded at its first use, since loading it
// takes longer than solving a small problem.
#pragma once

#include <vector>

namespace proxlag {

/// The order of elimination for a graph in compressed columns, with both triangles and no diagonal.
/// Empty if METIS is not installed, or fails.
std::vector<int> order_by_metis(std::vector<int>& starts, std::vector<int>& neighbours);

}  // namespace proxlag
