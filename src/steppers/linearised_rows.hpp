#pragma once

// The rows in a step of sequential quadratic programming. The model has them under a large penalty,
//
//     sum_i sigma_i dist^2(c_i + J_i d + y_i / sigma_i, D_i) / 2,
//
// and its multipliers are the next y. The merit has sum_i nu_i violation_i, with Powell's rule for nu:
// Nocedal and Wright, "Numerical Optimization", 2nd ed., sections 18.3 and 18.4.

#include "problem/augmented_lagrangian.hpp"
#include "problem/iterate.hpp"

namespace proxlag {

class LinearisedRows {
public:
    /// On the scaled rows. A step then all but meets their linearisation, if any can.
    static constexpr double penalty = 1e8;

    explicit LinearisedRows(const Problem& problem) : problem_(problem) {}

    void start(const Iterate& iterate);
    /// Sets the weights and bounds of the model's first rows, for rows whose values at d = 0 are `at_origin`.
    void set_model(ConstVectorRef at_origin, KinkedModel& model) const;
    /// Takes J d and the multipliers of the model's minimiser.
    void take_step(ConstVectorRef change, ConstVectorRef found);
    /// After a step. Multipliers that stand for a violation times the penalty would spoil the next merit.
    void forget_inconsistent_weights();

    /// sum_i nu_i violation_i, for these values of the rows.
    [[nodiscard]] double merit(ConstVectorRef rows) const;
    /// The largest of the scaled rows'.
    [[nodiscard]] double violation(ConstVectorRef rows) const;

    /// At the iterate, where the method sets them, and as the model predicts them after its step.
    Vector values, predicted;
    Vector multipliers, merit_weights;
    /// Whether the last step could meet the linearised rows.
    bool is_consistent = true;

private:
    struct Parameters;
    const Problem& problem_;
    Vector scales_;
};

/// trial = x + length step, within the bounds, and exactly on those that it reaches.
void move_within_bounds(const NonsmoothSum& g, ConstVectorRef x, double length, ConstVectorRef step,
                        Vector& trial);

}  // namespace proxlag
