#include "reformulate/rewriter.hpp"

#include <map>

#include "proxlag/catalogue.hpp"
#include "support/limit_poll.hpp"
#include "support/numeric.hpp"

namespace proxlag::model {
namespace {

class Rewriter {
public:
    Rewriter(Formulas& formulas, const Problem& problem, const KinkAnalysis* kinks)
        : formulas_(formulas),
          old_(formulas.graph),
          problem_(problem),
          kinks_(kinks),
          images_(old_.size()),
          is_absorbed_(old_.size()),
          is_covered_(problem.variable_count()) {
        out_.graph.passive = old_.passive;
        out_.graph.functions = old_.functions;
        for (Numbers* bounds : {&out_.lower, &out_.upper}) bounds->values.resize(problem.variable_count());
        for (Numbers* bounds : {&out_.row_lower, &out_.row_upper})
            bounds->values.resize(problem.constraint_count());
        out_.rows.resize(problem.constraint_count());
        for (const Problem::Term& term : problem.nonsmooth) {
            for (const Index j : term.variables) is_covered_[j] = true;
        }
    }

    LoweredFormulas run(const std::vector<bool>& steps) {
        if (kinks_ != nullptr) {
            turn_plain_kinks_into_terms();
            absorb_nested_extremes();
        }
        for (int id = 0; id < count(images_); ++id) {
            check_limits_at(id);
            images_[id] = translate(id);
            if (!steps.empty() && steps[id] && images_[id].is_active()) lower_step(id);
        }
        out_.kink_variables = count(out_.definitions);
        for (const Formulas::Term& term : formulas_.terms) lower_term(term);
        out_.objective = image(formulas_.objective);
        for (Index i = 0; i < count(formulas_.rows); ++i) out_.rows[i] = image(formulas_.rows[i]);
        return std::move(out_);
    }

private:
    [[nodiscard]] Scalar image(Scalar old) const { return old.is_active() ? images_[old.id] : old; }
    [[nodiscard]] bool is_lowered(int id) const { return kinks_ != nullptr && kinks_->is_lowered(id); }
    [[nodiscard]] bool is_result_of(Scalar scalar, Op op) const {
        return scalar.is_active() && old_[scalar.id].op == op;
    }

    Scalar add_variable(Scalar definition, Scalar lower = -infinity, Scalar upper = infinity) {
        out_.definitions.push_back(definition);
        out_.lower.push(lower);
        out_.upper.push(upper);
        return out_.graph.leaf(Op::variable, static_cast<int>(out_.lower.values.size()) - 1);
    }

    /// Messages call the row by what it is a part of.
    void add_row(const std::string& name, Scalar row, double lower, double upper) {
        if (out_.row_groups.empty() || out_.row_groups.back().name != name)
            out_.row_groups.push_back({name, 0, count(out_.rows)});
        ++out_.row_groups.back().shape.rows;
        out_.rows.push_back(row);
        out_.row_lower.push(lower);
        out_.row_upper.push(upper);
    }

    [[nodiscard]] std::string name_of_kink(int id) const {
        const int row = kinks_->row_of(id);
        return "the kinks in " + (row < 0 ? "the objective" : problem_.constraint_name(row));
    }

    Scalar translate(int id) {
        const Graph::Node node = old_[id];
        if (is_absorbed_[id]) return 0;
        if (node.op == Op::variable) return out_.graph.leaf(Op::variable, node.a);
        if (node.op == Op::mapping_row)
            return node.b == 0 ? translate_mapping(node.a) : active_node(images_[id - 1].id + 1);
        if (!is_lowered(id))
            return out_.graph.apply(node.op, image(old_.first(node)), image(old_.second(node)));
        if (node.op == Op::abs) return lower_absolute_value(id);
        return node.op == Op::sqrt ? lower_norm(id) : lower_extreme(id);
    }

    Scalar translate_mapping(int index) {
        Graph::Mapping mapping = old_.mappings()[index];
        for (Scalar& input : mapping.inputs) input = image(input);
        return out_.graph.map(std::move(mapping));
    }

    void lower_step(int id) {
        ++out_.counts.recurrence_steps;
        const Scalar formula = std::exchange(images_[id], add_variable(active_node(id)));
        add_row("the steps of recurrences", out_.graph.subtract(formula, images_[id]), 0, 0);
    }

    Scalar lower_absolute_value(int id) {
        ++out_.counts.absolute_values;
        const Scalar inner = old_.first(old_[id]);
        const Scalar positive = add_variable(old_.apply(Op::maximum, inner, 0), 0);
        const Scalar negative = add_variable(old_.apply(Op::maximum, old_.apply(Op::negate, inner), 0), 0);
        Graph& graph = out_.graph;
        add_row(name_of_kink(id), graph.add(graph.subtract(image(inner), positive), negative), 0, 0);
        return graph.add(positive, negative);
    }

    Scalar lower_norm(int id) {
        ++out_.counts.norms;
        const std::string name = name_of_kink(id);
        const std::vector<Scalar> entries = kinks_->norm_entries(id);
        const Scalar height = add_variable(active_node(id));
        out_.sets.push_back({sets::second_order_cone(), count(out_.rows), count(entries) + 1});
        add_row(name, height, -infinity, infinity);
        for (const Scalar entry : entries) add_row(name, image(entry), -infinity, infinity);
        return height;
    }

    /// A max of many is a chain of maxima of two, which share one variable. So does an abs within a max.
    void absorb_nested_extremes() {
        for (int id = 0; id < count(images_); ++id) {
            const Graph::Node node = old_[id];
            if (!is_lowered(id) || !is_binary(node.op)) continue;
            for (const Scalar operand : {old_.first(node), old_.second(node)}) {
                const bool fits = is_result_of(operand, node.op) ||
                                  (node.op == Op::maximum && is_result_of(operand, Op::abs));
                if (fits && is_lowered(operand.id) && kinks_->uses(operand.id) == 1)
                    is_absorbed_[operand.id] = true;
            }
        }
    }

    Scalar lower_extreme(int id) {
        ++out_.counts.extremes;
        const Op op = old_[id].op;
        const bool is_maximum = op == Op::maximum;
        Graph& graph = out_.graph;
        std::vector<Scalar> candidates;
        Scalar bound = is_maximum ? -infinity : infinity;
        for (std::vector<Scalar> pending{active_node(id)}; !pending.empty();) {
            const Scalar next = pending.back();
            pending.pop_back();
            if (!next.is_active()) {
                bound = graph.apply(op, bound, next);
            } else if (next.id != id && !is_absorbed_[next.id]) {
                candidates.push_back(image(next));
            } else if (const Graph::Node node = old_[next.id]; node.op == Op::abs) {
                candidates.insert(candidates.end(), {image(old_.first(node)),
                                                     graph.apply(Op::negate, image(old_.first(node)))});
            } else {
                pending.insert(pending.end(), {old_.second(node), old_.first(node)});
            }
        }
        const Scalar extreme = is_maximum ? add_variable(active_node(id), bound)
                                          : add_variable(active_node(id), -infinity, bound);
        const std::string name = name_of_kink(id);
        for (const Scalar candidate : candidates)
            add_row(name,
                    is_maximum ? graph.subtract(extreme, candidate) : graph.subtract(candidate, extreme), 0,
                    infinity);
        return extreme;
    }

    /// Kinks of one weight and size make one term.
    void add_to_term(Scalar weight, const std::vector<Index>& variables) {
        const Index size = count(variables);
        const std::tuple key(weight.kind == Kind::passive ? weight.id : -1, weight.value, size);
        const auto [place, is_new] = term_indices_.try_emplace(key, count(out_.terms));
        if (is_new) {
            const auto make = [size](ConstVectorRef w) {
                return size == 1 ? terms::l1(w[0]) : terms::group_l2(w[0], size);
            };
            out_.terms.emplace_back();
            out_.recipes.push_back({{}, make, {}});
            out_.recipes.back().arguments.push(weight);
        }
        std::vector<Index>& all = out_.terms[place->second].variables;
        all.insert(all.end(), variables.begin(), variables.end());
    }

    /// Follows the objective through sums and constant factors, as far as nothing else uses them.
    void turn_plain_kinks_into_terms() {
        Graph& graph = out_.graph;
        for (std::vector<std::pair<Scalar, Scalar>> pending{{formulas_.objective, 1}}; !pending.empty();) {
            const auto [part, weight] = pending.back();
            pending.pop_back();
            if (!part.is_active() || kinks_->uses(part.id) != 1 || is_leaf(old_[part.id].op)) continue;
            const Op op = old_[part.id].op;
            const Scalar a = old_.first(old_[part.id]);
            const Scalar b = old_.second(old_[part.id]);
            if (op == Op::add || op == Op::subtract) {
                pending.insert(pending.end(),
                               {{b, graph.multiply(weight, op == Op::add ? 1 : -1)}, {a, weight}});
            } else if (op == Op::negate) {
                pending.emplace_back(a, graph.multiply(weight, -1));
            } else if ((op == Op::multiply || op == Op::divide) && !b.is_active()) {
                pending.emplace_back(a, graph.apply(op, weight, b));
            } else if (!is_binary(op) && is_lowered(part.id) && std::isfinite(weight.value)) {
                const std::vector<Index> variables = claim_plain_variables(
                    old_, op == Op::abs ? std::vector{a} : kinks_->norm_entries(part.id), is_covered_);
                if (variables.empty()) continue;
                ++out_.counts.kinks_as_terms;
                is_absorbed_[part.id] = true;
                add_to_term(weight, variables);
            }
        }
    }

    void lower_term(const Formulas::Term& term) {
        ++out_.counts.terms_of_formulas;
        std::vector<Index> variables;
        for (const Scalar entry : term.entries) {
            variables.push_back(count(out_.lower.values));
            add_row("the formulas of nonsmooth terms", out_.graph.subtract(image(entry), add_variable(entry)),
                    0, 0);
        }
        out_.terms.push_back({nullptr, std::move(variables)});
        out_.recipes.push_back(term.recipe);
    }

    Formulas& formulas_;
    Graph& old_;
    const Problem& problem_;
    const KinkAnalysis* kinks_;
    LoweredFormulas out_;
    /// What each old node has become.
    std::vector<Scalar> images_;
    /// Kinks that are a part of a term, or of another kink.
    std::vector<bool> is_absorbed_;
    std::vector<bool> is_covered_;
    std::map<std::tuple<int, double, Index>, Index> term_indices_;
};

}  // namespace

LoweredFormulas rewrite(Formulas& formulas, const Problem& problem, const KinkAnalysis* kinks,
                        const std::vector<bool>& steps) {
    return Rewriter(formulas, problem, kinks).run(steps);
}

}  // namespace proxlag::model
