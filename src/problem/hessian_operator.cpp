#include "problem/hessian_operator.hpp"

namespace proxlag {
namespace {

/// A matrix with so many entries for each number that an evaluation reads is not worth forming for its
/// diagonal.
constexpr Index entries_worth_a_diagonal = 5;

}  // namespace

bool HessianOperator::prepare() {
    if (is_possible_) return *is_possible_;
    Problem& problem = evaluator_.functions();
    ModelFacts* const facts = problem.model_facts();
    if (!problem.has_hessian_product()) {
        forms_matrix_ = multiplies_by_matrix_ = evaluator_.prepare_hessian();
    } else if (facts != nullptr && !facts->dense_hessian() && evaluator_.prepare_hessian()) {
        const Index entries = evaluator_.last_hessian().nonZeros();
        forms_matrix_ = entries <= entries_worth_a_diagonal * facts->evaluation_size();
        multiplies_by_matrix_ = entries <= 2 * facts->evaluation_size();
    }
    is_possible_ = forms_matrix_ || problem.has_hessian_product();
    diagonal_.resize(forms_matrix_ || (facts != nullptr && facts->dense_hessian()) ? problem.variable_count()
                                                                                   : 0);
    return *is_possible_;
}

void HessianOperator::linearise(double weight, const Vector& multipliers) {
    weight_ = weight;
    multipliers_ = &multipliers;
    if (forms_matrix_) {
        diagonal_ = evaluator_.hessian(weight, multipliers).diagonal();
    } else if (diagonal_.size() > 0 && constant_weight_ != weight) {
        unweighted_multipliers_ = multipliers / weight;
        if (!evaluator_.hessian_diagonal(unweighted_multipliers_, diagonal_)) return diagonal_.resize(0);
        diagonal_.array() *= weight * evaluator_.units().array().square();
        if (evaluator_.is_quadratic()) constant_weight_ = weight;
    }
}

}  // namespace proxlag
