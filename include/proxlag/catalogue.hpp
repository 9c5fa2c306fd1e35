// The built-in terms of g and factors of D. Each function throws InputError for an unfit argument.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <Eigen/SparseCore>

#include "proxlag/regularizer.hpp"
#include "proxlag/set.hpp"

namespace proxlag {

namespace terms {

// Sums over the entries.

/// The indicator of [lower, upper].
std::shared_ptr<Regularizer> box(double lower, double upper);
/// weight |x|
std::shared_ptr<Regularizer> l1(double weight);
/// l1_weight |x| + l2_weight x^2 / 2
std::shared_ptr<Regularizer> elastic_net(double l1_weight, double l2_weight);
/// weight for each nonzero.
std::shared_ptr<Regularizer> l0(double weight);
/// weight |x|^p, for 0 < p < 1.
std::shared_ptr<Regularizer> lp(double weight, double p);
/// Zhang's minimax concave penalty: slope `weight` at zero, flat from gamma weight on.
std::shared_ptr<Regularizer> mcp(double weight, double gamma = 3);
/// Fan and Li's penalty: slope `weight` up to weight, flat from gamma weight on.
std::shared_ptr<Regularizer> scad(double weight, double gamma = 3.7);
/// Each entry is one of the values.
std::shared_ptr<Regularizer> finite_set(std::vector<double> values);
/// Each entry is zero, or lies in [lower, upper].
std::shared_ptr<Regularizer> on_off(double lower, double upper);

/// At most this many of the runs of `group_size` entries have a nonzero.
std::shared_ptr<Regularizer> group_cardinality(Index at_most, Index group_size);

// These apply to each run of `group_size` entries, such as a column; 0 means all entries as one group.

/// At most this many entries are nonzero.
std::shared_ptr<Regularizer> cardinality(Index at_most, Index group_size = 0);
/// weight |x|_2
std::shared_ptr<Regularizer> group_l2(double weight, Index group_size = 0);
/// x >= 0 and sum(x) = total.
std::shared_ptr<Regularizer> simplex(double total = 1, Index group_size = 0);
/// |x|_2 <= radius.
std::shared_ptr<Regularizer> ball(double radius = 1, Index group_size = 0);
/// |x|_2 = radius.
std::shared_ptr<Regularizer> sphere(double radius = 1, Index group_size = 0);

// These read their variables as a matrix, column after column.

/// weight times the sum of the singular values.
std::shared_ptr<Regularizer> nuclear_norm(double weight, Index rows, Index columns);
std::shared_ptr<Regularizer> rank(Index at_most, Index rows, Index columns);
/// The columns have length 1 and are orthogonal.
std::shared_ptr<Regularizer> orthonormal(Index rows, Index columns);
/// Symmetric, with no negative eigenvalue.
std::shared_ptr<Regularizer> positive_semidefinite(Index size);
/// weight times the largest eigenvalue, of a matrix that must be symmetric.
std::shared_ptr<Regularizer> largest_eigenvalue(double weight, Index size);

// These have inexact proxes.

/// outer(matrix x), for a convex outer term that is finite everywhere.
std::shared_ptr<Regularizer> composed(const std::shared_ptr<Regularizer>& outer,
                                      const Eigen::SparseMatrix<double>& matrix);
/// weight times the summed differences between neighbours in a vector or an image. `isotropic` takes
/// the 2-norm of each pixel's two differences, not the 1-norm.
std::shared_ptr<Regularizer> total_variation(double weight, Index rows, Index columns = 1,
                                             bool isotropic = true);
/// The sum of h(|x_j|), for a smooth h that does not fall, from its value and its derivative.
using ScalarFunction = std::function<double(double)>;
std::shared_ptr<Regularizer> penalty(ScalarFunction value, ScalarFunction slope);

}  // namespace terms

namespace sets {

/// Every row lies in [lower, upper]; equal bounds make an equality.
std::shared_ptr<Set> range(double lower, double upper);
/// (t, x) with |x|_2 <= t.
std::shared_ptr<Set> second_order_cone();
/// The entries of a size x size matrix that is symmetric, with no negative eigenvalue.
std::shared_ptr<Set> positive_semidefinite(Index size);
/// (a, b) with a >= 0, b >= 0 and a b = 0.
std::shared_ptr<Set> complementarity();
/// (a, b) with a >= 0 or b >= 0.
std::shared_ptr<Set> either_or();
/// (a, b) with a >= 0, and b >= 0 unless a = 0.
std::shared_ptr<Set> vanishing();
/// Column k of the two matrices holds the bounds of box k.
std::shared_ptr<Set> union_of_boxes(Matrix lower, Matrix upper);

}  // namespace sets

}  // namespace proxlag
