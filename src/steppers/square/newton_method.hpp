// Newton's method for as many equations as free variables, with an LU factorisation:
//     J d = -r(x),   x+ = x + t d, kept inside the bounds,
// where t is halved until the residual falls, or the next correction with the same factor is shorter:
// |J^-1 r(x+)| < |d|. That is Deuflhard's natural monotonicity test. Neither it nor the step depends on the
// scales of the rows, and J's condition number is not squared, as it is under a penalty.
#pragma once

#include <memory>

#include "problem/iterate.hpp"

namespace proxlag {

class NewtonMethod {
public:
    explicit NewtonMethod(AugmentedLagrangian& lagrangian);
    NewtonMethod(const NewtonMethod&) = delete;
    NewtonMethod& operator=(const NewtonMethod&) = delete;
    ~NewtonMethod();

    void start(const Iterate& iterate);
    /// False if the Jacobian is singular or undefined at x.
    bool factor();
    /// Whether the last factor is more than round-off away from a singular one. Dependent rows would give
    /// huge multipliers, whose terms can cancel any gradient.
    [[nodiscard]] bool is_regular() const { return is_regular_; }
    /// Those that make x stationary, for an objective of this weight. It needs the factor.
    void find_multipliers(double weight, VectorRef multipliers);
    /// False if no step passes the test.
    bool step();

    [[nodiscard]] const Vector& x() const { return x_; }
    [[nodiscard]] double step_length() const { return step_length_; }
    [[nodiscard]] double residual() const;

private:
    struct Parameters;
    struct Factor;

    /// The scaled residuals of the equations. False if they are undefined.
    bool find_residuals(const Vector& x);
    /// Of the free variables: each one's size, or its unit if that is larger.
    [[nodiscard]] Vector sizes() const;
    void move_within_bounds(const Vector& direction);

    AugmentedLagrangian& lagrangian_;
    std::unique_ptr<Factor> factor_;
    std::vector<Index> free_, equations_;
    /// Each row's position among the equations, or -1.
    std::vector<int> positions_;
    Vector x_, trial_, row_scales_, residuals_;
    double step_length_ = 0;
    bool is_regular_ = false;
};

}  // namespace proxlag
