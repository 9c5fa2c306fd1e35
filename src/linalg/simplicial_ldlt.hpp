// The up-looking method: with a the part of column k above the diagonal, row k of L is l', where
//     L D l = a,  D_kk = A_kk - l'D l,
// and the elimination tree gives the pattern of l. T. A. Davis, "Algorithm 849: a concise sparse Cholesky
// factorization package", ACM TOMS 31 (2005).
#pragma once

#include "linalg/ldlt.hpp"

namespace proxlag {

/// Builds L one row at a time. The fastest way while its columns are short.
class SimplicialLdlt final : public Ldlt {
public:
    void reserve(const UpperColumns& matrix, const EliminationTree& tree) override;
    void analyse(const UpperColumns& matrix, const EliminationTree& tree) override;
    bool factor(const UpperColumns& matrix, const EliminationTree& tree, int negatives) override;
    void solve_in_place(double* x) override;

private:
    /// Lists the columns of row k of L, each after those that it depends on.
    void list_row(const UpperColumns& matrix, const EliminationTree& tree, int k);

    /// Those lists, kept for the next factorisation with this pattern.
    std::vector<std::int64_t> row_starts_;
    std::vector<int> columns_;
    int listed_rows_ = 0;
    int size_ = 0;
    std::vector<std::int64_t> starts_, ends_;
    std::vector<int> rows_, visited_, stack_;
    std::vector<double> entries_, inverse_pivots_, work_;
};

}  // namespace proxlag
