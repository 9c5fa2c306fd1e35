#pragma once

#include "reformulate/auxiliary_problem.hpp"
#include "reformulate/disjunctions.hpp"
#include "reformulate/reformulation.hpp"

namespace proxlag {

/// Gives `auxiliary` the terms and sets of `problem` that are not disjunctions.
void copy_all_but_disjunctions(const Problem& problem, Problem& auxiliary);

/// The problem with the bounds of a branch's hull in place of its disjunctions.
class BranchProblem final : public AuxiliaryProblem, public Reformulation {
public:
    BranchProblem(Problem& original, const Disjunctions& disjunctions);

    /// The branch must last until the result has been restored.
    void restrict_to(const Branch& branch);

    Problem& problem() override { return *this; }
    void synchronise() override { copy_all_but_disjunctions(original(), *this); }
    const Start& lift(const Start& given) override;
    const Result& restore(const Result& result) override;

private:
    const Disjunctions& disjunctions_;
    const Branch* branch_ = nullptr;
    Start start_;
    Result result_;
};

}  // namespace proxlag
