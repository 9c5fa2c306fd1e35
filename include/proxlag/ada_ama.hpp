#pragma once

#include <functional>
#include <memory>

#include <Eigen/SparseCore>

#include "proxlag/options.hpp"
#include "proxlag/regularizer.hpp"

namespace proxlag {

class AdaptiveStepsize;

/// minimise psi1(x) + psi2(A x), with psi1 locally strongly convex and psi2 convex.
struct SplitProblem {
    /// Sets x to the minimiser of psi1(x) + <slope, x>.
    std::function<void(ConstVectorRef slope, VectorRef x)> minimise_first;
    std::shared_ptr<Regularizer> second;
    Eigen::SparseMatrix<double> matrix;
};

/// The adaptive alternating minimisation algorithm of Latafat, Themelis and Patrinos (2024): adapg on the
/// dual of a SplitProblem. It needs neither the norm of A nor a line search.
class AdaAma {
public:
    explicit AdaAma(SplitProblem problem, const Options::Inner::Adapg& options = {});
    ~AdaAma();

    /// Begins at these multipliers. Nothing else is valid until the first step.
    void start(ConstVectorRef y, double first_step);
    void step();
    /// Steps until residual() is within the tolerance. Returns whether it is.
    bool solve(double tolerance, Index max_iterations = 100000);

    /// x minimises psi1 + <A'y, x>, and y is a subgradient of psi2 at z. So x is optimal if A x = z.
    [[nodiscard]] const Vector& x() const { return x_; }
    [[nodiscard]] const Vector& y() const { return y_; }
    [[nodiscard]] const Vector& z() const { return z_; }
    /// The maximum norm of A x - z.
    [[nodiscard]] double residual() const;
    /// The duality gap, which bounds how far the objective at x is above the least.
    double gap();
    /// psi2(A x)
    double second_value();

private:
    void minimise_in_x();

    SplitProblem problem_;
    Eigen::SparseMatrix<double, Eigen::RowMajor> by_rows_;
    std::unique_ptr<AdaptiveStepsize> stepsize_;
    Vector x_, y_, z_, image_, slope_, shifted_, last_y_, last_image_;
    double value_at_z_ = 0;
};

}  // namespace proxlag
