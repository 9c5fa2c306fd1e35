// Writes a model's formulas anew, with variables and rows in the place of its kinks:
//
//     w |x_j|, w |x_J|_2 in the objective    a term of g
//     |e|                                    p + q,  with e - p + q = 0,  p >= 0,  q >= 0
//     max(e_1, ..., e_k)                     t,      with t >= each e_i; and min likewise
//     |e|_2                                  t,      with (t, e) in the second-order cone
//     a step e of a long recurrence          s,      with e - s = 0
//     a term of e                            the term of z,  with e - z = 0
#pragma once

#include "model/formulas.hpp"

namespace proxlag::model {

/// How many of each were replaced.
struct LoweringCounts {
    Index terms_of_formulas = 0, kinks_as_terms = 0, absolute_values = 0, extremes = 0, norms = 0,
          recurrence_steps = 0;
};

/// The new variables and rows follow the model's own, whose bounds are left unset here.
struct LoweredFormulas {
    Graph graph;
    Scalar objective;
    std::vector<Scalar> rows;
    Numbers lower, upper, row_lower, row_upper;
    std::vector<Problem::SetBlock> sets;
    std::vector<Problem::Group> row_groups;
    std::vector<Problem::Term> terms;
    std::vector<BuiltModel::TermRecipe> recipes;
    /// The value that each new variable stands for, in the model's own graph. Those of terms come last.
    std::vector<Scalar> definitions;
    Index kink_variables = 0;
    LoweringCounts counts;
};

/// Adds the definitions to `formulas`. With no `kinks`, only its terms are lowered. `steps` is from
/// find_recurrences().
LoweredFormulas rewrite(Formulas& formulas, const Problem& problem, const KinkAnalysis* kinks,
                        const std::vector<bool>& steps);

}  // namespace proxlag::model
