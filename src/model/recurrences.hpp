// A long linear recurrence s_k = a s_(k-1) + e_k whose steps are used, as those of a running sum are, has a
// dense triangle of derivatives. With a variable and a short row for each step it has a band.
#pragma once

#include "model/graph.hpp"

namespace proxlag::model {

/// For each node, whether it is such a step; or nothing, if there is none. `others` are used like rows.
std::vector<bool> find_recurrences(const Graph& graph, Scalar objective, const std::vector<Scalar>& rows,
                                   const std::vector<Scalar>& others = {});

}  // namespace proxlag::model
