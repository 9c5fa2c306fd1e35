// The augmented Lagrangian subproblem with its bounds smoothed. With v = (x, s) and scaled f and c,
//
//     minimise    f(x) + y'r + sigma |r|^2 / 2 - mu sum log(distances of v to its bounds)
//     subject to  c(x) - s - r = 0.
//
// r is a variable of its own, since a line search on the penalty itself cuts steps short at a large sigma.
// Convex terms are lifted to more variables and rows, and the slacks of a cone have its barrier.
// Ma, Judd, Orban and Saunders's algorithm NCL.
#pragma once

#include "linalg/submatrix_factor.hpp"
#include "problem/iterate.hpp"
#include "steppers/barrier/lifting.hpp"

namespace proxlag {

struct BarrierPoint {
    Vector v, r;
    /// f, and c - s.
    double objective = 0;
    Vector gaps;

    /// |c - s - r|_1.
    [[nodiscard]] double infeasibility() const { return (gaps - r).lpNorm<1>(); }
};

class BarrierSubproblem {
public:
    explicit BarrierSubproblem(AugmentedLagrangian& lagrangian) : lagrangian_(lagrangian) {}

    /// Reads the bounds from `lifting`, and sets `point` strictly inside them near x. False if it is
    /// undefined there.
    bool start(ConstVectorRef x, const Scaling& scaling, BarrierPoint& point);
    /// Sets the values at point.v. False if one is undefined.
    bool evaluate(BarrierPoint& point) const;
    /// The subproblem's objective at point.v and this r.
    [[nodiscard]] double merit(const BarrierPoint& point, ConstVectorRef r) const;

    [[nodiscard]] bool has_linear_rows() const { return lagrangian_.evaluator.has_linear_constraints(); }
    /// As far as the steps so far can tell.
    [[nodiscard]] bool is_convex_quadratic() const {
        return lagrangian_.evaluator.is_quadratic() && !lagrangian_.met_nonconvexity;
    }
    [[nodiscard]] AugmentedLagrangian& lagrangian() const { return lagrangian_; }
    [[nodiscard]] Index variables() const { return lifting.variables(); }
    [[nodiscard]] Index rows() const { return lifting.rows(); }
    /// Those of the problem itself, which come first.
    [[nodiscard]] Index own_variables() const { return lagrangian_.problem().variable_count(); }
    [[nodiscard]] Index own_rows() const { return lagrangian_.problem().constraint_count(); }

    /// Calls visit(cone, first, size) with each cone's place in v.
    template <class Visit>
    void for_each_cone(Visit&& visit) const {
        for (const Cone& cone : lifting.cones) visit(cone, variables() + cone.first_row, cone.size);
    }
    /// Moves each cone's entries along its axis until they are this far inside.
    void enter_cones(double margin, VectorRef v) const;

    Lifting lifting;
    /// Whether the run has had BarrierStart::cautious.
    bool is_cautious = false;
    double mu = 0, penalty = 0, weight = 1;
    Vector estimates, row_scales;
    /// A fixed entry of v has no bounds here.
    Vector lower, upper;
    /// Zero for a fixed entry, and for one in a cone, which moves with the others of its cone.
    Mask is_free;
    /// A small slope that keeps an entry with one bound from being pushed away for ever.
    Vector damping;
    /// A cone counts as its degree.
    Index bound_count = 0, cone_rows = 0;

private:
    struct Parameters;

    /// Takes entry j's bounds, and returns a value near `wanted` that is inside them.
    double bound(Index j, double least, double most, double wanted);
    /// As evaluate, but leaves the scaled c in point.gaps.
    bool evaluate_functions(BarrierPoint& point) const;

    AugmentedLagrangian& lagrangian_;
};

}  // namespace proxlag
