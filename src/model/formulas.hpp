#pragma once

#include "model/built_model.hpp"
#include "model/kink_analysis.hpp"

namespace proxlag::model {

/// What a model was built from. It is kept only by one that has something to lower.
struct Formulas {
    /// A term that is not on plain variables of its own.
    struct Term {
        std::vector<Scalar> entries;
        BuiltModel::TermRecipe recipe;
    };

    Graph graph;
    Scalar objective;
    std::vector<Scalar> rows;
    std::vector<Term> terms;
    Norms norms;
};

/// Gives `problem`, whose bounds and sets are in place, its formulas if it needs them.
void keep_formulas(BuiltModel& problem, const Graph& graph, Scalar objective, const std::vector<Scalar>& rows,
                   const std::vector<Formulas::Term>& terms, Norms norms);

/// The variables that the entries are, now marked as covered; or none, unless they are plain and have no
/// term.
std::vector<Index> claim_plain_variables(const Graph& graph, const std::vector<Scalar>& entries,
                                         std::vector<bool>& covered);

/// Null unless the problem is a model that has kept them.
const Formulas* formulas_of(Problem& problem);

/// Whether g has a part that Problem::nonsmooth does not list.
bool has_terms_of_formulas(Problem& problem);

}  // namespace proxlag::model
