// What the terms of a matrix's spectrum share. For Z = U diag(s) V' their prox is U diag(f) V', where f is a
// prox of s: Beck, "First-Order Methods in Optimization" (2017), chapter 7. Its derivative multiplies the
// entries of U' dZ V by divided differences of f.
#pragma once

#include "prox/arguments.hpp"
#include "proxlag/regularizer.hpp"
#include "support/numeric.hpp"

namespace proxlag {

class MatrixTerm : public Regularizer {
public:
    MatrixTerm(const char* name, Index rows, Index columns)
        : name_(name), rows_(positive(name, "rows", rows)), columns_(positive(name, "columns", columns)) {}

    void check_size(Index size) const final {
        if (size != rows_ * columns_)
            reject(name_, ": ", size, " variables do not make a ", rows_, " x ", columns_, " matrix");
    }

    double prox(ConstVectorRef z, double step, VectorRef x) final {
        if (!all_finite(z)) {
            x.setConstant(not_a_number);
            return infinity;
        }
        factor(z, step);
        const auto [from, size] = nonzero_range();
        scaled_ = left.middleCols(from, size) * mapped.segment(from, size).asDiagonal();
        as_matrix(x).noalias() = scaled_ * right.middleCols(from, size).transpose();
        return value_of(mapped);
    }

    [[nodiscard]] bool has_prox_jacobian() const final { return true; }
    void multiply_prox_jacobian(const ProxPoint& point, ConstVectorRef v, VectorRef out) final {
        if (point.step != step_ || !same_bits(point.z, input_)) factor(point.z, point.step);
        if (!std::exchange(is_linearised_, true)) linearise();
        differentiate(as_matrix(v), as_matrix(out));
    }

protected:
    using MatrixView = Eigen::Map<const Matrix>;

    /// Sets left, spectrum, right and mapped.
    virtual void decompose(MatrixView z, double step) = 0;
    [[nodiscard]] virtual double value_of(const Vector& values) const = 0;
    virtual void linearise() = 0;
    virtual void differentiate(MatrixView change, Eigen::Map<Matrix> out) = 0;

    [[nodiscard]] Index full_rank() const { return std::min(rows_, columns_); }
    [[nodiscard]] MatrixView as_matrix(ConstVectorRef x) const { return {x.data(), rows_, columns_}; }

    /// (f_i - f_j) / (s_i - s_j), or slope(i) where the two all but coincide.
    template <class Slope>
    void set_divided_differences(Matrix& differences, Slope&& slope) const {
        const double tie = 1e3 * epsilon * max_norm(spectrum);
        differences = Matrix::NullaryExpr(spectrum.size(), spectrum.size(), [&](Index i, Index j) -> double {
            const double gap = spectrum[i] - spectrum[j];
            return std::abs(gap) > tie ? (mapped[i] - mapped[j]) / gap : slope(std::min(i, j));
        });
    }

    /// The first and the number of the entries of f that are not zero at its ends.
    [[nodiscard]] std::pair<Index, Index> nonzero_range() const {
        Index first = 0;
        Index end = mapped.size();
        while (first < end && mapped[first] == 0) ++first;
        while (first < end && mapped[end - 1] == 0) --end;
        return {first, end - first};
    }

    Matrix left, right;
    /// s and f.
    Vector spectrum, mapped;

private:
    Eigen::Map<Matrix> as_matrix(VectorRef& x) const { return {x.data(), rows_, columns_}; }

    void factor(ConstVectorRef z, double step) {
        input_ = z;
        step_ = step;
        is_linearised_ = false;
        decompose(as_matrix(z), step);
    }

    const char* name_;
    Index rows_, columns_;
    Matrix scaled_;
    Vector input_;
    double step_ = 0;
    bool is_linearised_ = false;
};

}  // namespace proxlag
