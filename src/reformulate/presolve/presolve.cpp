#include "reformulate/presolve/presolve.hpp"

#include "model/built_model.hpp"

namespace proxlag {

struct Presolve::Parameters {
    /// A smaller gain does not pay for the way there and back at each evaluation.
    static constexpr double worthwhile_share = 0.05;
    static constexpr Index worthwhile_count = 20;
};

std::unique_ptr<Presolve> Presolve::if_worthwhile(Problem& original, Choice choice) {
    ModelFacts* const facts = original.model_facts();
    if (choice == Choice::off || facts == nullptr || &facts->built() != &original ||
        facts->has_external_functions() || !original.nonsmooth.empty() || !original.sets.empty() ||
        original.constraint_count() == 0 || original.has_partial_gradient())
        return nullptr;
    auto reductions = std::make_unique<Reductions>(original, facts->built().tape().constraint_stage());
    reductions->find();
    PresolvedProblem::Selection kept = PresolvedProblem::select(*reductions);
    const Index size = original.variable_count() + original.constraint_count();
    const Index removed = size - count(kept.variables) - count(kept.rows);
    const bool pays =
        removed >= Parameters::worthwhile_count &&
        static_cast<double>(removed) >= Parameters::worthwhile_share * static_cast<double>(size);
    if (removed == 0 || (choice == Choice::automatic && !pays)) return nullptr;
    return std::make_unique<Presolve>(original, std::move(reductions), std::move(kept));
}

Presolve::Presolve(Problem& original, std::unique_ptr<Reductions> reductions,
                   PresolvedProblem::Selection selection)
    : original_(original),
      reductions_(std::move(reductions)),
      problem_(original, *reductions_, std::move(selection)),
      penalties_(Vector::Ones(original.constraint_count())) {
    certificate_.admits_interior = true;
}

const Start& Presolve::lift(const Start& start) {
    problem_.contract(start.x, point_);
    start_.set(problem_, point_);
    start_.is_warm = start.is_warm;
    start_.draw = start.draw;
    multipliers_ = start.multipliers;
    reductions_->fold_multipliers(multipliers_);
    for (Index k = 0; k < start_.multipliers.size(); ++k)
        start_.multipliers[k] = multipliers_[problem_.kept_rows()[k]];
    return start_;
}

void Presolve::restore_multipliers(ConstVectorRef reduced, double weight, Vector& multipliers) {
    Evaluator& evaluator = lagrangian_.evaluator;
    multipliers = problem_.expand_multipliers(reduced);
    gradient_.resize(original_.variable_count());
    evaluator.jacobian_transpose_product(multipliers, gradient_);
    if (weight != 0) gradient_ += weight * evaluator.gradient();
    // A fixed variable may have an infinite slope.
    gradient_ = gradient_.array().isFinite().select(gradient_, 0);
    reductions_->restore_multipliers(gradient_, multipliers);
}

void Presolve::certify(const Result& reduced) {
    lagrangian_.set_parameters(1, result_.multipliers, penalties_);
    const Residuals measured = certificate_.measure(result_.x, result_.multipliers);
    result_.residuals.violation = measured.violation;
    // What is undefined at a fixed variable is no fault of the solution.
    if (std::isfinite(measured.stationarity)) result_.residuals = measured;
    certificate_.bound_multipliers(result_.x, gradient_);
    gradient_ = gradient_.array().isFinite().select(gradient_, 0);
    result_.lower_bound_multipliers = (-gradient_).cwiseMax(0);
    result_.upper_bound_multipliers = gradient_.cwiseMax(0);
    has_lost_accuracy_ =
        reduced.status == Status::solved &&
        (measured.violation > constraint_tolerance || (worst_optimality(result_.residuals) > tolerance &&
                                                       worst_optimality(reduced.residuals) <= tolerance));
}

const Result& Presolve::restore(const Result& reduced) {
    copy_verdict(reduced, original_, result_);
    result_.x = problem_.expand(reduced.x);
    result_.multipliers = problem_.expand_multipliers(reduced.multipliers);
    result_.lower_bound_multipliers.setZero(result_.x.size());
    result_.upper_bound_multipliers.setZero(result_.x.size());
    has_lost_accuracy_ = false;
    if (reduced.ray.size() > 0) {
        problem_.expand_direction(reduced.ray, result_.ray);
        result_.ray /= max_norm(result_.ray);
    }
    if (!std::isfinite(reduced.objective)) return result_;
    // The limits are not to cut the result short.
    const auto scope = Budget::scope(&unlimited_);
    lagrangian_.restart();
    lagrangian_.evaluator.move_to(result_.x);
    if (Vector& weights = result_.infeasibility_multipliers; reduced.infeasibility_multipliers.size() > 0) {
        restore_multipliers(reduced.infeasibility_multipliers, 0, weights);
        weights /= max_norm(weights);
    }
    if (reduced.status != Status::infeasible)
        restore_multipliers(reduced.multipliers, 1, result_.multipliers);
    certify(reduced);
    return result_;
}

}  // namespace proxlag
