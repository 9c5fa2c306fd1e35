// A problem's discrete terms and unions of boxes, as one list of choices. Each is between a few boxes, of
// some variables or of some rows. Once all are made, the problem that is left has none of those terms and
// sets.
#pragma once

#include <vector>

#include "problem/model_facts.hpp"
#include "proxlag/problem.hpp"
#include "proxlag/result.hpp"
#include "support/numeric.hpp"

namespace proxlag {

/// The alternatives that a disjunction has left, from the first to the last.
struct Alternatives {
    int first = 0, last = 0;

    [[nodiscard]] bool is_decided() const { return first == last; }
    bool operator==(const Alternatives&) const = default;
};

/// One entry for each disjunction.
using Branch = std::vector<Alternatives>;

/// Those of a support: a group of variables is zero, or is free.
inline constexpr Alternatives switched_off{0, 0}, switched_on{1, 1};

struct Disjunction {
    enum class Kind { intervals, support, boxes };
    Kind kind;
    /// Empty for boxes, which are of the rows from `first_row` on.
    std::span<const Index> variables{};
    std::span<const Interval> intervals{};
    const BoxUnion* set = nullptr;
    Index first_row = 0;
    /// What a support adds to the objective when it is switched on.
    double cost = 0;

    [[nodiscard]] Index size() const { return set != nullptr ? set->lower.rows() : std::ssize(variables); }
    /// The hull of these alternatives, in coordinate k.
    [[nodiscard]] Interval hull(Alternatives alternatives, Index k) const;
    [[nodiscard]] double coordinate(Index k, ConstVectorRef x, ConstVectorRef c) const {
        return set != nullptr ? c[first_row + k] : x[variables[k]];
    }
    [[nodiscard]] double distance(int alternative, ConstVectorRef x, ConstVectorRef c) const;
    [[nodiscard]] int nearest(Alternatives alternatives, ConstVectorRef x, ConstVectorRef c) const;
    [[nodiscard]] int nearest_interval(Alternatives alternatives, double value) const;
};

/// A run of supports, of which only so many may be switched on. Each support is in one.
struct SupportLimit {
    Index first, end, at_most;
};

class Disjunctions {
public:
    /// It allocates only where the structure has grown.
    void read(Problem& problem);

    [[nodiscard]] Index size() const { return std::ssize(list_); }
    [[nodiscard]] const Disjunction& operator[](Index d) const { return list_[d]; }
    [[nodiscard]] const std::vector<SupportLimit>& limits() const { return limits_; }
    [[nodiscard]] bool has(Disjunction::Kind kind) const;
    /// All that the variables' bounds allow.
    [[nodiscard]] const Branch& root() const { return root_; }

    /// Switches off the undecided supports of each limit that is reached.
    void propagate(Branch& branch) const;
    /// Decides what is still open, or only the supports, as is nearest to x and its rows c.
    void round(ConstVectorRef x, ConstVectorRef c, Branch& branch);
    void round_supports(ConstVectorRef x, Branch& branch);
    /// Narrows the problem's own bounds, which `restricted` must have, to the branch's hull.
    void restrict(const Branch& branch, Problem& restricted) const;
    /// The variable that a union's row is, or -1. Its bounds then stand for the row's, which would duplicate
    /// them and make every active set degenerate.
    [[nodiscard]] Index variable_of_row(Index row) const;
    /// Gives such rows the multipliers of the bounds that `restricted` has from them.
    void return_bound_multipliers(const Branch& branch, const Problem& restricted, Result& result) const;
    /// Of the supports that are switched on.
    [[nodiscard]] double cost(const Branch& branch) const;

private:
    void add_term(const Problem& problem, std::span<const Index> variables, const DiscreteForm& form);

    const ModelFacts* known_rows_ = nullptr;
    std::vector<bool> is_covered_;
    std::vector<Disjunction> list_;
    std::vector<SupportLimit> limits_;
    Branch root_;
    std::vector<std::pair<double, Index>> by_size_;
};

/// Whether the term or the set is among the disjunctions.
inline bool is_disjunctive(const Problem::Term& term) { return term.function->discrete_form().has_value(); }
inline bool is_disjunctive(const Problem::SetBlock& block) { return block.set->box_union() != nullptr; }

}  // namespace proxlag
