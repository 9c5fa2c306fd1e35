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
    /// Spreads column k into work_ and lists row k of L, children first, in stack_ from the returned index.
    int spread_column(const UpperColumns& matrix, const EliminationTree& tree, int k);

    int size_ = 0;
    std::vector<std::int64_t> starts_, ends_;
    std::vector<int> rows_, visited_, stack_;
    std::vector<double> entries_, inverse_pivots_, work_;
};

}  // namespace proxlag
