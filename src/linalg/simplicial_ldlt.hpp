// The up-looking method: with a the part of column k above the diagonal, row k of L is l', where
//     L D l = a,  D_kk = A_kk - l'D l,
// and the elimination tree gives the pattern of l. T. A. Davis, "Algorithm 849: a concise sparse Cholesky
// factorization package", ACM TOMS 31 (2005).
#pragma once

#include "linalg/double_double.hpp"
#include "linalg/ldlt.hpp"

namespace proxlag {

/// Builds L one row at a time. The fastest way while its columns are short.
class SimplicialLdlt final : public Ldlt {
public:
    void reserve(const UpperColumns& matrix, const EliminationTree& tree) override;
    void analyse(const UpperColumns& matrix, const EliminationTree& tree) override;
    bool factor(const UpperColumns& matrix, const EliminationTree& tree, int negatives) override;
    void solve_in_place(double* x) override;

    /// Whether the next factors are to have twice the digits, which takes about four times as long.
    void set_extended(bool is_extended);

private:
    template <class Number>
    struct Values {
        std::vector<Number> entries, inverse_pivots, work;
    };
    template <class Number>
    bool eliminate(const UpperColumns& matrix, const EliminationTree& tree, int negatives,
                   Values<Number>& values);
    template <class Number>
    void substitute(const Values<Number>& values, Number* x) const;
    bool factor_extended(const UpperColumns& matrix, const EliminationTree& tree, int negatives);
    void solve_extended(double* x);

    /// Lists the columns of row k of L, each after those that it depends on.
    void list_row(const UpperColumns& matrix, const EliminationTree& tree, int k);

    /// Those lists, kept for the next factorisation with this pattern.
    std::vector<std::int64_t> row_starts_;
    std::vector<int> columns_;
    int listed_rows_ = 0;
    int size_ = 0;
    std::vector<std::int64_t> starts_, ends_;
    std::vector<int> rows_, visited_, stack_;
    Values<double> plain_;
    Values<DoubleDouble> extended_;
    bool is_extended_ = false;
};

}  // namespace proxlag
