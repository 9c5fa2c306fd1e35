#include "inner_solvers/directions/product_model.hpp"

namespace proxlag {

struct ProductModel::Parameters {
    /// Keeps a difference of gradients above round-off where x is zero.
    static constexpr double least_difference_scale = 1e-3;
    /// A variable with less of the largest curvature may have none only here, and would take all of the step.
    static constexpr double least_diagonal_fraction = 1e-8;
};

void ProductModel::load(Subproblem& subproblem, ConstVectorRef x, const Vector& gradient,
                        const FreeVariables& variables) {
    subproblem_ = &subproblem;
    variables_ = &variables;
    gradient_ = &gradient;
    x_ = x;
    rows_ = subproblem.curved() != nullptr ? subproblem.curved()->model_with_operator(x) : nullptr;
    const Index m = rows_ != nullptr ? rows_->weights.size() : 0;
    for (Vector* vector : {&step_, &spread_}) vector->setZero(x.size());
    for (Vector* vector : {&product_, &probe_, &face_gradient_, &face_diagonal_, &face_curvatures_,
                           &face_step_, &room_below_, &room_above_})
        vector->resize(x.size());
    for (Vector* vector : {&row_step_, &row_move_, &face_rows_, &root_weights_}) vector->setZero(m);
    free_.reserve(x.size());
    is_free_.resize(x.size());
    places_.resize(x.size());
    hessian_ = rows_ != nullptr ? subproblem.curved()->hessian_operator().matrix() : nullptr;
    row_places_.resize(m);
    smooth_gradient_ = variables.slopes;
    if (rows_ != nullptr) smooth_gradient_ += rows_->gradient - gradient;
    mean_curvature_ = 0;
}

double ProductModel::excess(Index i, double change) const {
    return change - clip(change, rows_->lower[i], rows_->upper[i]);
}

bool ProductModel::select_rows() {
    bool has_changed = false;
    pressed_rows_ = 0;
    for (int i = 0; i < count(row_places_); ++i) {
        const double outside = excess(i, row_step_[i]);
        const bool is_pressed = outside != 0 || rows_->lower[i] == rows_->upper[i];
        has_changed = has_changed || is_pressed != (row_places_[i] >= 0);
        row_places_[i] = is_pressed ? static_cast<int>(pressed_rows_++) : -1;
        if (!is_pressed) continue;
        root_weights_[i] = std::sqrt(rows_->weights[i]);
        face_rows_[row_places_[i]] = root_weights_[i] * outside;
    }
    return has_changed;
}

void ProductModel::restrict_matrices() {
    if (hessian_ != nullptr) face_hessian_.assign(*hessian_, free_, places_, nullptr);
    for (Index k = 0; k < face_size(); ++k)
        face_curvatures_[k] =
            variables_->curvatures[free_[k]] +
            (hessian_ != nullptr ? subproblem_->curved()->hessian_operator().diagonal()[free_[k]] : 0);
    if (row_step_.size() == 0) return;
    face_jacobian_.assign(*rows_->jacobian, free_, row_places_, &root_weights_);
    face_jacobian_.add_transposed_product(face_rows_, face_gradient_.head(face_size()));
    subproblem_->curved()->note_work(3 * rows_->jacobian->nonZeros());
}

bool ProductModel::select_face(bool is_first) {
    const Index before = face_size();
    free_.clear();
    for (int j = 0; j < x_.size(); ++j) {
        const double below = (variables_->lower[j] - x_[j]) - step_[j];
        const double above = (variables_->upper[j] - x_[j]) - step_[j];
        is_free_[j] = is_first ? variables_->mask[j] != 0 : is_free_[j] && below < 0 && above > 0;
        places_[j] = is_free_[j] ? static_cast<int>(face_size()) : -1;
        if (!is_free_[j]) continue;
        const Index k = face_size();
        free_.push_back(j);
        face_gradient_[k] = smooth_gradient_[j];
        face_step_[k] = step_[j];
        room_below_[k] = below;
        room_above_[k] = above;
    }
    if (!select_rows() && !is_first && face_size() == before) return false;
    spread_.setZero();
    restrict_matrices();
    measure_diagonal();
    return face_size() > 0;
}

void ProductModel::measure_diagonal() {
    auto diagonal = face_diagonal_.head(face_size());
    diagonal.setOnes();
    if (rows_ == nullptr || face_size() == 0) return;
    const Vector& of_hessian = subproblem_->curved()->hessian_operator().diagonal();
    if (of_hessian.size() == 0 && row_step_.size() == 0) return;
    if (of_hessian.size() == 0 && mean_curvature_ == 0) {
        multiply_smooth(face_gradient(), diagonal);
        mean_curvature_ = diagonal.norm() / face_gradient().norm();
    }
    for (Index k = 0; k < face_size(); ++k) {
        diagonal[k] = std::abs(of_hessian.size() > 0 ? of_hessian[free_[k]] + variables_->curvatures[free_[k]]
                                                     : mean_curvature_);
    }
    if (row_step_.size() > 0) face_jacobian_.add_squared_lengths(diagonal);
    const double largest = max_norm(diagonal);
    if (!std::isnormal(largest)) return static_cast<void>(diagonal.setOnes());
    diagonal = diagonal.cwiseMax(Parameters::least_diagonal_fraction * largest);
}

void ProductModel::multiply_spread() {
    if (rows_ != nullptr)
        return subproblem_->curved()->hessian_operator().multiply(spread_, is_free_, product_);
    if (subproblem_->has_hessian_product()) return subproblem_->hessian_product(x_, spread_, product_);
    const double norm = spread_.norm();
    const double length = std::sqrt(epsilon) *
                          (Parameters::least_difference_scale + x_.cwiseProduct(spread_).norm() / norm) /
                          norm;
    probe_ = x_ + length * spread_;
    subproblem_->gradient(probe_, product_);
    product_ = (product_ - *gradient_) / length;
}

void ProductModel::multiply_smooth(ConstVectorRef v, VectorRef out) {
    out = face_curvatures_.head(face_size()).cwiseProduct(v);
    if (hessian_ != nullptr) {
        face_hessian_.add_product(v, out);
        face_hessian_.add_transposed_product(v, out);
        return subproblem_->curved()->note_work(2 * face_hessian_.stored() + face_size());
    }
    for (Index k = 0; k < face_size(); ++k) spread_[free_[k]] = v[k];
    multiply_spread();
    for (Index k = 0; k < face_size(); ++k) out[k] += product_[free_[k]];
}

void ProductModel::multiply(ConstVectorRef v, VectorRef smooth, VectorRef whole) {
    multiply_smooth(v, smooth);
    whole = smooth;
    if (pressed_rows_ == 0) return;
    face_jacobian_.add_product(v, face_rows_.head(pressed_rows_).setZero());
    face_jacobian_.add_transposed_product(face_rows_, whole);
    subproblem_->curved()->note_work(2 * face_jacobian_.stored() + 4 * face_size());
}

double ProductModel::change_by(ConstVectorRef move, ConstVectorRef product) {
    double change = 0;
    for (Index k = 0; k < face_size(); ++k) {
        spread_[free_[k]] = move[k];
        change += move[k] * (smooth_gradient_[free_[k]] + product[k] / 2);
    }
    if (row_step_.size() > 0) plain_product(*rows_->jacobian, spread_, row_move_);
    for (Index i = 0; i < row_step_.size(); ++i) {
        const double before = excess(i, row_step_[i]);
        const double after = excess(i, row_step_[i] + row_move_[i]);
        // On one side of the interval the difference is known without cancellation.
        change +=
            rows_->weights[i] * (before * after > 0 ? row_move_[i] : after - before) * (after + before) / 2;
    }
    return change;
}

void ProductModel::take(ConstVectorRef move, ConstVectorRef product) {
    for (Index k = 0; k < face_size(); ++k) {
        const int j = free_[k];
        // d + (bound - d) need not round to the bound.
        step_[j] = move[k] <= room_below_[k]   ? variables_->lower[j] - x_[j]
                   : move[k] >= room_above_[k] ? variables_->upper[j] - x_[j]
                                               : step_[j] + move[k];
        smooth_gradient_[j] += product[k];
    }
    row_step_ += row_move_;
}

}  // namespace proxlag
