#pragma once

#include <array>
#include <optional>

#include "linalg/sparse.hpp"
#include "problem/jacobian_probe.hpp"
#include "problem/model_facts.hpp"
#include "proxlag/problem.hpp"
#include "proxlag/result.hpp"
#include "support/budget.hpp"

namespace proxlag {

/// The solver's only way to a problem's functions. It holds one point, computes each quantity there
/// at most once, counts the calls, and consults the budget before each.
///
/// The solver's variables are the user's divided by their units, which are powers of two.
class Evaluator {
public:
    Evaluator(Problem& problem, Budget& budget);

    /// Forgets the last solve.
    void restart();

    /// Forgets the point.
    void set_units(ConstVectorRef units);
    [[nodiscard]] bool has_units() const { return has_units_; }
    [[nodiscard]] const Vector& units() const { return units_; }
    [[nodiscard]] const Vector& users_point() const { return has_units_ ? users_point_ : point_; }

    /// For when another evaluator has used the problem.
    void forget_point() { has_point_ = false; }
    /// For when the problem would now give more accurate ones.
    void forget_derivatives();
    /// Makes x the point and evaluates f and c there. Returns whether the point changed.
    bool move_to(ConstVectorRef x);

    [[nodiscard]] const Problem& problem() const { return problem_; }
    /// For an auxiliary problem to call.
    [[nodiscard]] Problem& functions() const { return problem_; }
    [[nodiscard]] const Vector& point() const { return point_; }
    [[nodiscard]] double objective() const { return objective_; }
    [[nodiscard]] const Vector& constraints() const { return constraints_; }
    const Vector& gradient();
    /// Only the wanted entries are right. It is not kept.
    void partial_gradient(const std::vector<bool>& wanted, VectorRef out);

    [[nodiscard]] bool has_linear_constraints() const { return is_linear_; }
    [[nodiscard]] bool is_quadratic() const { return is_quadratic_; }
    [[nodiscard]] bool has_jacobian() const { return jacobian_.has_value(); }
    /// Whether it is put together from products. A product with it is then still the problem's own.
    [[nodiscard]] bool probes_jacobian() const { return probe_.has_value(); }
    [[nodiscard]] bool has_current_jacobian() const { return jacobian_is_current_; }
    [[nodiscard]] bool has_formed_jacobian() const { return has_formed_jacobian_; }
    const SparseMatrix& jacobian();
    /// The Jacobian at whichever point it was last evaluated. Until that has happened in this solve, only its
    /// pattern means anything.
    [[nodiscard]] const SparseMatrix& last_jacobian() const { return jacobian_->matrix(); }
    void jacobian_transpose_product(ConstVectorRef v, VectorRef out);

    /// Asks the problem for its Hessian's pattern, which can be costly. Returns whether it has one.
    bool prepare_hessian();
    [[nodiscard]] bool has_hessian() const { return hessian_.has_value(); }
    /// The upper triangle.
    const SparseMatrix& hessian(double weight, ConstVectorRef y);
    /// Of a model. It takes the place of the other.
    const SparseMatrix& gauss_newton_hessian(double weight, ConstVectorRef y);
    [[nodiscard]] const SparseMatrix& last_hessian() const { return hessian_->matrix(); }
    /// Only the `wanted` entries are right, if it is given, and v must be zero in the others.
    void hessian_product(double weight, ConstVectorRef y, ConstVectorRef v, VectorRef out,
                         const std::vector<bool>* wanted = nullptr);
    /// Of f + y'c, in the user's units. False if the problem cannot tell.
    bool hessian_diagonal(ConstVectorRef y, VectorRef out);

    /// How many numbers an evaluation reads, if that is known; and the vectors and matrices have.
    [[nodiscard]] std::optional<Index> evaluation_size() const;
    [[nodiscard]] Index matrix_size() const;
    /// About how many numbers an iteration with both matrices reads, if that is known.
    [[nodiscard]] std::optional<Index> iteration_size() const;

    /// About how many numbers this solve's evaluations have read.
    double work = 0;
    Budget& budget;
    Evaluations& counts = budget.spent.evaluations;

private:
    template <class Fill>
    void form_hessian(Fill&& fill);

    Problem& problem_;
    ModelFacts* facts_;
    /// What one evaluation adds to the work.
    double sweep_work_;
    Vector point_, constraints_, gradient_;
    Vector units_, users_point_, users_direction_;
    /// The last products that the problem was asked for, newest first. Two, because the solver goes back and
    /// forth between two estimates of the multipliers.
    struct Product {
        Vector factors, value;
        bool is_current = false;
    };
    std::array<Product, 2> products_;
    double objective_ = 0;
    std::optional<PatternMatrix> jacobian_, hessian_;
    std::optional<JacobianProbe> probe_;
    bool is_linear_ = false, is_quadratic_ = false, prefers_products_ = true, is_partial_ = false;
    /// The weight of f for which a constant Hessian is stored.
    std::optional<double> hessian_weight_;
    bool has_formed_jacobian_ = false;
    bool has_units_ = false, has_point_ = false, gradient_is_current_ = false, jacobian_is_current_ = false;
};

}  // namespace proxlag
