// Minimises a convex step model to the end, for a caller to whom an evaluation costs more than any number of
// factorisations: by primal-dual active-set steps, and if those cycle, by the interior method and a
// crossover.
#pragma once

#include "inner_solvers/directions/newton/active_set_method.hpp"
#include "inner_solvers/directions/newton/interior_method.hpp"

namespace proxlag {

class ConvexModelSolver final : public ModelSolver {
public:
    void restart() override { has_working_set_ = false; }
    bool minimise(CurvedSubproblem& subproblem, const KinkedModel& model, ConstVectorRef x) override;
    [[nodiscard]] bool is_convex() const override { return !model_.is_nonconvex; }
    [[nodiscard]] const Vector& step() const override {
        return is_optimal_ ? set_.minimiser.step : active_set_.best().step;
    }
    [[nodiscard]] const Vector& multipliers() const override { return set_.multipliers; }

private:
    struct Parameters;

    StepModel model_;
    WorkingSet set_;
    ActiveSetMethod active_set_;
    InteriorMethod interior_;
    bool has_working_set_ = false, is_optimal_ = false;
};

}  // namespace proxlag
