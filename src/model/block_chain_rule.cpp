#include "model/block_chain_rule.hpp"

#include <array>

#include "core/numeric.hpp"
#include "core/vectorised.hpp"

namespace proxlag::model {
namespace {

constexpr int lanes = 16;
constexpr int most_variables = 256;
/// Below this, setting the blocks up would cost more than they save.
constexpr double least_sparse_cost = 2e4;

/// Pairs of values, each with a number that changes.
struct Links {
    Sparsity pattern;
    std::vector<const double*> factors;

    void add(int row, int column, const double* factor) {
        pattern.rows.push_back(row);
        pattern.columns.push_back(column);
        factors.push_back(factor);
    }
};

bool is_worth_trying(const Tape& tape, double sparse_cost) {
    return sparse_cost > least_sparse_cost &&
           std::ranges::all_of(tape.stages, [](const Stage& stage) { return stage.products.empty(); });
}

int entry_at(const SparseRows& pattern, int row, int column) {
    const auto first = pattern.columns.begin();
    return static_cast<int>(
        std::lower_bound(first + pattern.starts[row], first + pattern.starts[row + 1], column) - first);
}

}  // namespace

class BlockChainRule::Builder {
public:
    Builder(const Tape& tape, const Links& curvature)
        : variables_(static_cast<int>(tape.variable_count())),
          end_(tape.objective_row()),
          curvature_(curvature.pattern, curvature.factors, tape.size()),
          slots_(tape.size(), -1) {
        Links links;
        for (const Stage& stage : tape.stages) {
            for (Index k = 0; k < stage.links.size(); ++k)
                links.add(stage.links.rows[k], stage.links.columns[k], &stage.partials.values[k]);
        }
        inputs_ = IndirectRows(links.pattern, links.factors, tape.size());
        links.pattern.rows.swap(links.pattern.columns);
        readers_ = IndirectRows(links.pattern, links.factors, tape.size());
    }

    /// Calls finish_block() after the forward sweep of each block.
    template <class Finish>
    std::optional<BlockChainRule> build(double sparse_cost, const Finish& finish_block) {
        std::vector<bool> done(end_);
        for (int seed = variables_; seed < end_; ++seed) {
            if (done[seed]) continue;
            gather_block(seed);
            if (block_variables_ > most_variables) return std::nullopt;
            const Index terms_before = count(rule.sources_);
            for (int slot = block_variables_; slot < count(members_); ++slot) {
                add_terms(inputs_, members_[slot], 0);
                end_step(slot);
            }
            const Index rows = finish_block();
            rule.blocks_.push_back({block_variables_, width_, static_cast<int>(rule.steps_.size()),
                                    static_cast<int>(rule.outputs_.size())});
            rule.workspace_.resize(std::max(count(rule.workspace_), rows * width_));
            sparse_cost -= static_cast<double>(count(rule.sources_) - terms_before) *
                           (1 + static_cast<double>(width_) / lanes);
            if (sparse_cost < 0) return std::nullopt;
            for (const int value : members_) {
                done[value] = true;
                slots_[value] = -1;
            }
        }
        return std::move(rule);
    }

    /// Returns the rows of workspace that it needs, as does the next.
    Index add_constraint_rows(const SparseRows& pattern) {
        std::vector<int> rows;
        for (Index slot = block_variables_; slot < count(members_); ++slot)
            for_each(readers_, members_[slot], [&](int row, const double*) {
                if (row > end_) rows.push_back(row);
            });
        std::ranges::sort(rows);
        rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
        auto slot = static_cast<int>(members_.size());
        for (const int row : rows) {
            add_terms(inputs_, row, 0, block_variables_);
            end_step(slot);
            add_outputs(pattern, row, slot++, pattern.starts[end_ + 1]);
        }
        return slot;
    }

    /// Forward over reverse: row `size + slot` holds the derivatives of that member's adjoint.
    Index add_reverse_sweep(const SparseRows& pattern) {
        const auto size = static_cast<int>(members_.size());
        for (int slot = size - 1; slot >= 0; --slot) {
            add_terms(curvature_, members_[slot], 0);
            add_terms(readers_, members_[slot], size);
            end_step(size + slot);
            if (slot < block_variables_) add_outputs(pattern, members_[slot], size + slot, 0);
        }
        return Index{2} * size;
    }

    BlockChainRule rule;

private:
    template <class Visit>
    static void for_each(const IndirectRows& links, int value, const Visit& visit) {
        for (int p = links.starts[value]; p < links.starts[value + 1]; ++p)
            visit(links.columns[p], links.entries[p]);
    }

    /// Lists the values that are tied to `seed` through intermediate ones, in order, and gives each a slot.
    void gather_block(int seed) {
        members_.assign(1, seed);
        slots_[seed] = 0;
        const auto add = [this](int value, const double*) {
            if (value < end_ && std::exchange(slots_[value], 0) < 0) members_.push_back(value);
        };
        // NOLINTNEXTLINE(modernize-loop-convert): the list grows.
        for (std::size_t k = 0; k < members_.size(); ++k) {
            if (members_[k] < variables_) continue;
            for (const IndirectRows* links : {&inputs_, &readers_, &curvature_})
                for_each(*links, members_[k], add);
        }
        std::ranges::sort(members_);
        for (int slot = 0; slot < count(members_); ++slot) slots_[members_[slot]] = slot;
        block_variables_ =
            static_cast<int>(std::ranges::lower_bound(members_, variables_) - members_.begin());
        width_ = (block_variables_ + lanes - 1) / lanes * lanes;
    }

    void add_terms(const IndirectRows& links, int value, int offset, int first_slot = 0) {
        for_each(links, value, [&](int other, const double* factor) {
            if (slots_[other] < first_slot) return;
            rule.sources_.push_back((offset + slots_[other]) * width_);
            rule.factors_.push_back(factor);
        });
    }

    void end_step(int slot) {
        rule.steps_.push_back({slot * width_, static_cast<int>(rule.sources_.size())});
    }

    void add_outputs(const SparseRows& pattern, int row, int slot, int first_entry) {
        for (int p = pattern.starts[row]; p < pattern.starts[row + 1]; ++p) {
            if (const int lane = slots_[pattern.columns[p]]; lane >= 0)
                rule.outputs_.push_back({slot * width_ + lane, p - first_entry});
        }
    }

    /// The intermediate values lie from variables_ to end_.
    int variables_, end_;
    IndirectRows inputs_, readers_, curvature_;
    /// The present block.
    std::vector<int> slots_, members_;
    int block_variables_ = 0, width_ = 0;
};

std::optional<BlockChainRule> BlockChainRule::for_jacobian(Tape& tape, const SparseRows& pattern,
                                                           double sparse_cost) {
    if (!is_worth_trying(tape, sparse_cost)) return std::nullopt;
    Builder builder(tape, {});
    const Stage& stage = tape.constraint_stage();
    for (Index k = 0; k < stage.links.size(); ++k) {
        if (stage.links.columns[k] >= tape.variable_count()) continue;
        const int entry = entry_at(pattern, stage.links.rows[k], stage.links.columns[k]);
        builder.rule.direct_.emplace_back(entry - pattern.starts[stage.first_row], &stage.partials.values[k]);
    }
    return builder.build(sparse_cost, [&] { return builder.add_constraint_rows(pattern); });
}

std::optional<BlockChainRule> BlockChainRule::for_hessian(Tape& tape, const Sparsity& pairs,
                                                          const double* curvature, const SparseRows& pattern,
                                                          double sparse_cost) {
    if (!is_worth_trying(tape, sparse_cost)) return std::nullopt;
    Links indirect;
    std::vector<std::pair<int, const double*>> direct;
    for (Index k = 0; k < pairs.size(); ++k) {
        const auto [low, high] = std::minmax(pairs.rows[k], pairs.columns[k]);
        if (high < tape.variable_count()) {
            direct.emplace_back(entry_at(pattern, high, low), curvature + k);
            continue;
        }
        indirect.add(high, low, curvature + k);
        if (low != high) indirect.add(low, high, curvature + k);
    }
    Builder builder(tape, indirect);
    builder.rule.direct_ = std::move(direct);
    return builder.build(sparse_cost, [&] { return builder.add_reverse_sweep(pattern); });
}

PROXLAG_VECTORISED void BlockChainRule::run(const Block& block, int first_step) {
    double* const rows = workspace_.data();
    std::fill_n(rows, block.variables * block.width, 0.0);
    for (Index j = 0; j < block.variables; ++j) rows[j * (block.width + 1)] = 1;
    for (int s = first_step; s < block.steps_end; ++s) {
        for (int first = 0; first < block.width; first += lanes) {
            std::array<double, lanes> sums{};
            for (int t = s > 0 ? steps_[s - 1].terms_end : 0; t < steps_[s].terms_end; ++t) {
                const double factor = *factors_[t];
                const double* const source = rows + sources_[t] + first;
#pragma omp simd
                for (int lane = 0; lane < lanes; ++lane) sums[lane] += factor * source[lane];
            }
            std::ranges::copy(sums, rows + steps_[s].target + first);
        }
    }
}

bool BlockChainRule::compute(Tape& tape, VectorRef entries) {
    for (Stage& stage : tape.stages) tape.partials(stage);
    entries.setZero();
    for (const auto& [entry, source] : direct_) entries[entry] += *source;
    int step = 0;
    int output = 0;
    for (const Block& block : blocks_) {
        run(block, std::exchange(step, block.steps_end));
        for (; output < block.outputs_end; ++output)
            entries[outputs_[output].entry] += workspace_[outputs_[output].offset];
    }
    return all_finite(entries);
}

}  // namespace proxlag::model
