// weight sum |(D x)_k|, where (D x)_k holds a pixel's differences to its next neighbours. The prox of a
// vector is exact. That of an image is found by Beck and Teboulle's fast gradient projection on the dual,
//     x = clip(z - step D'v),   y+ = project(v + D x / (8 step)),   v = y+ + momentum (y+ - y),
// in one pass over the image a step.
#include "prox/arguments.hpp"
#include "prox/chain_denoising.hpp"
#include "prox/dual_prox.hpp"
#include "proxlag/catalogue.hpp"
#include "support/numeric.hpp"
#include "support/unshared.hpp"
#include "support/vectorised.hpp"

namespace proxlag {
namespace {

struct TotalVariationParameters {
    /// Measuring the error costs as much as several steps.
    static constexpr Index most_steps_between_checks = 40;
    /// A multiplier this near its bound has been projected on it.
    static constexpr double on_boundary = 1 - 1e-14;
};

/// Column j of the multipliers is column j + 1 here, after one of zeros. Those of the last row's and the last
/// column's missing differences stay zero.
struct Field {
    Matrix down, across;
};

PROXLAG_VECTORISED
void recover_column(const double* z, const double* down, const double* across, Index rows, double step,
                    double* __restrict x) {
    for (Index i = 0; i < rows; ++i)
        x[i] = z[i] - step * (down[i - 1] - down[i] + across[i - rows] - across[i]);
}

struct Ascent {
    double rate, momentum, weight;
    bool is_isotropic;
};

/// `x` has one more entry, a copy of its last.
PROXLAG_VECTORISED
void ascend_column(Ascent ascent, const double* x, const double* next_x, Index rows, double* __restrict down,
                   double* __restrict across, double* __restrict leading_down,
                   double* __restrict leading_across) {
    const auto for_each_pixel = [&](auto project) {
        for (Index i = 0; i < rows; ++i) {
            double p = leading_down[i] + ascent.rate * (x[i + 1] - x[i]);
            double q = leading_across[i] + ascent.rate * (next_x[i] - x[i]);
            project(p, q);
            leading_down[i] = p + ascent.momentum * (p - down[i]);
            leading_across[i] = q + ascent.momentum * (q - across[i]);
            down[i] = p;
            across[i] = q;
        }
    };
    const double weight = ascent.weight;
    const auto at_least = [](double a, double b) { return a > b ? a : b; };
    if (ascent.is_isotropic) {
        for_each_pixel([=](double& p, double& q) {
            const double factor = weight / at_least(std::sqrt(p * p + q * q), weight);
            p *= factor;
            q *= factor;
        });
    } else {
        for_each_pixel([=](double& p, double& q) {
            p = -at_least(-at_least(p, -weight), -weight);
            q = -at_least(-at_least(q, -weight), -weight);
        });
    }
}

class TotalVariation final : public DualProx {
public:
    TotalVariation(double weight, Index rows, Index columns, bool isotropic)
        : weight_(weight),
          rows_(rows),
          columns_(columns),
          is_isotropic_(isotropic && columns > 1),
          x_(rows * columns),
          column_(rows + 1),
          next_column_(rows + 1) {
        forget_dual();
    }

    [[nodiscard]] bool is_convex() const override { return true; }

    void check_size(Index size) const override {
        if (size != x_.size())
            reject("total_variation: ", size, " variables do not make a ", rows_, " x ", columns_, " image");
    }

    double value(ConstVectorRef x) override {
        double sum = 0;
        for_each_pixel(x, [&](Index, double down, double across) { sum += length(down, across); });
        return weight_ * sum;
    }

    [[nodiscard]] std::optional<ConicForm> conic_form() const override {
        if (differences_.size() == 0) form_differences();
        return ConicForm{.size = weight_, .group_size = is_isotropic_ ? 2 : 1, .matrix = &differences_};
    }

    void take_dual(ConstVectorRef dual) override {
        const Index axes = dual.size() / x_.size();
        for (Index k = 0; k < x_.size(); ++k) {
            dual_.down(rows_ + k) = (k + 1) % rows_ != 0 ? dual[axes * k] : 0;
            dual_.across(rows_ + k) = k + rows_ < x_.size() ? dual[axes * k + 1] : 0;
        }
        leading_ = dual_;
        steps_ = 0;
    }

private:
    [[nodiscard]] double length(double down, double across) const {
        return is_isotropic_ ? std::sqrt(square(down) + square(across)) : std::abs(down) + std::abs(across);
    }

    /// Calls visit(pixel, its difference down, its difference across).
    template <class Visit>
    void for_each_pixel(ConstVectorRef x, Visit&& visit) const {
        for (Index j = 0, k = 0; j < columns_; ++j) {
            for (Index i = 0; i < rows_; ++i, ++k)
                visit(k, i + 1 < rows_ ? x[k + 1] - x[k] : 0, j + 1 < columns_ ? x[k + rows_] - x[k] : 0);
        }
    }

    /// A pixel's differences are adjacent rows, left empty at the edge.
    void form_differences() const {
        const Index axes = columns_ > 1 ? 2 : 1;
        differences_.resize(axes * x_.size(), x_.size());
        differences_.reserve(Eigen::VectorXi::Constant(differences_.rows(), 2));
        for (Index k = 0; k < x_.size(); ++k) {
            const auto add = [&](Index row, Index neighbour) {
                differences_.insert(row, k) = -1;
                differences_.insert(row, neighbour) = 1;
            };
            if ((k + 1) % rows_ != 0) add(axes * k, k + 1);
            if (k + rows_ < x_.size()) add(axes * k + 1, k + rows_);
        }
    }

    void forget_dual() override {
        for (Matrix* matrix : {&dual_.down, &dual_.across, &leading_.down, &leading_.across})
            matrix->setZero(rows_, columns_ + 1);
        steps_ = 0;
    }

    [[nodiscard]] double squared_norm() const override { return columns_ > 1 ? 8 : 4; }
    [[nodiscard]] const Vector& point() const override { return x_; }
    double value_at_point() override { return value_; }
    double residual() override { return residual_; }
    double gap() override { return gap_; }

    void begin() override {
        batch_ = 1;
        if (!all_finite(dual_.down.reshaped()) || !all_finite(dual_.across.reshaped())) forget_dual();
        leading_ = dual_;
        steps_ = 0;
    }

    // Clipping keeps a chain's order, and so its subgradient, if all entries have the same bounds.
    [[nodiscard]] bool has_exact_prox() const {
        const auto is_uniform = [](const Vector& bounds) { return (bounds.array() == bounds[0]).all(); };
        return weight_ == 0 || (columns_ == 1 && is_uniform(task.lower) && is_uniform(task.upper));
    }

    Index advance() override {
        if (has_exact_prox()) {
            x_ = task.centre;
            if (weight_ > 0) chain_.minimise(task.centre, task.step * weight_, x_);
            x_ = x_.cwiseMax(task.lower).cwiseMin(task.upper);
            value_ = value(x_);
            residual_ = gap_ = 0;
            return 1;
        }
        for (Index k = 0; k < batch_; ++k) take_step();
        measure();
        return std::exchange(batch_,
                             std::min(2 * batch_, TotalVariationParameters::most_steps_between_checks));
    }

    void recover(const Field& field, Index j, Vector& x) const {
        recover_column(&task.centre[j * rows_], &field.down(0, j + 1), &field.across(0, j + 1), rows_,
                       task.step, x.data());
        if (task.is_bounded)
            x.head(rows_) = x.head(rows_)
                                .cwiseMax(task.lower.segment(j * rows_, rows_))
                                .cwiseMin(task.upper.segment(j * rows_, rows_));
        x[rows_] = x[rows_ - 1];
    }

    void take_step() {
        check_limits();
        const auto k = static_cast<double>(steps_++);
        const Ascent ascent{1 / (squared_norm() * task.step), k / (k + 3), weight_, is_isotropic_};
        recover(leading_, 0, column_);
        for (Index j = 1; j <= columns_; ++j) {
            if (j < columns_) recover(leading_, j, next_column_);
            ascend_column(ascent, column_.data(), (j < columns_ ? next_column_ : column_).data(), rows_,
                          &dual_.down(0, j), &dual_.across(0, j), &leading_.down(0, j),
                          &leading_.across(0, j));
            column_.swap(next_column_);
        }
    }

    /// The distance from a difference to those at which y is a subgradient of weight times their length.
    [[nodiscard]] double miss(double difference, double other_difference, double y, double other_y) const {
        const bool may_differ =
            square(y) + square(other_y) >= square(TotalVariationParameters::on_boundary * weight_);
        const double along =
            may_differ ? std::max(0.0, y * difference + other_y * other_difference) / square(weight_) : 0;
        return std::abs(difference - along * y);
    }

    void measure() {
        for (Index j = 0; j < columns_; ++j) {
            recover(dual_, j, column_);
            x_.segment(j * rows_, rows_) = column_.head(rows_);
        }
        double total = 0;
        double product = 0;
        double worst = 0;
        const double coupling = is_isotropic_ ? 1 : 0;
        for_each_pixel(x_, [&](Index k, double down, double across) {
            const double p = dual_.down(rows_ + k);
            const double q = dual_.across(rows_ + k);
            total += length(down, across);
            product += p * down + q * across;
            worst =
                std::max({worst, miss(down, across, p, coupling * q), miss(across, down, q, coupling * p)});
        });
        value_ = weight_ * total;
        gap_ = std::max(0.0, value_ - product);
        residual_ = std::isfinite(value_) ? worst : not_a_number;
    }

    double weight_;
    Index rows_, columns_;
    bool is_isotropic_;
    Field dual_, leading_;
    Vector x_, column_, next_column_;
    Index steps_ = 0, batch_ = 1;
    double value_ = 0, residual_ = 0, gap_ = 0;
    ChainDenoiser chain_;
    /// Formed for the barrier phase alone.
    mutable Eigen::SparseMatrix<double, Eigen::RowMajor> differences_;
};

}  // namespace

std::shared_ptr<Regularizer> terms::total_variation(double weight, Index rows, Index columns,
                                                    bool isotropic) {
    nonnegative("total_variation", "weight", weight);
    positive("total_variation", "rows", rows);
    positive("total_variation", "columns", columns);
    if (rows == 1) std::swap(rows, columns);
    return make_remakeable<Regularizer, TotalVariation>(weight, rows, columns, isotropic);
}

}  // namespace proxlag
