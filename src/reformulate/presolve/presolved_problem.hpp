// A model's functions in the variables and rows that its reductions leave.
#pragma once

#include "problem/model_facts.hpp"
#include "reformulate/presolve/reductions.hpp"

namespace proxlag {

class PresolvedProblem final : public Problem, private ModelFacts {
public:
    /// The variables and rows of the original that stay.
    struct Selection {
        std::vector<int> variables, rows;
    };
    static Selection select(const Reductions& reductions);

    PresolvedProblem(Problem& original, const Reductions& reductions, Selection selection);

    /// Reads the reductions' numbers anew. False if they leave other variables or rows.
    bool synchronise();
    /// The original's point for this one. It is within the original's bounds, and exactly on those that it
    /// meets.
    const Vector& expand(ConstVectorRef x);
    /// The original's direction, and its multipliers, with zeros for the rows that are removed.
    void expand_direction(ConstVectorRef v, Vector& out) const;
    const Vector& expand_multipliers(ConstVectorRef y);
    /// A point near the original's, which need not meet the removed rows.
    void contract(ConstVectorRef point, Vector& x) const;
    [[nodiscard]] const std::vector<int>& kept_rows() const { return kept_.rows; }

    double objective(ConstVectorRef x) override { return original_.objective(expand(x)); }
    void gradient(ConstVectorRef x, VectorRef out) override;
    double objective_and_constraints(ConstVectorRef x, VectorRef out) override;
    void jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) override;
    std::optional<Sparsity> jacobian_sparsity() override;
    void jacobian(ConstVectorRef x, VectorRef entries) override;
    std::optional<Sparsity> hessian_sparsity() override;
    void hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) override;
    [[nodiscard]] bool has_hessian_product() const override { return original_.has_hessian_product(); }
    void hessian_product(ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v,
                         VectorRef out) override;
    [[nodiscard]] bool has_linear_constraints() override { return original_.has_linear_constraints(); }
    [[nodiscard]] bool has_quadratic_objective() override { return original_.has_quadratic_objective(); }
    [[nodiscard]] ModelFacts* model_facts() override { return this; }
    [[nodiscard]] std::string variable_name(Index variable) const override;
    [[nodiscard]] std::string constraint_name(Index row) const override;

private:
    [[nodiscard]] bool has_costly_jacobian() const override { return facts_.has_costly_jacobian(); }
    [[nodiscard]] Index evaluation_size() const override { return facts_.evaluation_size(); }
    bool hessian_diagonal(ConstVectorRef /*x*/, ConstVectorRef /*y*/, VectorRef /*out*/) override {
        return false;
    }
    std::optional<DenseHessian> dense_hessian() override { return std::nullopt; }
    void allow_dense_hessian() override { facts_.allow_dense_hessian(); }
    [[nodiscard]] bool has_external_functions() const override { return false; }
    [[nodiscard]] bool has_estimated_hessian() const override { return false; }
    [[nodiscard]] bool is_fit() override { return facts_.is_fit(); }
    void gauss_newton_hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) override;
    [[nodiscard]] Index variable_of_row(Index /*row*/) const override { return -1; }
    model::BuiltModel& built() override { return facts_.built(); }

    /// An entry of the original's matrix, and the variables whose factors it takes.
    struct Source {
        int entry, first, second;
    };
    /// out = the slopes by the kept variables, from scratch_.
    void pull_back(VectorRef out) const;
    void gather_hessian(VectorRef entries) const;

    Problem& original_;
    ModelFacts& facts_;
    const Reductions& reductions_;
    Selection kept_;
    /// For each of the original's variables: its column here, or -1 if it is fixed at its offset.
    std::vector<int> columns_;
    Vector factors_, offsets_;
    std::vector<Source> jacobian_sources_, hessian_sources_;
    /// In the original's sizes. The first is the image of last_x_.
    Vector point_, direction_, scratch_, rows_, multipliers_, jacobian_entries_, hessian_entries_;
    Vector last_x_;
    bool has_point_ = false;
};

}  // namespace proxlag
