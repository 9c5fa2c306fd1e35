// The Jacobian of a problem that gives only J'v, from few such products. Rows that share no variable share a
// product: Curtis, Powell and Reid, "On the estimation of sparse Jacobian matrices", J. Inst. Math. Appl. 13
// (1974). A linear row needs none. Both are inferred from a random point, and may be wrong, so this matrix
// only guides the steps.
#pragma once

#include "proxlag/problem.hpp"
#include "support/budget.hpp"

namespace proxlag {

class JacobianProbe {
public:
    /// The entries are dense, so the problem must be small.
    static bool suits(const Problem& problem);

    JacobianProbe(Problem& problem, Budget& budget);

    /// Forgets what was learnt in the last solve.
    void restart() { is_surveyed_ = false; }
    /// The entries column after column. The problem's functions were last evaluated at x, and gave `rows`.
    void measure(const Vector& x, const Vector& rows, VectorRef entries);

private:
    struct Parameters;

    void survey(const Vector& x);
    /// Sets product_ to J'weights_.
    void multiply(const Vector& x);
    void measure_singly(const Vector& x);
    void assign_colours();
    /// False if a row has shown an entry that the pattern lacks.
    bool measure_by_colours(const Vector& x);
    /// Takes back the rows whose values have not followed their constant gradients.
    void check_linear_rows(const Vector& x, const Vector& rows);

    Problem& problem_;
    Budget& budget_;
    /// J', at the point last measured.
    Matrix gradients_;
    Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic> pattern_, taken_;
    /// A row that is known to be linear has none.
    static constexpr Index no_colour = -1;
    std::vector<Index> colours_;
    Index colour_count_ = 0;
    /// Whether the row's gradient has been the same wherever it was measured.
    std::vector<bool> is_constant_;
    Vector weights_, product_, nearby_, first_x_, first_rows_;
    bool is_surveyed_ = false;
};

}  // namespace proxlag
