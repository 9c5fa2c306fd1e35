// Terms h(A x). Their prox, argmin h(A x) + |x - z|^2 / (2 step), is found on its dual by AdaAMA: Latafat,
// Themelis and Patrinos, "On the convergence of adaptive first order methods: proximal gradient and
// alternating minimization algorithms" (2024), section 3.
#include "core/numeric.hpp"
#include "core/sparse.hpp"
#include "core/stopwatch.hpp"
#include "prox/arguments.hpp"
#include "proxlag/ada_ama.hpp"
#include "proxlag/catalogue.hpp"

namespace proxlag {
namespace {

constexpr Index most_dual_steps = 100000;

class Composed final : public Regularizer {
public:
    Composed(const std::shared_ptr<Regularizer>& outer, const SparseMatrix& matrix)
        : outer_(outer),
          matrix_(matrix),
          method_({[this](ConstVectorRef slope, VectorRef x) {
                       x = (centre_ - step_ * slope).cwiseMax(lower_).cwiseMin(upper_);
                   },
                   outer, matrix}),
          dual_(Vector::Zero(matrix.rows())),
          image_(matrix.rows()) {
        const SparseMatrix sizes = matrix.cwiseAbs();
        squared_norm_bound_ = std::max(1e-300, max_norm(sizes * Vector::Ones(matrix.cols())) *
                                                   max_norm(sizes.transpose() * Vector::Ones(matrix.rows())));
    }

    [[nodiscard]] bool is_convex() const override { return outer_->is_convex(); }

    void check_size(Index size) const override {
        if (size != matrix_.cols())
            reject("this term's matrix takes ", matrix_.cols(), " variables, not ", size);
    }

    double value(ConstVectorRef x) override {
        image_.noalias() = matrix_ * x;
        return outer_->value(image_);
    }

    double prox(ConstVectorRef z, double step, VectorRef x) override {
        lower_.setConstant(z.size(), -infinity);
        upper_.setConstant(z.size(), infinity);
        return minimise(z, step, x);
    }

    [[nodiscard]] bool accepts_bounds(ConstVectorRef, ConstVectorRef) const override { return true; }

    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        lower_ = lower;
        upper_ = upper;
        return minimise(z, step, x);
    }

    [[nodiscard]] bool is_inexact() const override { return true; }

    void set_accuracy(const ProxAccuracy& accuracy) override {
        accuracy_ = accuracy;
        if (!accuracy.warm_start) dual_.setZero();
    }

    [[nodiscard]] ProxReport last_prox() const override { return report_; }

private:
    [[nodiscard]] double cost(ConstVectorRef x, double value) const {
        return value + (x - centre_).squaredNorm() / (2 * step_);
    }

    /// A gap G puts the exact prox within sqrt(2 step G) of x, which gives the gap that a tolerance stands
    /// for.
    bool is_accurate(double residual) {
        if (accuracy_.criterion == ProxCriterion::gap) {
            return method_.gap() <=
                   0.5 * step_ * square(accuracy_.tolerance) * static_cast<double>(centre_.size());
        }
        return residual <= step_ * accuracy_.tolerance;
    }

    double minimise(ConstVectorRef z, double step, VectorRef x) {
        centre_ = z;
        step_ = step;
        const Vector* const reference = std::exchange(accuracy_.to_beat, nullptr);
        const double reference_value = reference != nullptr ? value(*reference) : infinity;
        const double to_beat =
            reference != nullptr ? cost(*reference, reference_value) * (1 + relative_round_off) : infinity;
        const double rounding = 16 * epsilon * std::sqrt(squared_norm_bound_) * max_norm(z);

        method_.start(dual_, 1 / (step * squared_norm_bound_));
        report_.iterations = 0;
        for (const Stopwatch stopwatch; report_.iterations < most_dual_steps;) {
            method_.step();
            ++report_.iterations;
            const double residual = method_.residual();
            if (!(residual > rounding) || stopwatch.seconds() > accuracy_.seconds) break;
            if (is_accurate(residual) && cost(method_.x(), method_.second_value()) <= to_beat) break;
        }
        if (accuracy_.warm_start && all_finite(method_.y())) dual_ = method_.y();
        x = method_.x();
        report_.gap = method_.gap();
        report_.error = method_.residual() / step;
        return method_.second_value();
    }

    std::shared_ptr<Regularizer> outer_;
    SparseMatrix matrix_;
    AdaAma method_;
    double squared_norm_bound_;
    Vector dual_, image_, centre_, lower_, upper_;
    double step_ = 1;
    ProxAccuracy accuracy_;
    ProxReport report_;
};

}  // namespace

std::shared_ptr<Regularizer> terms::composed(const std::shared_ptr<Regularizer>& outer,
                                             const Eigen::SparseMatrix<double>& matrix) {
    if (!outer || matrix.size() == 0) reject("composed: the term is null, or the matrix empty");
    return std::make_shared<Composed>(outer, matrix);
}

std::shared_ptr<Regularizer> terms::total_variation(double weight, Index rows, Index columns,
                                                    bool isotropic) {
    nonnegative("total_variation", "weight", weight);
    const auto size = static_cast<int>(positive("total_variation", "rows", rows) *
                                       positive("total_variation", "columns", columns));
    const int axes = rows > 1 && columns > 1 ? 2 : 1;
    // Each entry's differences to its next neighbours are adjacent rows, left empty at the edge.
    std::vector<Eigen::Triplet<double>> entries;
    for (int k = 0; k < size; ++k) {
        const auto add_difference = [&](int row, Index neighbour) {
            entries.insert(entries.end(), {{row, k, -1}, {row, static_cast<int>(neighbour), 1}});
        };
        if ((k + 1) % rows != 0) add_difference(axes * k, k + 1);
        if (k + rows < size) add_difference(axes * k + axes - 1, k + rows);
    }
    SparseMatrix differences(axes * size, size);
    differences.setFromTriplets(entries.begin(), entries.end());
    return composed(isotropic && axes == 2 ? group_l2(weight, 2) : l1(weight), differences);
}

}  // namespace proxlag
