// The generalised Jacobian of the whole prox of g. On a separable term's piece it is 1 / (1 + step
// curvature), or zero for a variable that a bound or a kink holds.
#include <algorithm>

#include "problem/nonsmooth_sum.hpp"
#include "support/numeric.hpp"

namespace proxlag {

bool NonsmoothSum::has_prox_jacobian() const {
    return std::ranges::all_of(blocks_, [](const Block& block) {
        return block.has_pieces() || block.takes_differences || block.function->has_prox_jacobian();
    });
}

void NonsmoothSum::linearise_prox(const ProxPoint& point) {
    const VectorView& x = point.x;
    linearised_input_ = point.z;
    linearised_step_ = point.step;
    prox_slopes_ = (x.array() > lower_.array() && x.array() < upper_.array()).cast<double>();
    for (Block& block : blocks_) {
        if (block.has_pieces()) {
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

void NonsmoothSum::multiply_by_difference(Block& block, double step) {
    const double length = std::sqrt(epsilon) * block.linearised_input.norm() / block.scratch.norm();
    if (!std::isnormal(length)) return static_cast<void>(block.product.setZero());
    block.scratch = block.linearised_input + length * block.scratch;
    block.bounded ? block.function->bounded_prox(block.scratch, step, block.lower, block.upper, block.product)
                  : block.function->prox(block.scratch, step, block.product);
    block.product = (block.product - block.linearised_output) / length;
}

void NonsmoothSum::multiply_prox_jacobian(const ProxPoint& point, ConstVectorRef v, VectorRef out) {
    if (point.step != linearised_step_ || !same_bits(point.z, linearised_input_)) linearise_prox(point);
    out = prox_slopes_.cwiseProduct(v);
    for (Block& block : blocks_) {
        if (block.has_pieces()) continue;
        block.gather(v, block.scratch);
        const double step = linearised_step_ * weight_ * square(block.unit);
        const ProxPoint own{block.linearised_input, block.linearised_output, block.lower, block.upper, step};
        block.takes_differences ? multiply_by_difference(block, step)
                                : block.function->multiply_prox_jacobian(own, block.scratch, block.product);
        for (Index k = 0; const Index j : *block.variables) out[j] = block.product[k++] / block.unit;
    }
}

}  // namespace proxlag
