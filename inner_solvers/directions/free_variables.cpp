#include "inner_solvers/directions/free_variables.hpp"

#include <algorithm>

namespace proxlag {

void FreeVariables::resize(Index size) {
    pieces_.resize(size);
    for (Vector* vector : {&mask, &slopes, &curvatures, &lower_, &upper_}) vector->resize(size);
}

void FreeVariables::find(Regularizer& g, ConstVectorRef x, ConstVectorRef gradient) {
    g.pieces(x, pieces_.data());
    count_ = 0;
    for (Index j = 0; j < x.size(); ++j) {
        const Piece& piece = pieces_[j];
        lower_[j] = piece.kink > 0 && x[j] >= 0 ? std::max(piece.lower, 0.0) : piece.lower;
        upper_[j] = piece.kink > 0 && x[j] <= 0 ? std::min(piece.upper, 0.0) : piece.upper;
        const double slope = gradient[j] + piece.slope + std::copysign(piece.kink, x[j]);
        // A tiny step can fail to lift a variable off its bound, so the slope has a say too.
        const bool is_free =
            (x[j] > lower_[j] && x[j] < upper_[j]) || (slope < 0 ? x[j] < upper_[j] : x[j] > lower_[j]);
        count_ += is_free ? 1 : 0;
        mask[j] = is_free ? 1 : 0;
        slopes[j] = is_free ? slope : 0;
        curvatures[j] = is_free ? piece.curvature : 0;
    }
}

}  // namespace proxlag
