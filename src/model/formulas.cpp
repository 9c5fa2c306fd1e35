#include "model/formulas.hpp"

#include "model/recurrences.hpp"

namespace proxlag::model {
namespace {

bool may_have_kinks(const Graph& graph, Norms norms) {
    for (int id = 0; id < graph.size(); ++id) {
        const Op op = graph[id].op;
        if (op == Op::abs || op == Op::minimum || op == Op::maximum ||
            (op == Op::sqrt && norms == Norms::kinked))
            return true;
    }
    return false;
}

}  // namespace

void keep_formulas(BuiltModel& problem, const Graph& graph, Scalar objective, const std::vector<Scalar>& rows,
                   const std::vector<Formulas::Term>& terms, Norms norms) {
    if (terms.empty() &&
        !(may_have_kinks(graph, norms) &&
          KinkAnalysis(graph, problem, objective, rows, {}, norms).lowers_any()) &&
        find_recurrences(graph, objective, rows).empty())
        return;
    problem.formulas = std::make_shared<const Formulas>(Formulas{graph, objective, rows, terms, norms});
}

std::vector<Index> claim_plain_variables(const Graph& graph, const std::vector<Scalar>& entries,
                                         std::vector<bool>& covered) {
    std::vector<Index> claimed;
    for (const Scalar entry : entries) {
        if (!entry.is_active() || graph[entry.id].op != Op::variable || covered[graph[entry.id].a]) {
            for (const Index j : claimed) covered[j] = false;
            return {};
        }
        claimed.push_back(graph[entry.id].a);
        covered[claimed.back()] = true;
    }
    return claimed;
}

const Formulas* formulas_of(Problem& problem) {
    return problem.model_facts() != nullptr ? problem.model_facts()->built().formulas.get() : nullptr;
}

bool has_terms_of_formulas(Problem& problem) {
    const Formulas* const formulas = formulas_of(problem);
    return formulas != nullptr && !formulas->terms.empty();
}

}  // namespace proxlag::model
