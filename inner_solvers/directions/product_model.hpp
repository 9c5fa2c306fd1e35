// The model that a step without a factor minimises, within the pieces of g:
//     m(d) = slope'd + d'Hd / 2 + sum_i weight_i dist^2((J d)_i, [lower_i, upper_i]) / 2 - constant.
// H is known by its products. On a face m is one quadratic, and products read only that face's rows and
// columns.
#pragma once

#include "inner_solvers/directions/free_variables.hpp"
#include "linalg/restricted_matrix.hpp"
#include "problem/curved_subproblem.hpp"
#include "support/numeric.hpp"

namespace proxlag {

class ProductModel {
public:
    /// Makes d = 0 at x, where psi has this gradient.
    void load(Subproblem& subproblem, ConstVectorRef x, const Vector& gradient,
              const FreeVariables& variables);

    /// Takes the face that d is on. At the first, a variable is free if its slope points into its piece.
    /// Returns whether it differs from the last.
    bool select_face(bool is_first);

    // Vectors of the face have an entry for each of its free variables, and are the heads of longer ones.

    [[nodiscard]] Index face_size() const { return count(free_); }
    [[nodiscard]] auto face_gradient() const { return face_gradient_.head(face_size()); }
    /// Positive.
    [[nodiscard]] auto face_diagonal() const { return face_diagonal_.head(face_size()); }
    /// d, and how far it may still move, on the face.
    [[nodiscard]] auto face_step() const { return face_step_.head(face_size()); }
    [[nodiscard]] auto room_below() const { return room_below_.head(face_size()); }
    [[nodiscard]] auto room_above() const { return room_above_.head(face_size()); }

    /// Sets `smooth` to H v, and `whole` to that plus the curvature of the face's rows.
    void multiply(ConstVectorRef v, VectorRef smooth, VectorRef whole);
    void multiply_smooth(ConstVectorRef v, VectorRef out);

    /// The model's change if d made this move, of which `product` is H move.
    double change_by(ConstVectorRef move, ConstVectorRef product);
    /// Makes the move that was last given to change_by().
    void take(ConstVectorRef move, ConstVectorRef product);

    [[nodiscard]] const Vector& step() const { return step_; }

private:
    struct Parameters;

    [[nodiscard]] double excess(Index i, double change) const;
    bool select_rows();
    void measure_diagonal();
    void restrict_matrices();
    /// product_ = H spread_.
    void multiply_spread();

    Subproblem* subproblem_ = nullptr;
    const FreeVariables* variables_ = nullptr;
    /// Null if H is all of psi's generalised Hessian, so that the model has no rows.
    const KinkedModel* rows_ = nullptr;
    const Vector* gradient_ = nullptr;
    Vector x_, step_, smooth_gradient_, spread_, product_, probe_;
    /// J d, and the same for a move.
    Vector row_step_, row_move_;
    /// The curvature that the last product showed, for where H has no diagonal.
    double mean_curvature_ = 0;

    std::vector<int> free_;
    std::vector<bool> is_free_;
    /// Each variable's place among the free ones, or -1.
    std::vector<int> places_;
    /// Each row's place among those that are outside their intervals, or -1.
    std::vector<int> row_places_;
    Index pressed_rows_ = 0;
    /// Those rows and the free columns of J, with each row times the root of its weight.
    RestrictedMatrix face_jacobian_;
    /// Null unless products with H use its matrix, of which the face has a copy.
    const SparseMatrix* hessian_ = nullptr;
    RestrictedMatrix face_hessian_;
    /// g's curvature on the face, and with that copy H's diagonal too.
    Vector face_curvatures_;
    Vector face_gradient_, face_diagonal_, face_step_, room_below_, room_above_, face_rows_, root_weights_;
};

}  // namespace proxlag
