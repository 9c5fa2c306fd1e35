#pragma once

#include "proxlag/sensitivity.hpp"
#include "sensitivity/optimality_system.hpp"

namespace proxlag {

/// Reads all that it needs of the problem's present state when it is made.
class Sensitivity::Implementation {
public:
    Implementation(std::shared_ptr<ParametricForm> form, const Result& result);

    /// In the flat valley of a fit, a point that meets the tolerances may have few right digits. This is the
    /// point after a step of Newton's, if the fit has no rows or terms and that is so.
    std::optional<Vector> corrected_fit();

    SolutionValues product(const ProblemChange& change);
    ProblemChange transposed_product(const SolutionValues& weights,
                                     const std::vector<std::string>& parameters);
    /// Of `size` variables or multipliers from `first` on, by whichever products are fewer.
    Matrix jacobian(Vector SolutionValues::*part, Index first, Index size, const std::string& parameter);
    /// The entries that it had at the solution.
    [[nodiscard]] Vector value_of(const std::string& parameter) const;

    /// Calls take(k, column) with the covariance of each of these variables with all of x.
    void covariances(const std::vector<Index>& variables, FitKind kind,
                     const std::function<void(Index, const Vector&)>& take);

    [[nodiscard]] const Problem& problem() const { return form_->original(); }
    [[nodiscard]] const Faces& faces() const { return faces_; }
    [[nodiscard]] bool is_sum_of_squares() const { return squares_ > 0; }

    const SolutionValues solution;

private:
    Implementation(std::shared_ptr<ParametricForm>& form, const Result& result, SolutionPoint&& point);

    OptimalitySystem& exact_system();
    void require_unique(OptimalitySystem& system, Index entry) const;
    /// The parametric Lagrangian at the solution, and its point (x, y, prices, p).
    std::pair<Problem&, Vector> lagrangian(const std::vector<std::string>& parameters);
    [[nodiscard]] double sense() const { return problem().negated_objective ? -1 : 1; }

    std::shared_ptr<ParametricForm> form_;
    Faces faces_;
    /// x and y of the lowered problem, the Lagrangian's gradient, and the entries of all parameters.
    Vector point_, gradient_, parameter_entries_;
    /// The input that each follower of the parametric Lagrangian is.
    std::vector<Index> followers_;
    /// The first is empty without second derivatives, and the second where it would be the same or of no use.
    std::optional<OptimalitySystem> exact_, gauss_newton_;
    Index squares_ = 0;
    double sum_of_squares_ = 0;
};

}  // namespace proxlag
