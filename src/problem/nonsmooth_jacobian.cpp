// The generalised Jacobian of the whole prox of g. On a separable term's piece it is 1 / (1 + step
// curvature), or zero for a variable that a bound or a kink holds.
#include <algorithm>

#include "problem/nonsmooth_sum.hpp"
#include "problem/prox_jacobian.hpp"
#include "proxlag/inner_solver.hpp"
#include "support/numeric.hpp"

namespace proxlag {

bool NonsmoothSum::has_prox_jacobian() const {
    return std::ranges::all_of(blocks_, [](const Block& block) {
        return block.function->has_pieces() || jacobian_of(*block.function) != nullptr;
    });
}

void NonsmoothSum::linearise_prox(const ProxStep& point) {
    const Vector& x = point.x_bar;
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
        // The same operations as gave the prox its input, so that a matrix term can reuse its decomposition.
        for (Index k = 0; const Index j : *block.variables)
            block.linearised_input[k++] = block.unit * (point.x[j] - point.step * point.gradient[j]);
    }
}

void NonsmoothSum::multiply_prox_jacobian(ConstVectorRef v, VectorRef out) {
    out = prox_slopes_.cwiseProduct(v);
    for (Block& block : blocks_) {
        ProxJacobian* const jacobian = block.function->has_pieces() ? nullptr : jacobian_of(*block.function);
        if (jacobian == nullptr) continue;
        block.gather(v, block.scratch);
        const double step = linearised_step_ * weight_ * square(block.unit);
        jacobian->multiply_jacobian(
            {block.linearised_input, block.linearised_output, block.lower, block.upper, step}, block.scratch,
            block.product);
        for (Index k = 0; const Index j : *block.variables) out[j] = block.product[k++] / block.unit;
    }
}

}  // namespace proxlag
