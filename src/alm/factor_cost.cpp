#include "alm/factor_cost.hpp"

namespace proxlag {

struct FactorCost::Parameters {
    /// A number that a product reads takes as long as this many multiplications in a dense panel.
    static constexpr double read_cost = 10;
    /// For each entry of the matrix: ordering and laying it out once, and loading and solving at each step.
    static constexpr double set_up_cost = 1000, step_cost = 100;
    /// The factorisations of a solve that has bounds to settle, and of one that is only nonlinear.
    static constexpr double steps_with_bounds = 25, nonlinear_steps = 8;
    static constexpr double share = 1.0 / 3;
    /// An easy problem needs this many products, so a smaller allowance would be wasted. Many rows make it
    /// far more, since multipliers converge only linearly. So do sparse ones, which mostly stand for a
    /// differential equation.
    static constexpr double products_if_easy = 50, products_if_hard = 2000;
    static constexpr Index variables_per_few_rows = 10;
    /// About 20 ms. With constraints, the factor is the safer below it. So it is where one factorisation
    /// takes less than a few products.
    static constexpr double negligible_cost = 2e8, least_factor_in_products = 5;
    /// Beyond these the matrix needs several gigabytes, or a factorisation a minute.
    static constexpr double most_entries = 3e7, most_multiplications = 1e12;
};

FactorCost::FactorCost(AugmentedLagrangian& lagrangian)
    : structure_(lagrangian.structure),
      is_quadratic_(structure_.has_linear_rows &&
                    lagrangian.evaluator.functions().has_quadratic_objective()) {
    Evaluator& evaluator = lagrangian.evaluator;
    ModelFacts* const facts = evaluator.functions().model_facts();
    const auto of_rows = static_cast<double>(evaluator.last_jacobian().nonZeros());
    const auto of_vectors = static_cast<double>(5 * (structure_.variables + structure_.rows));
    if (const std::optional<DenseHessian> dense = facts != nullptr ? facts->dense_hessian() : std::nullopt) {
        const double order = std::sqrt(2 * dense->entries);
        entries_ = dense->entries + of_rows;
        product_ = 2 * static_cast<double>(facts->evaluation_size()) + of_vectors;
        formation_ = dense->work;
        factorisation_ =
            order * dense->entries / 3 + of_rows * std::min(order, static_cast<double>(structure_.rows));
    } else if (evaluator.prepare_hessian()) {
        const Index of_hessian = evaluator.last_hessian().nonZeros();
        entries_ = static_cast<double>(of_hessian) + of_rows;
        product_ =
            2 * (static_cast<double>(std::min(of_hessian, evaluator.evaluation_size().value_or(of_hessian))) +
                 of_rows) +
            of_vectors;
        factorisation_ = lagrangian.kkt()->predicted_work();
    }
}

bool FactorCost::is_affordable() const {
    return factorisation_ <= Parameters::most_multiplications &&
           (formation_ == 0 || entries_ <= Parameters::most_entries);
}

std::optional<ProductAllowance> FactorCost::product_allowance() const {
    const double steps = structure_.bounds > 0 ? Parameters::steps_with_bounds
                         : is_quadratic_       ? 1
                                               : Parameters::nonlinear_steps;
    const double step = factorisation_ + Parameters::step_cost * entries_ + (is_quadratic_ ? 0 : formation_);
    const double whole = steps * step + formation_ + Parameters::set_up_cost * entries_;
    // Without rows, a step by products does the work of one by a factor.
    const ProductAllowance allowance{
        .first = Parameters::share * whole / Parameters::read_cost,
        .per_step = structure_.rows == 0 ? Parameters::share * step / Parameters::read_cost : 0};
    const bool may_be_easy =
        structure_.rows == 0 ||
        (formation_ > 0 && Parameters::variables_per_few_rows * structure_.rows <= structure_.variables);
    const double needed = may_be_easy ? Parameters::products_if_easy : Parameters::products_if_hard;
    const bool is_costly =
        (whole > Parameters::negligible_cost || structure_.rows + structure_.bounds == 0) &&
        factorisation_ >= Parameters::least_factor_in_products * Parameters::read_cost * product_;
    return is_costly && allowance.first >= needed * product_ ? std::optional(allowance) : std::nullopt;
}

}  // namespace proxlag
