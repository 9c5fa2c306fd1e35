// The cones' part of Newton's equations. Their rows' multipliers are kept at y = -z, so a cone's slack moves
// by
//     ds = target - s + W^2 dy,
// where the target is mu inverse(z), or a correction of that.
#pragma once

#include "steppers/barrier/barrier_iterate.hpp"
#include "steppers/barrier/semidefinite_scaling.hpp"

namespace proxlag {

class ConeBlock {
public:
    explicit ConeBlock(const BarrierIterate& iterate) : iterate_(iterate), subproblem_(iterate.subproblem) {}

    /// A second-order cone has this many unknowns of its own, after the variables and rows. One has a
    /// negative pivot. A semidefinite one has a dense block instead.
    static constexpr Index unknowns_per_cone = 2;
    static Index second_order_cones(const Lifting& lifting) {
        return std::ranges::count(lifting.cones, 0, &Cone::order);
    }
    /// Appends the places of entries().
    static void add_pattern(const Lifting& lifting, Sparsity& pattern);

    /// Finds the scalings, and sets the diagonal of the cones' rows and unknowns.
    void linearise(VectorRef diagonal);
    [[nodiscard]] const Vector& entries() const { return entries_; }

    void set_targets(double mu);
    void set_corrected_targets(double mu, const BarrierStep& predictor);
    /// Adds the slacks' share to the right side of the rows, which is all but the cones' own unknowns.
    void add_right_side(VectorRef system) const;
    /// Fills in the steps of s and z from that of y.
    void complete(BarrierStep& step) const;

private:
    [[nodiscard]] semidefinite::Scaling matrix_scaling(const Cone& cone) const;
    /// Returns where the next cone's entries go.
    Index linearise_matrix(const Cone& cone, Index stored, VectorRef diagonal);

    const BarrierIterate& iterate_;
    const BarrierSubproblem& subproblem_;
    /// By rows, and by cones.
    Vector w_, targets_, first_scratch_, second_scratch_, etas_;
    Vector entries_;
};

}  // namespace proxlag
