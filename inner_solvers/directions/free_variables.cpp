#include "inner_solvers/directions/free_variables.hpp"

#include <algorithm>

namespace proxlag {

void FreeVariables::resize(Index size) {
    pieces_.resize(size);
    for (Vector* vector : {&mask, &slopes, &curvatures, &lower, &upper}) vector->resize(size);
}

void FreeVariables::find(Regularizer& g, ConstVectorRef x, ConstVectorRef gradient, Kinks kinks) {
    g.pieces(x, pieces_.data());
    count_ = 0;
    for (Index j = 0; j < x.size(); ++j) {
        const Piece& piece = pieces_[j];
        const double smooth = gradient[j] + piece.slope;
        const bool leaves_kink =
            x[j] == piece.kink_at && kinks == Kinks::release && std::abs(smooth) > piece.kink;
        const double side = leaves_kink ? -smooth : x[j] - piece.kink_at;
        lower[j] = piece.kink > 0 && side >= 0 ? std::max(piece.lower, piece.kink_at) : piece.lower;
        upper[j] = piece.kink > 0 && side <= 0 ? std::min(piece.upper, piece.kink_at) : piece.upper;
        const double slope = smooth + std::copysign(piece.kink, side);
        // A tiny step can fail to lift a variable off its bound, so the slope has a say too.
        const bool is_free =
            (x[j] > lower[j] && x[j] < upper[j]) || (slope < 0 ? x[j] < upper[j] : x[j] > lower[j]);
        count_ += is_free ? 1 : 0;
        mask[j] = is_free ? 1 : 0;
        slopes[j] = is_free ? slope : 0;
        curvatures[j] = is_free ? piece.curvature : 0;
    }
}

}  // namespace proxlag
