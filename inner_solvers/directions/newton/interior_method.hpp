#pragma once

#include "inner_solvers/directions/newton/working_set.hpp"

namespace proxlag {

/// Minimises a step model by Mehrotra's predictor-corrector method. It takes a few dozen factorisations
/// however many guesses are wrong, so it finds the working set where revising one would crawl.
///
/// Each inequality row has a slack, the point of its interval that it is drawn to. Variables and slacks
/// together are the unknowns, and only they have limits.
class InteriorMethod {
public:
    /// Comes before the first use, which may be in a later solve that must not allocate.
    void reserve(const StepModel& model);
    /// Sets `point`, and the working set to the face that it lies on. False if it made no headway.
    /// `near`, unless null, is a point close to the minimiser.
    bool minimise(StepModel& model, WorkingSet& set, double tolerance, const ModelPoint* near);

    ModelPoint point;

private:
    /// One finite limit of an unknown: gap = side (unknown - limit) > 0.
    struct Limit {
        Index unknown;
        double side, gap, dual, gap_move, dual_move;
    };

    void start(const StepModel& model, const WorkingSet& set, const ModelPoint* near);
    bool factor(StepModel& model);
    /// The Newton step towards gap dual = target, with the last step's second-order term if `corrects`.
    bool find_move(StepModel& model, double target, bool corrects);
    /// The shares of the move at which a gap, and a dual, first reaches zero.
    [[nodiscard]] std::pair<double, double> longest_shares() const;
    [[nodiscard]] double mean_product(double primal_share, double dual_share) const;
    void read_off_face(const StepModel& model, WorkingSet& set);

    std::vector<Limit> limits_;
    Mask kept_;
    Vector unknowns_, forces_, barrier_, extra_, residual_, system_, moves_, pulls_;
};

}  // namespace proxlag
