// AdaAMA: adaptive proximal gradient on the dual of min psi_1(x) + psi_2(A x).
//     x = argmin psi_1(x) + y'A x,  z = prox_{psi_2 / gamma}(y / gamma + A x),  y <- y + gamma (A x - z)
// Equation numbers are those of Latafat, Themelis and Patrinos, "On the convergence of adaptive first order
// methods: proximal gradient and alternating minimization algorithms" (2024).
#include "proxlag/ada_ama.hpp"

#include "inner_solvers/adaptive_stepsize.hpp"
#include "problem/validation.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {

AdaAma::AdaAma(SplitProblem problem, const Options::Inner::Adapg& options)
    : problem_(std::move(problem)),
      by_rows_(problem_.matrix),
      stepsize_(std::make_unique<AdaptiveStepsize>(options)) {
    if (!problem_.minimise_first || !problem_.second)
        reject("a SplitProblem needs minimise_first and second");
    Options all;
    all.inner.adapg = options;
    all.validate();
    problem_.second->check_size(problem_.matrix.rows());
    for (Vector* vector : {&x_, &slope_}) vector->setZero(problem_.matrix.cols());
    for (Vector* vector : {&y_, &z_, &image_, &shifted_, &last_y_, &last_image_})
        vector->setZero(problem_.matrix.rows());
}

AdaAma::~AdaAma() = default;

void AdaAma::start(ConstVectorRef y, double first_step) {
    check_length(y, y_.size(), "y", "rows in its matrix");
    if (!(first_step > 0)) reject("first_step must be positive, not ", first_step);
    y_ = y;
    stepsize_->start(first_step);
    minimise_in_x();
}

// (3.1a)
void AdaAma::minimise_in_x() {
    slope_.noalias() = problem_.matrix.transpose() * y_;
    problem_.minimise_first(slope_, x_);
    image_.noalias() = by_rows_ * x_;
}

void AdaAma::step() {
    const double step = stepsize_->step();
    y_.swap(last_y_);
    image_.swap(last_image_);
    // (3.1c) and (3.1d)
    shifted_ = last_y_ * (1 / step) + last_image_;
    value_at_z_ = problem_.second->prox(shifted_, 1 / step, z_);
    y_ = last_y_ + step * (last_image_ - z_);
    minimise_in_x();
    // (3.1b). The dual's gradient is -A x, and L is the ratio of norms of (1.1), which (3.2) prints squared.
    const auto move = y_ - last_y_;
    const auto change = last_image_ - image_;
    stepsize_->update(move.squaredNorm(), move.dot(change), change.squaredNorm());
}

bool AdaAma::solve(double tolerance, Index max_iterations) {
    for (Index iteration = 0; iteration < max_iterations; ++iteration) {
        step();
        if (residual() <= tolerance) return true;
    }
    return false;
}

double AdaAma::residual() const { return max_norm(image_ - z_); }

double AdaAma::second_value() { return problem_.second->value(image_); }

double AdaAma::gap() { return std::max(0.0, second_value() - value_at_z_ - y_.dot(image_ - z_)); }

}  // namespace proxlag
