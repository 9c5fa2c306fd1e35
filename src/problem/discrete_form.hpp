// What the built-in nonconvex terms and sets tell of their structure, so that a solve can relax them and
// search their branches.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "proxlag/regularizer.hpp"
#include "proxlag/set.hpp"

namespace proxlag {

struct Interval {
    double lower = -infinity, upper = infinity;
};

/// A term as a choice for each variable, or for each group of them.
struct DiscreteForm {
    /// Each variable lies in one of these, which rise. If there are none, each group is zero or is free.
    std::span<const Interval> intervals{};
    /// The variables of a group.
    Index group_size = 1;
    /// Of each run of so many groups, or of all if this is zero, `at_most` are not zero.
    Index groups_per_limit = 0;
    Index at_most = std::numeric_limits<Index>::max();
    /// Of each group that is not zero.
    double cost = 0;
};

class DiscreteTerm {
public:
    virtual ~DiscreteTerm() = default;
    [[nodiscard]] virtual std::optional<DiscreteForm> discrete_form() const { return std::nullopt; }
    /// Whether it is a sum of h(|x_j|) with no finite slope at zero, so that a prox seldom moves a zero.
    [[nodiscard]] virtual bool is_steep_penalty() const { return false; }
    /// The indicator of its domain's convex hull, or null if that is everything or the form tells it.
    [[nodiscard]] virtual std::shared_ptr<Regularizer> hull() const { return nullptr; }
};

inline const DiscreteTerm* as_discrete(const Regularizer& term) {
    return dynamic_cast<const DiscreteTerm*>(&term);
}

inline std::optional<DiscreteForm> discrete_form_of(const Regularizer& term) {
    return as_discrete(term) != nullptr ? as_discrete(term)->discrete_form() : std::nullopt;
}

inline bool is_steep_penalty(const Regularizer& term) {
    return as_discrete(term) != nullptr && as_discrete(term)->is_steep_penalty();
}

/// What a model knows of its rows and callbacks do not.
class KnownRows {
public:
    virtual ~KnownRows() = default;
    /// The variable that a row is, or -1 if it is any other formula.
    [[nodiscard]] virtual Index variable_of_row(Index row) const = 0;
};

/// A set whose boxes are known. Column k of the two matrices holds the bounds of box k.
class BoxUnion : public Set {
public:
    BoxUnion(Matrix lower, Matrix upper) : lower_(std::move(lower)), upper_(std::move(upper)) {}

    [[nodiscard]] const Matrix& lower() const { return lower_; }
    [[nodiscard]] const Matrix& upper() const { return upper_; }
    /// The point of one box that is nearest to z, as an expression that refers to z.
    template <class Point>
    [[nodiscard]] auto projection_on(Index box, const Point& z) const {
        return z.cwiseMax(lower_.col(box)).cwiseMin(upper_.col(box));
    }

private:
    Matrix lower_, upper_;
};

inline const BoxUnion* as_box_union(const Set& set) { return dynamic_cast<const BoxUnion*>(&set); }

}  // namespace proxlag
