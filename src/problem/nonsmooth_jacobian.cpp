// The generalised Jacobian of the whole prox of g. On a separable term's piece it is 1 / (1 + step
// curvature), or zero for a variable that a bound or a kink holds.
#include <algorithm>

#include "problem/nonsmooth_sum.hpp"
#include "support/numeric.hpp"

namespace proxlag {

bool NonsmoothSum::has_prox_jacobian() const {
    return std::ranges::all_of(blocks_, [](const Block& block) {
        return block.function->has_pieces() || block.function->has_prox_jacobian();
    });
}

void NonsmoothSum::linearise_prox(const ProxPoint& point) {
    const VectorView& x = point.x;
    linearised_input_ = point.z;
    linearised_step_ = point.step;
    prox_slopes_ = (x.array() > lower_.array() && x.array() < upper_.array()).cast<double>();
    for (Block& block : blocks_) {
        if (block.function->has_pieces()) {
            const Piece* piece = pieces_of(block, x).data();
            for (const Index j : *block.variables) {
                const Slopes slopes = slopes_at(*piece, x[j]);
                prox_slopes_[j] *= slopes.least == slopes.most ? 1 / (1 + point.step * piece->curvature) : 0;
                ++piece;
            }
            continue;
        }
        for (Vector* vector : {&block.linearised_input, &block.linearised_output, &block.product})
            vector->resize(block.input.size());
        block.gather(x, block.linearised_output);
        block.gather(point.z, block.linearised_input);
    }
}

void NonsmoothSum::multiply_prox_jacobian(const ProxPoint& point, ConstVectorRef v, VectorRef out) {
    if (point.step != linearised_step_ || !same_bits(point.z, linearised_input_)) linearise_prox(point);
    out = prox_slopes_.cwiseProduct(v);
    for (Block& block : blocks_) {
        if (block.function->has_pieces()) continue;
        block.gather(v, block.scratch);
        const double step = linearised_step_ * weight_ * square(block.unit);
        block.function->multiply_prox_jacobian(
            {block.linearised_input, block.linearised_output, block.lower, block.upper, step}, block.scratch,
            block.product);
        for (Index k = 0; const Index j : *block.variables) out[j] = block.product[k++] / block.unit;
    }
}

}  // namespace proxlag
