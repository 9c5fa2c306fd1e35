#include "inner_solvers/screening.hpp"

#include "problem/nonsmooth_sum.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct Screening::Parameters {
    /// A round costs a whole gradient, so it frees at least this many variables.
    static constexpr Index min_released = 100;
    /// The free set grows geometrically, so that rounds are few.
    static constexpr Index free_per_released = 2;
    /// With more of the variables free, a partial gradient saves too little.
    static constexpr Index max_free_percent = 75;
    /// While a fixed variable violates optimality, the others need only come this much nearer to a solution.
    static constexpr double partial_reduction = 0.1;
};

InnerResult Screening::solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) {
    whole_ = subproblem.curved();
    total_ = {.status = InnerStatus::converged};
    for (InnerRequest part = request; total_.status == InnerStatus::converged; part.keep_memory = true) {
        total_.residual = measure_violations(x);
        if (total_.residual <= request.tolerance) break;
        if (!std::isfinite(total_.residual) ||
            select_free() > x.size() * Parameters::max_free_percent / 100) {
            is_free_.assign(x.size(), true);
            fixed_residual_ = 0;
        }
        part.tolerance = std::max(request.tolerance, Parameters::partial_reduction * fixed_residual_);
        part.max_iterations = request.max_iterations - total_.iterations;
        const InnerResult inner = method_->solve(*this, x, part);
        total_ = {inner.status, total_.iterations + inner.iterations,
                  std::max(inner.residual, fixed_residual_),
                  total_.met_nonconvexity || inner.met_nonconvexity};
        if (std::ranges::count(is_free_, false) == 0) break;
        // A round costs a whole gradient, so it counts, and the loop ends even if the method takes no step.
        total_.iterations = std::min(total_.iterations + 1, request.max_iterations);
        if (total_.iterations == request.max_iterations && total_.status == InnerStatus::converged)
            total_.status = InnerStatus::iteration_limit;
    }
    return total_;
}

double Screening::measure_violations(ConstVectorRef x) {
    pieces_.resize(x.size());
    is_free_.resize(x.size());
    for (Vector* vector : {&violations_, &sorted_violations_, &fixing_gradient_, &gradient_})
        vector->resize(x.size());
    if (!std::isfinite(nonsmooth().value(x))) return infinity;
    whole_->gradient(x, gradient_);
    nonsmooth().pieces(x, pieces_.data());
    double residual = 0;
    for (Index j = 0; j < x.size(); ++j) {
        const auto [least, most] = slopes_at(pieces_[j], x[j]);
        const double violation = std::max(least + gradient_[j], -gradient_[j] - most);
        // A piece that is a single point, as under l0, does not tell what the prox would do.
        const bool is_unknown = pieces_[j].lower == pieces_[j].upper && !whole_->has_only_bounds();
        violations_[j] = least == most || is_unknown ? infinity : violation;
        fixing_gradient_[j] = -2 * clip(0, least, most);
        residual = worse(residual, is_unknown ? infinity : violation);
    }
    return residual;
}

Index Screening::select_free() {
    const Index free_count = (violations_.array() == infinity).count();
    const Index wanted =
        free_count + std::max(Parameters::min_released, free_count / Parameters::free_per_released);
    if (wanted >= violations_.size()) return wanted;
    sorted_violations_ = violations_;
    std::nth_element(sorted_violations_.begin(), sorted_violations_.begin() + wanted,
                     sorted_violations_.end(), std::greater());
    const double cut = sorted_violations_[wanted];
    fixed_residual_ = std::max(0.0, cut);
    // Ties may all be the largest violation, so they are freed together.
    for (Index j = 0; j < violations_.size(); ++j) is_free_[j] = violations_[j] >= cut;
    return std::ranges::count(is_free_, true);
}

void Screening::gradient(ConstVectorRef x, VectorRef out) {
    whole_->partial_gradient(x, is_free_, out);
    for (Index j = 0; j < x.size(); ++j) out[j] = is_free_[j] ? out[j] : fixing_gradient_[j];
}

void Screening::hessian_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) {
    whole_->hessian_product(x, v, out);
    for (Index j = 0; j < x.size(); ++j) out[j] = is_free_[j] ? out[j] : 0;
}

bool Screening::proceed(const InnerIterate& iterate) {
    InnerIterate whole = iterate;
    whole.iteration += total_.iterations;
    whole.residual = std::max(iterate.residual, fixed_residual_);
    return whole_->proceed(whole);
}

}  // namespace proxlag
