// A model without its fixed variables and the linear rows that it can do without.
#pragma once

#include "certificate/certificate.hpp"
#include "proxlag/options.hpp"
#include "reformulate/presolve/presolved_problem.hpp"
#include "reformulate/reformulation.hpp"

namespace proxlag {

class Presolve final : public Reformulation {
public:
    /// Null unless the problem is a smooth model of formulas, and loses enough of its variables and rows.
    static std::unique_ptr<Presolve> if_worthwhile(Problem& original, Choice choice);
    Presolve(Problem& original, std::unique_ptr<Reductions> reductions,
             PresolvedProblem::Selection selection);

    PresolvedProblem& problem() override { return problem_; }
    [[nodiscard]] const Reductions& reductions() const { return *reductions_; }
    void synchronise() override { holds_ = reductions_->repeat() && problem_.synchronise(); }
    /// False once the numbers have changed so that a reduction is no longer valid.
    [[nodiscard]] bool holds() const { return holds_; }

    const Start& lift(const Start& start) override;
    /// With all multipliers, and with the residuals measured anew on the original.
    const Result& restore(const Result& reduced) override;
    /// Whether the last solution misses a tolerance there that it met in the reduced problem.
    [[nodiscard]] bool has_lost_accuracy() const { return has_lost_accuracy_; }

    /// What the solve is to reach.
    double tolerance = 0, constraint_tolerance = 0;

private:
    struct Parameters;

    /// From the reduced problem's, with `weight` times the objective.
    void restore_multipliers(ConstVectorRef reduced, double weight, Vector& multipliers);
    void certify(const Result& reduced);

    Problem& original_;
    std::unique_ptr<Reductions> reductions_;
    PresolvedProblem problem_;
    Budget unlimited_;
    AugmentedLagrangian lagrangian_{original_, unlimited_};
    Certificate certificate_{lagrangian_, tolerance};
    Start start_;
    Result result_;
    Vector gradient_, multipliers_, penalties_, point_;
    bool holds_ = true, has_lost_accuracy_ = false;
};

}  // namespace proxlag
