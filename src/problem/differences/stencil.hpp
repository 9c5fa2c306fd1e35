#pragma once

// One difference for each entry of a sparse Jacobian, with given steps. Columns that share no row move
// together: Curtis, Powell and Reid, "On the estimation of sparse Jacobian matrices", J. Inst. Math. Appl. 13
// (1974). No point leaves the bounds, or lands on one, where a function is often undefined.

#include <functional>
#include <span>
#include <vector>

#include "linalg/sparse.hpp"

namespace proxlag {

class Stencil {
public:
    using Function = std::function<void(ConstVectorRef x, VectorRef out)>;
    using Group = std::vector<Index>;
    Stencil(Function function, const Sparsity& pattern, Index rows, Index columns);

    /// The entries are in order column after column.
    [[nodiscard]] Sparsity pattern() const;
    [[nodiscard]] std::span<const int> entries(Index j) const {
        return {numbers_.data() + matrix_.outerIndexPtr()[j],
                numbers_.data() + matrix_.outerIndexPtr()[j + 1]};
    }
    [[nodiscard]] Index row(Index entry) const { return matrix_.innerIndexPtr()[entry]; }
    [[nodiscard]] bool is_fixed(Index j) const { return !(lower[j] < upper[j]); }

    /// Each measures the columns with a positive step, and leaves the others' entries as they are. The first
    /// takes one call, and the second two for a parabola.
    void forward(const Group& group);
    void central(const Group& group);
    /// The values at x + moves, less those at x.
    const Vector& change(ConstVectorRef moves);

    std::vector<Group> groups;
    /// The caller sets these. `values` are those at x.
    Vector x, values, lower, upper, steps;
    /// For each entry; `changes` is the largest change of the value that was seen.
    Vector slopes, curvatures, changes;
    /// For each column, the length of the move that was made, and whether it was made both ways.
    Vector moves_made;
    std::vector<bool> is_two_sided;

private:
    void colour_columns();
    /// Towards the side with more room.
    [[nodiscard]] double first_move(Index j) const;
    /// Rounds the moves of the group to what x can make, and evaluates. False if there is none.
    bool evaluate(const Group& group, Vector& moves, Vector& out);
    /// Turns the moves of columns that are undefined on one side to the other. False if there is none.
    bool avoid_undefined_side(const Group& group);

    Function function_;
    SparseMatrix matrix_;
    /// 0, 1, 2 and so on, one for each entry.
    std::vector<int> numbers_;
    Vector point_, first_moves_, second_moves_, first_, second_;
};

}  // namespace proxlag
