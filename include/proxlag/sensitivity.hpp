#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "proxlag/types.hpp"

namespace proxlag {

/// A change of what a solution depends on, or a gradient by that. An empty vector counts as zeros.
struct ProblemChange {
    /// By name. A matrix's entries come row after row.
    std::map<std::string, Vector> parameters{};
    /// Of the bounds, in addition to what the parameters do to them.
    Vector lower{}, upper{}, constraint_lower{}, constraint_upper{};
};

/// A solution, a change of one, or weights on its entries. An empty vector counts as zeros.
struct SolutionValues {
    Vector x{}, multipliers{};
    double objective = 0;
};

/// What an objective is to a statistician. `automatic` is `least_squares` for a sum of squares alone.
enum class FitKind { automatic, least_squares, likelihood };

/// The derivatives of one solution, from Solver::sensitivity(). Later solves do not change it. It must not
/// outlive the problem, or be used while that solver runs. Each method throws InputError if what it is asked
/// for does not exist, and names the cause.
class Sensitivity {
public:
    class Implementation;
    explicit Sensitivity(std::unique_ptr<Implementation> implementation);
    Sensitivity(Sensitivity&&) noexcept;
    Sensitivity& operator=(Sensitivity&&) noexcept;
    ~Sensitivity();

    /// Each has a column for each entry of the parameter.
    Matrix jacobian(std::string_view variable, const std::string& parameter);
    Matrix multiplier_jacobian(std::string_view constraint, const std::string& parameter);
    Vector objective_gradient(const std::string& parameter);

    /// The first-order change of the solution. An entry that is not unique is NaN.
    SolutionValues product(const ProblemChange& change);
    /// The gradient of a weighted sum of the solution's entries, by these parameters and by all bounds.
    ProblemChange transposed_product(const SolutionValues& weights,
                                     const std::vector<std::string>& parameters);
    /// The first-order estimate of the solution at these values of parameters.
    SolutionValues update(const std::map<std::string, Vector>& parameters);

    /// Of the entries of these variables together. For least squares it is RSS / (N - n) times the inverse of
    /// J'J, and else the inverse Hessian; both on the null space of the active constraints.
    Matrix covariance(const std::vector<std::string>& variables, FitKind kind = FitKind::automatic);
    /// The roots of its diagonal.
    Vector standard_errors(std::string_view variable, FitKind kind = FitKind::automatic);
    [[nodiscard]] bool is_sum_of_squares() const;

    /// The rows, bounds and terms that are active with no multiplier, or nearly so. If there are any, the
    /// derivatives may hold for changes in some directions only.
    [[nodiscard]] const std::vector<std::string>& weakly_active() const;

private:
    std::unique_ptr<Implementation> implementation_;
};

}  // namespace proxlag
