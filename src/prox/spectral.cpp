// Terms of a matrix's singular values or eigenvalues. For Z = U diag(s) V' the prox is U diag(prox(s)) V':
// soft thresholding for the nuclear norm, truncation for the rank, and max(s, 0) for the semidefinite cone.
// Beck, "First-Order Methods in Optimization" (2017), chapter 7.
#include <Eigen/Eigenvalues>
#include <Eigen/SVD>

#include "core/numeric.hpp"
#include "prox/arguments.hpp"
#include "proxlag/catalogue.hpp"

namespace proxlag {
namespace {

class MatrixTerm : public Regularizer {
public:
    MatrixTerm(const char* name, Index rows, Index columns)
        : name_(name), rows_(positive(name, "rows", rows)), columns_(positive(name, "columns", columns)) {}

    void check_size(Index size) const override {
        if (size != rows_ * columns_)
            reject(name_, ": ", size, " variables do not make a ", rows_, " x ", columns_, " matrix");
    }

protected:
    [[nodiscard]] Index full_rank() const { return std::min(rows_, columns_); }
    [[nodiscard]] Eigen::Map<const Matrix> as_matrix(ConstVectorRef x) const {
        return {x.data(), rows_, columns_};
    }

    /// x = left diag(values) right', over the first values.size() columns.
    void assemble(const Eigen::Ref<const Matrix>& left, ConstVectorRef values,
                  const Eigen::Ref<const Matrix>& right, VectorRef x) {
        scaled_ = left;
        for (Index k = 0; k < values.size(); ++k) scaled_.col(k) *= values[k];
        Eigen::Map<Matrix>(x.data(), rows_, columns_).noalias() =
            scaled_.leftCols(values.size()) * right.leftCols(values.size()).transpose();
    }

    Matrix matrix;
    Vector spectrum;

private:
    const char* name_;
    Index rows_, columns_;
    Matrix scaled_;
};

/// weight times the nuclear norm, on the matrices of at most a given rank.
class SingularValueTerm final : public MatrixTerm {
public:
    SingularValueTerm(const char* name, double weight, Index rank, Index rows, Index columns)
        : MatrixTerm(name, rows, columns), weight_(weight), rank_(std::min({rank, rows, columns})) {}

    [[nodiscard]] bool is_convex() const override { return rank_ == full_rank(); }

    double value(ConstVectorRef x) override {
        if (!all_finite(x)) return infinity;
        matrix = as_matrix(x);
        spectrum = svd_.compute(matrix, Eigen::ComputeThinU | Eigen::ComputeThinV).singularValues();
        return rank_ < spectrum.size() && spectrum[rank_] > membership_tolerance * spectrum[0]
                   ? infinity
                   : weight_ * spectrum.sum();
    }

    double prox(ConstVectorRef z, double step, VectorRef x) override {
        if (!all_finite(z)) {
            x.setConstant(not_a_number);
            return infinity;
        }
        value(z);
        spectrum = (spectrum.array() - step * weight_).max(0);
        const auto kept = spectrum.head(std::min(rank_, (spectrum.array() > 0).count()));
        assemble(svd_.matrixU(), kept, svd_.matrixV(), x);
        return weight_ * kept.sum();
    }

private:
    double weight_;
    Index rank_;
    Eigen::BDCSVD<Matrix> svd_;
};

class PositiveSemidefinite final : public MatrixTerm {
public:
    explicit PositiveSemidefinite(Index size) : MatrixTerm("positive_semidefinite", size, size) {}

    [[nodiscard]] bool is_convex() const override { return true; }

    double value(ConstVectorRef x) override {
        const double tolerance = membership_tolerance * x.norm();
        matrix = as_matrix(x);
        if (!((matrix - matrix.transpose()).norm() <= tolerance)) return infinity;
        return eigen_.compute(matrix, Eigen::EigenvaluesOnly).eigenvalues()[0] >= -tolerance ? 0 : infinity;
    }

    double prox(ConstVectorRef z, double /*step*/, VectorRef x) override {
        // Negated, so that the positive eigenvalues come first.
        matrix = -0.5 * (as_matrix(z) + as_matrix(z).transpose());
        spectrum = -eigen_.compute(matrix).eigenvalues();
        assemble(eigen_.eigenvectors(), spectrum.head((spectrum.array() > 0).count()), eigen_.eigenvectors(),
                 x);
        return 0;
    }

private:
    Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen_;
};

}  // namespace

std::shared_ptr<Regularizer> terms::nuclear_norm(double weight, Index rows, Index columns) {
    return std::make_shared<SingularValueTerm>("nuclear_norm", nonnegative("nuclear_norm", "weight", weight),
                                               rows, rows, columns);
}

std::shared_ptr<Regularizer> terms::rank(Index at_most, Index rows, Index columns) {
    return std::make_shared<SingularValueTerm>("rank", 0, nonnegative("rank", "at_most", at_most), rows,
                                               columns);
}

std::shared_ptr<Regularizer> terms::positive_semidefinite(Index size) {
    return std::make_shared<PositiveSemidefinite>(size);
}

}  // namespace proxlag
