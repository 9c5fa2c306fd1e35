#include "sensitivity/solution_derivatives.hpp"

#include "problem/validation.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

/// A fit is corrected by a relative step between these. A longer one would lead to another solution.
constexpr double least_correction = 1e-6, longest_correction = 1e-2;

struct BoundPart {
    Vector Problem::*bounds;
    Vector ProblemChange::*change;
    const char* name;
};
constexpr std::array<BoundPart, 4> bound_parts{
    {{&Problem::lower, &ProblemChange::lower, "lower"},
     {&Problem::upper, &ProblemChange::upper, "upper"},
     {&Problem::constraint_lower, &ProblemChange::constraint_lower, "constraint_lower"},
     {&Problem::constraint_upper, &ProblemChange::constraint_upper, "constraint_upper"}}};

void check_values(const Vector& values, Index size, const std::string& name) {
    if (values.size() != 0 && values.size() != size)
        reject(name, " has ", values.size(), " entries, not ", size);
    if (!all_finite(values)) reject(name, " must be finite");
}

Vector gradient_at(Problem& function, const Vector& point) {
    Vector gradient(point.size());
    function.objective(point);
    function.gradient(point, gradient);
    return gradient;
}

}  // namespace

Sensitivity::Implementation::Implementation(std::shared_ptr<ParametricForm> form, const Result& result)
    : Implementation(form, result, SolutionPoint(*form, result)) {}

Sensitivity::Implementation::Implementation(std::shared_ptr<ParametricForm>& form, const Result& result,
                                            SolutionPoint&& point)
    : solution{result.x, result.multipliers, result.objective},
      form_(std::move(form)),
      faces_(*form_, point),
      point_(point.variables() + point.own_rows()),
      gradient_(point.gradient) {
    point_ << point.x, point.y.head(point.own_rows());
    for (const auto& bound : form_->bounds)
        followers_.push_back(faces_.input_of(bound.vector, bound.position));
    for (Index k = 0; k < count(form_->arguments); ++k) followers_.push_back(faces_.first_argument() + k);
    if (!point.has_differences())
        exact_.emplace(faces_, point.kkt_rows(faces_.is_unknown, SolutionPoint::Curvature::exact));
    model::BuiltModel* const model = form_->model();
    if (model == nullptr) return;
    parameter_entries_ = form_->original_model()->parameter_entries();
    squares_ = model->tape().square_count();
    sum_of_squares_ = model->objective(point.x) - model->tape().objective_stage().constants.values[0];
    if (squares_ > 0 && !(exact_ && model->has_quadratic_objective() && model->has_linear_constraints()))
        gauss_newton_.emplace(faces_,
                              point.kkt_rows(faces_.is_unknown, SolutionPoint::Curvature::gauss_newton));
}

std::optional<Vector> Sensitivity::Implementation::corrected_fit() {
    if (!gauss_newton_ || !exact_ || faces_.size > solution.x.size() || !form_->problem().nonsmooth.empty())
        return std::nullopt;
    for (Index j = 0; j < faces_.size; ++j) {
        if (!exact_->determines(j)) return std::nullopt;
    }
    const Vector x = solution.x - exact_->solve(faces_.b * gradient_);
    const bool is_wanted =
        ((x - solution.x).array().abs() > least_correction * x.array().abs()).any() &&
        max_norm(x - solution.x) <= longest_correction * max_norm(x) &&
        (x.array() >= problem().lower.array() && x.array() <= problem().upper.array()).all();
    return is_wanted ? std::optional(x) : std::nullopt;
}

OptimalitySystem& Sensitivity::Implementation::exact_system() {
    if (!exact_)
        reject(
            "this needs second derivatives, which differences cannot give; give the problem's functions "
            "first ones");
    return *exact_;
}

void Sensitivity::Implementation::require_unique(OptimalitySystem& system, Index entry) const {
    if (system.determines(entry)) return;
    if (entry < faces_.variables) {
        reject("the optimality conditions are singular, and do not determine ",
               problem().variable_name(entry), "; add curvature or a constraint that does");
    }
    reject("the multiplier of ", problem().constraint_name(entry - faces_.variables),
           " is not unique, since the active rows are dependent");
}

Vector Sensitivity::Implementation::value_of(const std::string& parameter) const {
    const model::BuiltModel::Parameter& wanted = form_->parameter(parameter);
    Index first = 0;
    for (const auto* each = form_->original_model()->parameters.data(); each != &wanted; ++each)
        first += each->shape.size();
    return parameter_entries_.segment(first, wanted.shape.size());
}

std::pair<Problem&, Vector> Sensitivity::Implementation::lagrangian(
    const std::vector<std::string>& parameters) {
    model::BuiltModel& function = form_->lagrangian(parameters);
    if (function.inexact_derivatives() != nullptr && function.inexact_derivatives()->has_differences())
        reject("derivatives by a parameter need those of the external function that it enters");
    function.set_parameter_entries(parameter_entries_);
    Vector point(function.variable_count());
    Index next = point_.size() + count(followers_);
    point.head(next) << point_, faces_.prices(followers_);
    for (const std::string& name : parameters) {
        const Vector value = value_of(name);
        point.segment(std::exchange(next, next + value.size()), value.size()) = value;
    }
    return {function, std::move(point)};
}

SolutionValues Sensitivity::Implementation::product(const ProblemChange& change) {
    OptimalitySystem& system = exact_system();
    Vector inputs = Vector::Zero(faces_.prices.size());
    double objective = 0;
    for (const auto& [bounds, part, name] : bound_parts) {
        check_values(change.*part, (problem().*bounds).size(), name);
        for (Index k = 0; k < (change.*part).size(); ++k) {
            const Index input = faces_.input_of(bounds, k);
            inputs[input] = (change.*part)[k];
            objective += inputs[input] != 0 ? inputs[input] * faces_.prices[input] : 0;
        }
    }
    Vector functions = Vector::Zero(faces_.size);
    for (const auto& [name, move] : change.parameters) {
        check_values(move, form_->parameter(name).shape.size(), "the change of '" + name + "'");
        if (move.size() == 0) continue;
        const auto [function, point] = lagrangian({name});
        Vector direction = Vector::Zero(point.size());
        direction.tail(move.size()) = move;
        objective += gradient_at(function, point).tail(move.size()).dot(move);
        const Vector changes = lagrangian_hessian_product(function, point, Vector(), direction);
        functions.head(point_.size()) += changes.head(point_.size());
        inputs(followers_) += changes.segment(point_.size(), count(followers_));
    }
    Vector right(faces_.size);
    plain_product(faces_.e, inputs, right);
    Vector w = system.solve(right - faces_.b * functions);
    if (!all_finite(w)) reject("the problem has no derivative by this parameter at its present value");
    for (Index k = 0; k < w.size(); ++k) w[k] = system.determines(k) ? w[k] : not_a_number;
    return {w.head(solution.x.size()), w.segment(faces_.variables, solution.multipliers.size()),
            sense() * objective};
}

ProblemChange Sensitivity::Implementation::transposed_product(const SolutionValues& weights,
                                                              const std::vector<std::string>& parameters) {
    OptimalitySystem& system = exact_system();
    check_values(weights.x, solution.x.size(), "the weight of x");
    check_values(weights.multipliers, solution.multipliers.size(), "the weight of the multipliers");
    Vector right = Vector::Zero(faces_.size);
    right.head(weights.x.size()) = weights.x;
    right.segment(faces_.variables, weights.multipliers.size()) = weights.multipliers;
    for (Index k = 0; k < right.size(); ++k) {
        if (right[k] != 0) require_unique(system, k);
    }
    const Vector adjoint = right.isZero(0) ? right : system.solve_transposed(right);
    const Vector inputs = faces_.e.transpose() * adjoint;
    const double of_objective = sense() * weights.objective;

    ProblemChange gradient;
    for (const auto& [bounds, part, name] : bound_parts) {
        (gradient.*part).resize((problem().*bounds).size());
        for (Index k = 0; k < (gradient.*part).size(); ++k) {
            const Index input = faces_.input_of(bounds, k);
            (gradient.*part)[k] = inputs[input] + of_objective * faces_.prices[input];
        }
    }
    if (parameters.empty()) return gradient;
    const auto [function, point] = lagrangian(parameters);
    Vector direction = Vector::Zero(point.size());
    Index next = point_.size() + count(followers_);
    direction.head(next) << -(faces_.b.transpose() * adjoint).head(point_.size()), inputs(followers_);
    Vector slopes = lagrangian_hessian_product(function, point, Vector(), direction);
    if (of_objective != 0) slopes += of_objective * gradient_at(function, point);
    for (const std::string& name : parameters) {
        const Index size = form_->parameter(name).shape.size();
        if (!all_finite(gradient.parameters[name] = slopes.segment(std::exchange(next, next + size), size)))
            reject("the problem has no derivative by '", name, "' at its present value");
    }
    return gradient;
}

Matrix Sensitivity::Implementation::jacobian(Vector SolutionValues::*part, Index first, Index size,
                                             const std::string& parameter) {
    Matrix result(size, form_->parameter(parameter).shape.size());
    for (Index k = first; k < first + size; ++k)
        require_unique(exact_system(), part == &SolutionValues::x ? k : faces_.variables + k);
    if (size < result.cols()) {
        for (Index k = 0; k < size; ++k) {
            SolutionValues weights;
            weights.*part = Vector::Unit((solution.*part).size(), first + k);
            result.row(k) = transposed_product(weights, {parameter}).parameters[parameter];
        }
        return result;
    }
    for (Index k = 0; k < result.cols(); ++k) {
        const SolutionValues change = product({.parameters = {{parameter, Vector::Unit(result.cols(), k)}}});
        result.col(k) = (change.*part).segment(first, size);
    }
    return result;
}

void Sensitivity::Implementation::covariances(const std::vector<Index>& variables, FitKind kind,
                                              const std::function<void(Index, const Vector&)>& take) {
    const bool is_fit = kind == FitKind::least_squares || (kind == FitKind::automatic && is_sum_of_squares());
    if (is_fit && !is_sum_of_squares()) reject("the objective is not a sum of squares");
    OptimalitySystem& system = is_fit && gauss_newton_ ? *gauss_newton_ : exact_system();
    for (const Index j : variables) require_unique(system, j);
    double scale = 1;
    if (is_fit) {
        const double freedom = system.degrees_of_freedom();
        if (static_cast<double>(squares_) < freedom + 0.5)
            reject(squares_, " squares leave nothing to estimate the noise from, beside ",
                   std::round(freedom), " free variables");
        // The Hessian is 2 J'J.
        scale = 2 * sum_of_squares_ / (static_cast<double>(squares_) - freedom);
    }
    for (Index k = 0; k < count(variables); ++k) take(k, scale * system.solve(faces_.b.col(variables[k])));
}

}  // namespace proxlag
