// Terms h(A x). Their prox, argmin h(A x) + |x - z|^2 / (2 step), is found on its dual by AdaAMA: Latafat,
// Themelis and Patrinos, "On the convergence of adaptive first order methods: proximal gradient and
// alternating minimization algorithms" (2024), section 3.
#include "prox/dual_prox.hpp"
#include "proxlag/ada_ama.hpp"
#include "proxlag/catalogue.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"
#include "support/unshared.hpp"

namespace proxlag {
namespace {

class Composed final : public DualProx {
public:
    Composed(const std::shared_ptr<Regularizer>& outer, const SparseMatrix& matrix)
        : outer_(outer),
          matrix_(matrix),
          method_({[this](ConstVectorRef slope, VectorRef x) {
                       x = (task.centre - task.step * slope).cwiseMax(task.lower).cwiseMin(task.upper);
                   },
                   outer, matrix}),
          dual_(Vector::Zero(matrix.rows())),
          image_(matrix.rows()) {
        const SparseMatrix sizes = matrix.cwiseAbs();
        squared_norm_bound_ = std::max(1e-300, max_norm(sizes * Vector::Ones(matrix.cols())) *
                                                   max_norm(sizes.transpose() * Vector::Ones(matrix.rows())));
    }

    [[nodiscard]] bool is_convex() const override { return outer_->is_convex(); }

    [[nodiscard]] std::optional<ConicForm> conic_form() const override {
        const std::optional<ConicForm> outer = outer_->conic_form();
        if (!outer || outer->kind != ConicForm::Kind::norm || outer->matrix != nullptr || outer->ridge > 0 ||
            outer->lower > -infinity || outer->upper < infinity)
            return std::nullopt;
        return ConicForm{
            .size = outer->size, .group_size = outer->group_size, .matrix = &matrix_, .has_slow_prox = true};
    }

    void take_dual(ConstVectorRef dual) override { dual_ = dual; }

    void check_size(Index size) const override {
        if (size != matrix_.cols())
            reject("this term's matrix takes ", matrix_.cols(), " variables, not ", size);
    }

    double value(ConstVectorRef x) override {
        image_.noalias() = matrix_ * x;
        return outer_->value(image_);
    }

private:
    void forget_dual() override { dual_.setZero(); }
    [[nodiscard]] double squared_norm() const override { return squared_norm_bound_; }
    void begin() override { method_.start(dual_, 1 / (task.step * squared_norm_bound_)); }
    Index advance() override {
        method_.step();
        return 1;
    }
    [[nodiscard]] const Vector& point() const override { return method_.x(); }
    double value_at_point() override { return method_.second_value(); }
    double residual() override { return method_.residual(); }
    double gap() override { return method_.gap(); }
    void end() override {
        if (all_finite(method_.y())) dual_ = method_.y();
    }

    std::shared_ptr<Regularizer> outer_;
    Eigen::SparseMatrix<double, Eigen::RowMajor> matrix_;
    AdaAma method_;
    double squared_norm_bound_;
    Vector dual_, image_;
};

}  // namespace

std::shared_ptr<Regularizer> terms::composed(const std::shared_ptr<Regularizer>& outer,
                                             const Eigen::SparseMatrix<double>& matrix) {
    if (!outer || matrix.size() == 0) reject("composed: the term is null, or the matrix empty");
    return make_remakeable<Regularizer, Composed>(outer, matrix);
}

}  // namespace proxlag
