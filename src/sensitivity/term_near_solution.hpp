#pragma once

#include "sensitivity/proximal_map.hpp"
#include "sensitivity/solution_point.hpp"

namespace proxlag {

/// A step under which these slopes move a point about as far as it is long.
double balanced_step(ConstVectorRef point, ConstVectorRef slopes, const SolutionPoint& solution);

/// A term's prox with a step under which the solution is its fixed point.
class TermNearSolution {
public:
    /// Throws InputError if there is no such step, or the prox is too inexact to be differentiated.
    TermNearSolution(const Problem::Term& term, const SolutionPoint& point);
    TermNearSolution(const TermNearSolution&) = delete;
    TermNearSolution& operator=(const TermNearSolution&) = delete;
    ~TermNearSolution() = default;

    /// By an input, of the prox and of its least value. Both are NaN if the input cannot change a little.
    struct Derivative {
        Vector of_prox;
        double of_envelope;
    };
    Derivative by_argument(const model::BuiltModel::TermRecipe& recipe, Index position);
    Derivative by_bound(Index entry, bool is_upper);

    double step = 0;
    /// The bounds that the prox takes itself.
    Vector lower, upper;
    ProximalMap map;

private:
    struct Parameters;

    /// Returns the least value.
    double prox(Regularizer& term, ConstVectorRef z, VectorRef image) const;
    /// `changed` gives the term after a change of the input, or null if that is not valid.
    Derivative differentiate(double input,
                             const std::function<std::shared_ptr<Regularizer>(double)>& changed);

    std::shared_ptr<Regularizer> term_;
    bool is_bounded_ = false;
};

}  // namespace proxlag
