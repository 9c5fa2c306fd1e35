#include "sensitivity/term_near_solution.hpp"

#include "support/text.hpp"

namespace proxlag {
namespace {

/// A part of the point or of the gradient counts as at least this fraction of the whole.
constexpr double least_share_of_whole = 1e-2;

}  // namespace

struct TermNearSolution::Parameters {
    /// A nonconvex term's prox jumps away under a long step, so that is cut by this factor, up to so many
    /// times.
    static constexpr double step_factor = 4;
    static constexpr int most_cuts = 20;
    /// A prox that moves the solution by more than this fraction of the gradient step has jumped.
    static constexpr double largest_move = 1e-3;
    /// Relative to the input.
    static constexpr double difference_step = 1e-6;
    /// A larger relative error of an inexact prox would show in its differences.
    static constexpr double largest_error = 1e-12;
};

double balanced_step(ConstVectorRef point, ConstVectorRef slopes, const SolutionPoint& solution) {
    return std::max(max_norm(point), least_share_of_whole * solution.point_size) /
           std::max(max_norm(slopes), least_share_of_whole * solution.slope_size);
}

TermNearSolution::TermNearSolution(const Problem::Term& term, const SolutionPoint& point)
    : lower(point.problem.lower(term.variables)),
      upper(point.problem.upper(term.variables)),
      term_(term.function) {
    if (!term_->accepts_bounds(lower, upper)) {
        lower.setConstant(-infinity);
        upper.setConstant(infinity);
    }
    is_bounded_ = lower.array().isFinite().any() || upper.array().isFinite().any();
    const Vector x = point.x(term.variables);
    const Vector slopes = point.gradient(term.variables);
    const double largest_move =
        Parameters::largest_move * std::max(max_norm(slopes), least_share_of_whole * point.slope_size);
    const std::string name = point.problem.variable_name(term.variables[0]);
    map.image.resize(x.size());
    const auto stays = [&] {
        map.z = x - step * slopes;
        prox(*term_, map.z, map.image);
        return max_norm(map.image - x) <= step * largest_move;
    };
    step = balanced_step(x, slopes, point);
    for (int cuts = 0; !stays(); step /= Parameters::step_factor) {
        if (++cuts > Parameters::most_cuts)
            reject("the solution is not accurate enough for derivatives through the term of ", name);
    }
    if (!term_->is_convex()) {
        step /= Parameters::step_factor;
        stays();
    }
    if (term_->is_inexact() && step * term_->last_prox().error > Parameters::largest_error * max_norm(map.z))
        reject("the term of ", name, " has an inexact prox, so there are no derivatives through it");

    map.apply = [this](ConstVectorRef z, VectorRef image) { prox(*term_, z, image); };
    if (term_->has_prox_jacobian()) {
        map.multiply = [this](ConstVectorRef v, VectorRef out) {
            term_->multiply_prox_jacobian({map.z, map.image, lower, upper, step}, v, out);
        };
    }
    if (const std::optional<ConicForm> form = term_->conic_form(); form && form->matrix == nullptr)
        map.group_size = form->group_size;
}

double TermNearSolution::prox(Regularizer& term, ConstVectorRef z, VectorRef image) const {
    term.set_accuracy({});
    const double value =
        is_bounded_ ? term.bounded_prox(z, step, lower, upper, image) : term.prox(z, step, image);
    return value + (image - z).squaredNorm() / (2 * step);
}

TermNearSolution::Derivative TermNearSolution::differentiate(
    double input, const std::function<std::shared_ptr<Regularizer>(double)>& changed) {
    const double move = Parameters::difference_step * (input != 0 ? std::abs(input) : 1);
    Derivative difference{Vector::Zero(map.z.size()), 0};
    Vector image(map.z.size());
    double width = 0;
    for (const double sign : {1.0, -1.0}) {
        std::shared_ptr<Regularizer> term = changed(input + sign * move);
        const bool is_valid =
            term &&
            (!is_bounded_ || ((lower.array() <= upper.array()).all() && term->accepts_bounds(lower, upper)));
        if (!is_valid) term = changed(input);
        width += is_valid ? move : 0;
        difference.of_envelope += sign * prox(*term, map.z, image);
        difference.of_prox += sign * image;
    }
    return {difference.of_prox / width, difference.of_envelope / width};
}

TermNearSolution::Derivative TermNearSolution::by_argument(const model::BuiltModel::TermRecipe& recipe,
                                                           Index position) {
    Vector arguments = Eigen::Map<const Vector>(recipe.used.data(), count(recipe.used));
    if (std::isinf(arguments[position])) return {Vector::Zero(map.z.size()), 0};
    return differentiate(arguments[position], [&](double value) -> std::shared_ptr<Regularizer> {
        arguments[position] = value;
        try {
            return recipe.factory(arguments);
        } catch (const InputError&) {
            return nullptr;
        }
    });
}

TermNearSolution::Derivative TermNearSolution::by_bound(Index entry, bool is_upper) {
    double& bound = (is_upper ? upper : lower)[entry];
    const Restorer unchanged(bound);
    return differentiate(bound, [&](double value) {
        bound = value;
        return term_;
    });
}

}  // namespace proxlag
