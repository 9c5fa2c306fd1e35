// Farkas's lemma: linear rows have no point within the bounds if some weights y make
//     the least of y'(c(x) - b) over the bounds
// positive, where b is the side of each row that its weight presses on. Towards an infinite bound, an entry
// of J'y must vanish beside its own terms. So the proof is exact for data that differ by that fraction,
// whatever the units, and a feasible point that is merely far away refutes it.
#pragma once

#include "problem/augmented_lagrangian.hpp"

namespace proxlag {

class FarkasTest {
public:
    explicit FarkasTest(AugmentedLagrangian& lagrangian);

    /// Whether every infeasible problem of this kind has such a proof.
    [[nodiscard]] bool applies() const;
    /// Whether the larger of these weights show, to that fraction, that no point meets the rows within
    /// `tolerance`. `x` is any point within the bounds.
    bool passes(ConstVectorRef x, ConstVectorRef weights, ConstVectorRef row_scales, double fraction,
                double tolerance);
    /// The same with no tolerance, once the weights that outweigh the others in a column have been lowered.
    /// That mends the small ones, whose errors are large beside themselves.
    bool passes_once_balanced(ConstVectorRef x, ConstVectorRef weights, double fraction);
    /// Those that did.
    [[nodiscard]] const Vector& weights() const { return weights_; }

private:
    /// One sweep over the columns. Returns whether it changed a weight.
    bool balance(double fraction);
    [[nodiscard]] bool is_proof(ConstVectorRef x, double fraction, double tolerance) const;

    AugmentedLagrangian& lagrangian_;
    Vector weights_;
};

}  // namespace proxlag
