// Some of a problem's rows and bounds, as a problem with no objective in the variables that those rows have.
#pragma once

#include "problem/evaluator.hpp"
#include "sensitivity/parametric_form.hpp"

namespace proxlag {

/// A row, which stands for its whole set if it is the first of one; or a bound.
struct Condition {
    enum class Kind : std::uint8_t { row, lower, upper };
    Kind kind;
    Index index;
};

using RowMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// What the subsystems of one problem share.
struct WholeSystem {
    WholeSystem(const ParametricForm& form, const Result& result);

    /// The user's rows and finite bounds. Those that lowering has added are a part of every subsystem.
    [[nodiscard]] std::vector<Condition> conditions() const;
    /// Whether the gradients of these rows and bounds are dependent, for each of them. `jacobian` must not be
    /// empty.
    [[nodiscard]] std::vector<bool> find_dependent(const std::vector<Condition>& conditions) const;

    Problem& problem;
    Index own_variables, own_rows;
    Budget unlimited;
    Evaluator evaluator;
    Vector x;
    /// At x, where the problem gives it. The linear rows are that matrix times x, plus their constants.
    RowMatrix jacobian;
    std::vector<bool> is_linear;
    Vector constants;
    /// The set of each row, or null.
    std::vector<const Problem::SetBlock*> sets;
};

class Subsystem final : public Problem {
public:
    /// The whole problem's variables and rows that a subsystem has. It has all the terms.
    struct Selection {
        Selection(const WholeSystem& whole, const std::vector<Condition>& conditions);

        std::vector<Index> variables, rows;
        /// The place of each of the whole problem's variables, or -1.
        std::vector<int> columns;
    };

    Subsystem(WholeSystem& whole, const std::vector<Condition>& conditions)
        : Subsystem(whole, conditions, Selection(whole, conditions)) {}

    [[nodiscard]] const Selection& selection() const { return kept_; }
    /// The whole problem's point.
    const Vector& expand(ConstVectorRef x);

    double objective(ConstVectorRef /*x*/) override { return 0; }
    void gradient(ConstVectorRef /*x*/, VectorRef out) override { out.setZero(); }
    void constraints(ConstVectorRef x, VectorRef out) override;
    void jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) override;
    std::optional<Sparsity> jacobian_sparsity() override;
    void jacobian(ConstVectorRef x, VectorRef entries) override;
    std::optional<Sparsity> hessian_sparsity() override;
    void hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) override;
    [[nodiscard]] bool has_linear_constraints() override { return is_linear_; }
    [[nodiscard]] bool has_quadratic_objective() override { return true; }

private:
    Subsystem(WholeSystem& whole, const std::vector<Condition>& conditions, Selection kept);

    /// The entries of one of the whole problem's matrices that are in these rows and in the kept columns.
    [[nodiscard]] Sparsity select(const SparseMatrix& matrix, const std::vector<int>& places,
                                  std::vector<Index>& sources) const;
    const Vector& expand_multipliers(ConstVectorRef y);

    WholeSystem& whole_;
    Selection kept_;
    /// The place of each of the whole problem's rows, or -1.
    std::vector<int> rows_;
    std::vector<Index> jacobian_sources_, hessian_sources_;
    Vector point_, multipliers_;
    bool is_linear_;
};

}  // namespace proxlag
