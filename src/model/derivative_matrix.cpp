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

SizeLimit size_limit_for(const Tape& tape) {
    const double size = sweep_cost(tape);
    return {.entries = std::min(3e6 + 30 * size, 1e9), .multiplications = 3e7 + 300 * size};
}

double spent(const Tape& tape, const SizeLimit& left) {
    return size_limit_for(tape).multiplications - left.multiplications;
}

std::vector<bool> constraint_rows(const Tape& tape) {
    std::vector<bool> rows(tape.objective_row() + 1);
    rows.resize(tape.size(), true);
    return rows;
}

/// This and the next use the block rule where it is quicker, and the sparse one where that fails.
class Jacobian final : public DerivativeMatrix {
public:
    Jacobian(Tape& tape, SizeLimit& size_limit) : sparse_(tape, constraint_rows(tape), size_limit) {
        if (size_limit.is_spent() || tape.degrees().constraints <= 1) return;
        blocks_ = BlockChainRule::for_jacobian(tape, sparse_.matrix, spent(tape, size_limit));
        is_costly_ = spent(tape, size_limit) > 4 * sweep_cost(tape);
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
    Hessian(Tape& tape, const Curvature& curvature, SizeLimit& size_limit)
        : sparse_(tape, curvature.pairs, curvature.entries.data(), size_limit) {
        const Tape::Degrees degrees = tape.degrees();
        if (size_limit.is_spent() || (degrees.constraints <= 1 && degrees.objective <= 2)) return;
        blocks_ = BlockChainRule::for_hessian(tape, curvature.pairs, curvature.entries.data(), sparse_.matrix,
                                              spent(tape, size_limit));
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
    SizeLimit size_limit = size_limit_for(tape);
    auto jacobian = std::make_unique<Jacobian>(tape, size_limit);
    return size_limit.is_spent() ? nullptr : std::move(jacobian);
}

std::unique_ptr<DerivativeMatrix> make_hessian(Tape& tape, const Curvature& curvature,
                                               const std::optional<DenseHessian>& allowed) {
    SizeLimit size_limit = size_limit_for(tape);
    if (allowed) {
        // The chain rule also stores the data, and their product with the curvature.
        constexpr double copies = 8;
        size_limit.entries += copies * allowed->entries;
        size_limit.multiplications += copies * allowed->work;
    }
    if (GramHessian::fits(tape, curvature.pairs, size_limit))
        return std::make_unique<GramHessian>(tape, curvature);
    auto hessian = std::make_unique<Hessian>(tape, curvature, size_limit);
    return size_limit.is_spent() ? nullptr : std::move(hessian);
}

}  // namespace proxlag::model
