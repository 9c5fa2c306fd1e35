#pragma once

#include "model/tape.hpp"

namespace proxlag::model {

/// Splits each value of a model into linear terms and small nonlinear ones, and gathers those of one
/// form into a batch. The forms are added to `patterns`.
std::vector<Stage> build_stages(Graph& graph, Index variable_count, Scalar objective,
                                const std::vector<Scalar>& constraints,
                                std::vector<std::unique_ptr<Pattern>>& patterns);

}  // namespace proxlag::model
