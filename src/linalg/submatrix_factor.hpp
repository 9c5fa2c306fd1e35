// A(S, S) = L D L' for a set S of kept rows, in the order of the whole matrix. Fill comes from paths through
// earlier nodes, so L has no entry that the whole factor lacks: Rose, Tarjan and Lueker, "Algorithmic aspects
// of vertex elimination on graphs", SIAM J. Comput. 5 (1976).
#pragma once

#include <vector>

#include "linalg/simplicial_ldlt.hpp"
#include "linalg/supernodal_ldlt.hpp"

namespace proxlag {

using Mask = std::vector<unsigned char>;

/// Factors principal submatrices of one matrix, each by the method that its predicted fill calls for.
/// A small one is cut out and pays only for its own fill. A large one keeps the pattern of the whole, with
/// the identity in the rows that it lacks, and so needs no analysis of its own.
class SubmatrixFactor {
public:
    void reserve(const UpperColumns& whole, const EliminationTree& tree);
    /// Takes the off-diagonal entries of the `kept` rows and columns.
    void load(const UpperColumns& whole, const Mask& kept);
    /// As Ldlt::factor, with these entries on the diagonal.
    bool factor(ConstVectorRef diagonal, Index negatives);
    /// x has the whole matrix's size. Its entries that were not kept become zero.
    void solve_in_place(VectorRef x);

    /// Whether later factors have twice the digits.
    void set_extended(bool is_extended);
    [[nodiscard]] bool is_extended() const { return is_extended_; }

    /// About how many solves take as long as a factorisation. Zero where there is little to choose.
    [[nodiscard]] Index solves_per_factorisation() const;

private:
    void copy_whole(const UpperColumns& whole);
    void cut_out(const UpperColumns& whole);
    Ldlt& ldlt() { return is_supernodal_ ? static_cast<Ldlt&>(supernodal_) : simplicial_; }

    UpperColumns matrix_;
    Mask kept_;
    /// The rows of the whole that a cut-out matrix has, and where each row of the whole is in it.
    std::vector<int> members_, places_;
    Vector work_;
    bool is_whole_ = true;

    EliminationTree tree_;
    SimplicialLdlt simplicial_;
    SupernodalLdlt supernodal_;
    bool may_be_supernodal_ = false, is_supernodal_ = false, is_extended_ = false;
    /// An analysis may be stopped half way.
    bool has_tree_ = true, is_analysed_ = false;
};

}  // namespace proxlag
