#include "inner_solvers/directions/newton/step_model.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct StepModel::Parameters {
    /// Beyond this size a variable's steps are regularised relative to it, so that it can still move.
    static constexpr double large_variable = 1e4;
};

void ModelPoint::reserve(Index variables, Index rows) {
    step.resize(variables);
    hessian_step.resize(variables);
    jacobian_step.resize(rows);
}

void ModelPoint::reset(Index variables, Index rows) {
    step.setZero(variables);
    hessian_step.setZero(variables);
    jacobian_step.setZero(rows);
    value = 0;
}

void StepModel::reserve(Index n, Index m) {
    for (Vector* vector : {&slope, &curvature, &lower, &upper, &kink_at, &metric}) vector->resize(n);
    pieces.reserve(n);
    row_norms.resize(m);
    shift_.resize(n + m);
}

bool StepModel::load(CurvedSubproblem& subproblem, const KinkedModel& model, ConstVectorRef x) {
    subproblem_ = &subproblem;
    psi = &model;
    if (!solver_) solver_ = std::make_shared<KktSolver>(*psi->hessian, *psi->jacobian);
    reserve(psi->jacobian->cols(), psi->jacobian->rows());
    pieces.resize(variables());
    is_nonconvex = false;
    if (!all_finite(entries_of(*psi->jacobian)) || !all_finite(psi->gradient)) return false;
    solver_->load(*psi->hessian, *psi->jacobian);

    subproblem.pieces(x, pieces.data());
    has_kinks = !subproblem.has_only_bounds() ||
                std::ranges::any_of(pieces, [](const Piece& piece) { return piece.kink > 0; });
    row_norms.setZero();
    for (Index j = 0; j < variables(); ++j) {
        slope[j] = psi->gradient[j] + pieces[j].slope;
        curvature[j] = pieces[j].curvature;
        lower[j] = pieces[j].lower - x[j];
        upper[j] = pieces[j].upper - x[j];
        kink_at[j] = pieces[j].kink_at - x[j];
        metric[j] = 1 / square(std::max(1.0, std::abs(x[j]) / Parameters::large_variable));
        for (SparseMatrix::InnerIterator entry(*psi->jacobian, j); entry; ++entry) {
            row_norms[entry.index()] = std::max(row_norms[entry.index()], std::abs(entry.value()));
        }
    }
    return true;
}

StepModel::Projection StepModel::project_step(ConstVectorRef point, ConstVectorRef step,
                                              VectorRef out) const {
    bool is_unchanged = true;
    for (Index j = 0; j < point.size(); ++j) {
        const Piece& piece = pieces[j];
        const double wanted = point[j] + step[j];
        const bool crosses_kink = piece.kink > 0 && (wanted - piece.kink_at) * (point[j] - piece.kink_at) < 0;
        out[j] = clip(crosses_kink ? piece.kink_at : wanted, piece.lower, piece.upper);
        is_unchanged = is_unchanged && out[j] == wanted;
    }
    return is_unchanged ? Projection::unchanged : Projection::clipped;
}

void StepModel::update_products(ModelPoint& point) const {
    symmetric_product(*psi->hessian, point.step, point.hessian_step);
    point.jacobian_step.noalias() = *psi->jacobian * point.step;
}

void StepModel::update_value(ModelPoint& point) const {
    double value = 0;
    for (Index j = 0; j < variables(); ++j) {
        const double d = point.step[j];
        value += d * (slope[j] + 0.5 * (point.hessian_step[j] + diagonal(j) * d));
        if (has_kinks && pieces[j].kink > 0) {
            const double x = -kink_at[j];
            value += pieces[j].kink * (x * (x + d) > 0 ? (x > 0 ? d : -d) : std::abs(x + d) - std::abs(x));
        }
    }
    for (Index i = 0; i < rows(); ++i) {
        const double change = point.jacobian_step[i];
        const double before = excess(i, 0);
        const double after = excess(i, change);
        // On one side of the interval the difference is known without cancellation.
        value += 0.5 * psi->weights[i] * (before * after > 0 ? change : after - before) * (after + before);
    }
    point.value = value;
}

bool StepModel::factor(const Mask& kept, ConstVectorRef extra) {
    const Index n = variables();
    Index negatives = 0;
    for (Index k = n; k < extra.size(); ++k) negatives += kept[k] != 0 && extra[k] < 0 ? 1 : 0;
    shift_.tail(rows()) = extra.tail(rows());
    return regularisation.correct_inertia([&](double delta) {
        shift_.head(n) = curvature + delta * metric + extra.head(n);
        subproblem_->note_factorization();
        is_factored_ = false;
        is_factored_ = solver_->factor(kept, shift_, negatives);
        if (!is_factored_) is_nonconvex = true;
        return is_factored_;
    });
}

}  // namespace proxlag
