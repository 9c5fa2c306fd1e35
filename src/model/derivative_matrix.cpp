#include "model/derivative_matrix.hpp"

#include "model/block_chain_rule.hpp"
#include "model/chain_rule.hpp"
#include "model/gram_hessian.hpp"

namespace proxlag::model {
namespace {

double sweep_cost(const Tape& tape) {
    Index size = tape.size();
    for (const Stage& stage : tape.stages) {
        size += stage.links.size();
        for (const MatrixProduct& product : stage.products)
            size += product.matrix->is_sparse() ? product.matrix->stored() : 0;
    }
    return static_cast<double>(size);
}

Budget budget_for(const Tape& tape) {
    const double size = sweep_cost(tape);
    return {.entries = std::min(3e6 + 30 * size, 1e9), .multiplications = 3e7 + 300 * size};
}

double spent(const Tape& tape, const Budget& left) {
    return budget_for(tape).multiplications - left.multiplications;
}

std::vector<bool> constraint_rows(const Tape& tape) {
    std::vector<bool> rows(tape.objective_row() + 1);
    rows.resize(tape.size(), true);
    return rows;
}

/// This and the next use the block rule where it is quicker, and the sparse one where that fails.
class Jacobian final : public DerivativeMatrix {
public:
    Jacobian(Tape& tape, Budget& budget) : sparse_(tape, constraint_rows(tape), budget) {
        if (budget.is_spent() || tape.degrees().constraints <= 1) return;
        blocks_ = BlockChainRule::for_jacobian(tape, sparse_.matrix, spent(tape, budget));
        is_costly_ = spent(tape, budget) > 4 * sweep_cost(tape);
    }

    [[nodiscard]] Sparsity pattern(const Tape& tape) const override {
        return sparse_.matrix.pattern(tape.objective_row() + 1);
    }

    void compute(Tape& tape, VectorRef entries) override {
        if (blocks_ && blocks_->compute(tape, entries)) return;
        sparse_.update(tape);
        const std::vector<double>& all = sparse_.matrix.entries;
        std::copy(all.end() - entries.size(), all.end(), entries.data());
    }

    void forget() override { sparse_.forget(); }
    [[nodiscard]] bool is_costly() const override { return is_costly_; }

private:
    TotalDerivatives sparse_;
    std::optional<BlockChainRule> blocks_;
    bool is_costly_ = false;
};

class Hessian final : public DerivativeMatrix {
public:
    Hessian(Tape& tape, const Curvature& curvature, Budget& budget)
        : sparse_(tape, curvature.pairs, curvature.entries.data(), budget) {
        const Tape::Degrees degrees = tape.degrees();
        if (budget.is_spent() || (degrees.constraints <= 1 && degrees.objective <= 2)) return;
        blocks_ = BlockChainRule::for_hessian(tape, curvature.pairs, curvature.entries.data(), sparse_.matrix,
                                              spent(tape, budget));
    }

    [[nodiscard]] Sparsity pattern(const Tape& /*tape*/) const override { return sparse_.matrix.pattern(); }

    void compute(Tape& tape, VectorRef entries) override {
        if (blocks_ && blocks_->compute(tape, entries)) return;
        sparse_.update(tape);
        std::ranges::copy(sparse_.matrix.entries, entries.data());
    }

    void forget() override { sparse_.derivatives.forget(); }

private:
    ChainedHessian sparse_;
    std::optional<BlockChainRule> blocks_;
};

}  // namespace

std::unique_ptr<DerivativeMatrix> make_jacobian(Tape& tape) {
    Budget budget = budget_for(tape);
    auto jacobian = std::make_unique<Jacobian>(tape, budget);
    return budget.is_spent() ? nullptr : std::move(jacobian);
}

std::unique_ptr<DerivativeMatrix> make_hessian(Tape& tape, const Curvature& curvature) {
    Budget budget = budget_for(tape);
    if (GramHessian::fits(tape, curvature.pairs, budget))
        return std::make_unique<GramHessian>(tape, curvature);
    auto hessian = std::make_unique<Hessian>(tape, curvature, budget);
    return budget.is_spent() ? nullptr : std::move(hessian);
}

}  // namespace proxlag::model
