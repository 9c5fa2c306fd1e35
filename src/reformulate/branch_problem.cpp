#include "reformulate/branch_problem.hpp"

namespace proxlag {

// After the first time only the functions can differ, so nothing is allocated.
void copy_all_but_disjunctions(const Problem& problem, Problem& auxiliary) {
    std::size_t kept = 0;
    for (const Problem::Term& term : problem.nonsmooth) {
        if (is_disjunctive(term)) continue;
        if (kept == auxiliary.nonsmooth.size()) auxiliary.nonsmooth.push_back(term);
        auxiliary.nonsmooth[kept++].function = term.function;
    }
    auxiliary.sets.clear();
    for (const Problem::SetBlock& block : problem.sets) {
        if (!is_disjunctive(block)) auxiliary.sets.push_back(block);
    }
}

BranchProblem::BranchProblem(Problem& original, const Disjunctions& disjunctions)
    : AuxiliaryProblem(original), disjunctions_(disjunctions) {
    synchronise();
    result_.message.reserve(text_capacity);
}

void BranchProblem::restrict_to(const Branch& branch) {
    branch_ = &branch;
    copy_bounds();
    disjunctions_.restrict(branch, *this);
}

// A row that has handed its bounds to its variable is free, and so has no multiplier.
const Start& BranchProblem::lift(const Start& given) {
    start_ = given;
    for (Index i = 0; i < constraint_count(); ++i) {
        if (disjunctions_.variable_of_row(i) >= 0 && std::isinf(constraint_lower[i]) &&
            std::isinf(constraint_upper[i]))
            start_.multipliers[i] = 0;
    }
    return start_;
}

const Result& BranchProblem::restore(const Result& result) {
    result_ = result;
    disjunctions_.return_bound_multipliers(*branch_, *this, result_);
    return result_;
}

}  // namespace proxlag
