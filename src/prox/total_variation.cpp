// weight sum |(D x)_k|, where (D x)_k holds a pixel's differences to its next neighbours. The prox of a
// vector is exact, and that of an image is found on its dual.
#include "prox/arguments.hpp"
#include "prox/chain_denoising.hpp"
#include "prox/dual_prox.hpp"
#include "prox/image_dual.hpp"
#include "proxlag/catalogue.hpp"
#include "support/numeric.hpp"
#include "support/unshared.hpp"

namespace proxlag {
namespace {

/// Measuring the error costs as much as several steps.
constexpr Index most_steps_between_checks = 64;

class TotalVariation final : public DualProx {
public:
    TotalVariation(double weight, Index rows, Index columns, bool isotropic)
        : weight_(weight),
          rows_(rows),
          columns_(columns),
          is_isotropic_(isotropic && columns > 1),
          dual_(weight, rows, columns, is_isotropic_),
          x_(rows * columns) {}

    [[nodiscard]] bool is_convex() const override { return true; }

    void check_size(Index size) const override {
        if (size != x_.size())
            reject("total_variation: ", size, " variables do not make a ", rows_, " x ", columns_, " image");
    }

    double value(ConstVectorRef x) override { return dual_.variation(x); }

    [[nodiscard]] std::optional<ConicForm> conic_form() const override {
        if (differences_.size() == 0) form_differences();
        return ConicForm{.size = weight_, .group_size = is_isotropic_ ? 2 : 1, .matrix = &differences_};
    }

    void take_dual(ConstVectorRef dual) override { dual_.assign(dual); }

private:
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

    void forget_dual() override { dual_.clear(); }
    [[nodiscard]] double squared_norm() const override { return dual_.squared_norm(); }
    [[nodiscard]] const Vector& point() const override { return x_; }
    double value_at_point() override { return accuracy_.value; }
    double residual() override { return accuracy_.residual; }
    double gap() override { return accuracy_.gap; }

    void begin() override {
        batch_ = 1;
        if (!std::isfinite(accuracy_.residual)) dual_.clear();
        dual_.begin(task);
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
            accuracy_ = {.value = value(x_)};
            return 1;
        }
        dual_.ascend(task, batch_);
        accuracy_ = dual_.measure(task, x_);
        return std::exchange(batch_, std::min(2 * batch_, most_steps_between_checks));
    }

    double weight_;
    Index rows_, columns_;
    bool is_isotropic_;
    ImageDual dual_;
    Vector x_;
    Index batch_ = 1;
    ImageDual::Accuracy accuracy_;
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
