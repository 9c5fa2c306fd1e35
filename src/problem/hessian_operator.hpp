#pragma once

#include "problem/evaluator.hpp"

namespace proxlag {

/// The Hessian of weight f + y'c at the evaluator's point, for a method that only multiplies by it.
class HessianOperator {
public:
    explicit HessianOperator(Evaluator& evaluator) : evaluator_(evaluator) {}

    /// Chooses between the matrix and the problem's products. False if there are neither.
    bool prepare();
    void forget() { constant_weight_.reset(); }

    /// `multipliers` must outlast the products.
    void linearise(double weight, const Vector& multipliers);
    /// Empty where it would cost many products.
    [[nodiscard]] const Vector& diagonal() const { return diagonal_; }
    /// The upper triangle, if that is quicker to multiply by than the problem's own products; else null.
    [[nodiscard]] const SparseMatrix* matrix() const {
        return multiplies_by_matrix_ ? &evaluator_.last_hessian() : nullptr;
    }
    /// v is zero but for the wanted entries, and only those come out right.
    void multiply(ConstVectorRef v, const std::vector<bool>& wanted, VectorRef out) {
        evaluator_.hessian_product(weight_, *multipliers_, v, out, &wanted);
    }

private:
    Evaluator& evaluator_;
    double weight_ = 1;
    const Vector* multipliers_ = nullptr;
    Vector diagonal_, unweighted_multipliers_;
    /// The weight for which the diagonal of a quadratic is known.
    std::optional<double> constant_weight_;
    std::optional<bool> is_possible_;
    bool forms_matrix_ = false, multiplies_by_matrix_ = false;
};

}  // namespace proxlag
