// The pieces of a separable term, read off its prox. If p is the prox at z with the step t, then (z - p) / t
// is a slope of the term at p. So
//     a tiny t gives the slope next to any point;
//     the prox's derivative is 1 / (1 + t curvature), and zero on a kink;
//     with a huge t, a slope just above that of a straight piece leads to the piece's end.
// One call serves all entries. The pieces only guide steps: the certificate does not rest on them.
#pragma once

#include <cmath>
#include <vector>

#include "proxlag/regularizer.hpp"

namespace proxlag {

/// Whether, in a few trials at several scales, no entry of the prox has depended on another.
bool seems_separable(Regularizer& term, Index size);

class ProxProbe {
public:
    explicit ProxProbe(Index size);

    /// Forgets the last solve, since the term may have changed.
    void restart(Regularizer& term);
    /// At a point of the domain. Each piece spans the kink that is nearest to its entry.
    const std::vector<Piece>& pieces(const Vector& x);
    /// A step at which the prox moves x little, but far more than rounding does.
    [[nodiscard]] double moderate_step(const Vector& x, double slope = 0) const;

private:
    struct Parameters;

    /// What the term is like around a point.
    struct Survey {
        Vector point;
        /// Its slopes on either side, which are infinite at the end of the domain.
        Vector left, right;
        /// Where it is smooth. On a kink, `kink_at` is that kink, and elsewhere NaN.
        Vector slope, curvature, kink_at;
        /// The next kinks, where they have shown.
        Vector lower, upper;

        [[nodiscard]] bool is_on_kink(Index j) const { return !std::isnan(kink_at[j]); }
    };

    [[nodiscard]] bool pieces_still_hold(const Vector& x);
    void survey(Survey& found);
    void find_one_sided_slopes(const Vector& x, double side, Vector& slopes);
    void find_local_model(Survey& found);
    void find_next_kinks(const Survey& found, double side, Vector& kinks);
    [[nodiscard]] Piece piece_of(Index j) const;

    Regularizer* term_ = nullptr;
    /// The sizes of x and of the term's slopes.
    double size_ = 1, slope_size_ = 1;
    /// Around x, and around its nearest kinks.
    Survey here_, there_;
    std::vector<Piece> pieces_;
    bool has_pieces_ = false;
    Vector x_, z_, output_, other_output_;
};

}  // namespace proxlag
