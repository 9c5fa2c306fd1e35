// A path from the l1 norm to the terms of a support, and to steep penalties: each is replaced by
//
//     sum_j w_j |x_j|,
//
// with weights from the last solution. A sum of h(|x_j|) has w_j = h(|x_j| + e) / (|x_j| + e), for a falling
// e. A limit has w_j = 0 on as many of the largest groups as it allows, and a rising weight on the others.
#pragma once

#include "search/discrete/branch_solver.hpp"

namespace proxlag {

class Reweighting {
public:
    static bool is_replaced(const Problem::Term& term);

    Reweighting(LocalState& local, Disjunctions& disjunctions);

    /// Follows the path from x, and returns the last solve's result.
    const Result& follow(ConstVectorRef x);

private:
    struct Parameters;
    class WeightedNorm;

    /// At level 0, x is the start.
    void set_weights(int level, ConstVectorRef x);

    LocalState& local_;
    Disjunctions& disjunctions_;
    AuxiliaryProblem problem_;
    std::optional<AuxiliarySolver> solver_;
    /// Of all variables.
    Vector weights_, last_, multipliers_, scratch_;
    Branch branch_;
    double limit_weight_ = 0;
};

}  // namespace proxlag
