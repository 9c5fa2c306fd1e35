// A linear row that says <C, M> <= 0 of two positive semidefinite matrices forces M C = 0. The cone then has
// no interior point that meets the rows, and there may be no multipliers. Putting the face {M: M C = 0} in
// the cone's place keeps the feasible set and brings them back. Borwein and Wolkowicz, "Regularizing the
// abstract convex program", J. Math. Anal. Appl. 83 (1981). Only single rows are tried, on small cones.
#pragma once

#include "reformulate/auxiliary_problem.hpp"
#include "reformulate/reformulation.hpp"

namespace proxlag {

class FacialReduction final : public AuxiliaryProblem, public Reformulation {
public:
    /// Null unless a row confines a cone to a face.
    static std::unique_ptr<FacialReduction> if_needed(Problem& problem);

    explicit FacialReduction(Problem& original) : AuxiliaryProblem(original) {}

    Problem& problem() override { return *this; }
    void synchronise() override;
    const Start& lift(const Start& start) override { return start; }
    const Result& restore(const Result& result) override { return result; }

private:
    class Face;

    /// For each set; null for those that are kept.
    std::vector<std::shared_ptr<Face>> faces_;
};

}  // namespace proxlag
