#include "inner_solvers/screening.hpp"

#include "core/nonsmooth_sum.hpp"
#include "core/numeric.hpp"

namespace proxlag {
namespace {

constexpr Index fewest_newcomers = 100;
/// While a held variable wants to move, the others need only come this much nearer to a solution.
constexpr double partial_reduction = 0.1;

}  // namespace

InnerResult Screening::solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) {
    whole_ = &dynamic_cast<CurvedSubproblem&>(subproblem);
    total_ = {.status = InnerStatus::converged};
    for (InnerRequest part = request; total_.status == InnerStatus::converged; part.keep_memory = true) {
        total_.residual = survey(x);
        if (total_.residual <= request.tolerance) break;
        if (!std::isfinite(total_.residual) || release() > x.size() * 3 / 4) {
            released_.assign(x.size(), true);
            held_residual_ = 0;
        }
        part.tolerance = std::max(request.tolerance, partial_reduction * held_residual_);
        part.max_iterations = request.max_iterations - total_.iterations;
        const InnerResult inner = method_->solve(*this, x, part);
        total_ = {inner.status, total_.iterations + inner.iterations,
                  std::max(inner.residual, held_residual_),
                  total_.met_nonconvexity || inner.met_nonconvexity};
        if (std::ranges::count(released_, false) == 0) break;
        // A round costs a whole gradient, so it counts, and the loop ends even if the method takes no step.
        if (++total_.iterations >= request.max_iterations && total_.status == InnerStatus::converged)
            total_.status = InnerStatus::iteration_limit;
    }
    return total_;
}

double Screening::survey(ConstVectorRef x) {
    pieces_.resize(x.size());
    released_.resize(x.size());
    for (Vector* vector : {&urges_, &sorted_urges_, &holding_gradient_, &gradient_}) vector->resize(x.size());
    if (!std::isfinite(nonsmooth().value(x))) return infinity;
    whole_->gradient(x, gradient_);
    nonsmooth().pieces(x, pieces_.data());
    double residual = 0;
    for (Index j = 0; j < x.size(); ++j) {
        const auto [least, most] = slopes_at(pieces_[j], x[j]);
        const double urge = std::max(least + gradient_[j], -gradient_[j] - most);
        // A piece that is a single point, as under l0, does not tell what the prox would do.
        const bool is_unknown = pieces_[j].lower == pieces_[j].upper && !whole_->has_only_bounds();
        urges_[j] = least == most || is_unknown ? infinity : urge;
        holding_gradient_[j] = -2 * clip(0, least, most);
        residual = worse(residual, is_unknown ? infinity : urge);
    }
    return residual;
}

Index Screening::release() {
    const Index moving = (urges_.array() == infinity).count();
    const Index wanted = moving + std::max(fewest_newcomers, moving / 2);
    if (wanted >= urges_.size()) return wanted;
    sorted_urges_ = urges_;
    std::nth_element(sorted_urges_.begin(), sorted_urges_.begin() + wanted, sorted_urges_.end(),
                     std::greater());
    const double cut = sorted_urges_[wanted];
    held_residual_ = std::max(0.0, cut);
    // Equals may all be the most urgent, so they go together.
    for (Index j = 0; j < urges_.size(); ++j) released_[j] = urges_[j] >= cut;
    return std::ranges::count(released_, true);
}

void Screening::gradient(ConstVectorRef x, VectorRef out) {
    whole_->partial_gradient(x, released_, out);
    for (Index j = 0; j < x.size(); ++j) out[j] = released_[j] ? out[j] : holding_gradient_[j];
}

bool Screening::proceed(const InnerIterate& iterate) {
    InnerIterate whole = iterate;
    whole.iteration += total_.iterations;
    whole.residual = std::max(iterate.residual, held_residual_);
    return whole_->proceed(whole);
}

}  // namespace proxlag
