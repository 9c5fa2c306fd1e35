#pragma once

#include <limits>
#include <stdexcept>
#include <vector>

#include <Eigen/Core>

namespace proxlag {

using Index = Eigen::Index;

// Unaligned, so that a program and the library agree on how to free them whatever their vector flags.
// Both convert to and from Eigen::VectorXd and Eigen::MatrixXd.
using Vector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::DontAlign>;
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign>;

using VectorRef = Eigen::Ref<Vector>;
using VectorView = Eigen::Ref<const Vector>;
using ConstVectorRef = const VectorView&;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// That of a scalar, a vector (which counts as one column) or a matrix.
struct Shape {
    constexpr Shape() = default;
    constexpr Shape(Index length) : rank(1), rows(length) {}
    constexpr Shape(Index row_count, Index column_count) : rank(2), rows(row_count), columns(column_count) {}

    [[nodiscard]] constexpr Index size() const { return rows * columns; }
    bool operator==(const Shape&) const = default;

    int rank = 0;
    Index rows = 1, columns = 1;
};

/// Where a sparse matrix has entries, counted from 0. Entries that share a position are added.
struct Sparsity {
    std::vector<int> rows;
    std::vector<int> columns;

    [[nodiscard]] Index size() const { return static_cast<Index>(rows.size()); }

    /// Every position, row after row.
    static Sparsity dense(Index row_count, Index column_count);
    /// Every position on and below the diagonal, row after row.
    static Sparsity lower_triangle(Index size);
};

/// A mistake in a problem, an option or a file. What happens during a solve is a Status instead.
class InputError : public std::invalid_argument {
public:
    using std::invalid_argument::invalid_argument;
};

/// For the long loops of your own parts. It throws if the solve on this thread is out of time or has been
/// interrupted. Let that exception pass: the solver catches it, and returns its best point.
void check_limits();

/// The library's version, as "major.minor.patch".
const char* version();

}  // namespace proxlag
