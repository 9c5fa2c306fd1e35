#include "inner_solvers/directions/newton.hpp"

#include "core/numeric.hpp"
#include "core/text.hpp"

namespace proxlag {
namespace {

/// Keeps the factorisation stable. It gives way only where it is what limits the steps.
constexpr double least_damping = 1e-12;
constexpr double first_damping = 1e-4;
constexpr double first_damping_near_solution = 1e-8;
/// The damping is divided by this after a good step, and by more after each further one.
constexpr double first_relaxation = 4;
constexpr int most_leaps = 8;
constexpr int most_descents = 6;
constexpr int most_corrections = 4;
constexpr double sufficient_agreement = 1e-4;
constexpr double good_agreement = 0.5;
/// A model that less damping makes convex counts as flat.
constexpr double notable_damping = 1e-3;
constexpr double nearly_stationary = 0.01;

}  // namespace

void NewtonDirection::start(Subproblem& subproblem, Index size, const InnerRequest& request) {
    subproblem_ = dynamic_cast<CurvedSubproblem*>(&subproblem);
    if (subproblem_ == nullptr) {
        reject("inner.direction=newton needs a Problem with a Hessian; a Subproblem has none");
    }
    tolerance_ = request.tolerance;
    wants_to_continue_ = subproblem_->has_only_bounds() && request.near_solution;
    correction_.resize(size);
    next_correction_.resize(size);
    outside_.resize(size);
    if (request.keep_memory) return;
    has_guess_ = damping_dominates_ = false;
    unsettled_steps_ = 0;
    relaxation_ = first_relaxation;
    model_.damping = request.near_solution ? first_damping_near_solution : first_damping;
    model_.convexifying_damping = 0;
}

bool NewtonDirection::propose(Subproblem& /*subproblem*/, const ProxStep& from, double threshold,
                              VectorRef target) {
    allowance_ = std::max(from.round_off, threshold - from.bar_value - from.bar_nonsmooth - from.round_off);
    model_.damping = clip(model_.damping, damping_dominates_ ? 1e-60 : least_damping, 1e30);
    if (!model_.load(*subproblem_, from.x_bar)) return false;
    row_error_.resize(model_.rows());
    interior_.reserve(model_);
    further_.reserve(model_);
    for (int attempt = 0; attempt < 4; ++attempt) {
        const double share = minimise_model() ? search(from, target) : 0;
        if (model_.is_nonconvex && model_.damping > notable_damping) subproblem_->note_nonconvexity();
        if (share == 1) go_further(from, target);
        adapt_damping(share);
        if (share > 0) {
            subproblem_->take_multipliers(set_.forces, share);
            wants_to_continue_ = subproblem_->has_only_bounds() && share == 1 && agreement_ > good_agreement;
            return true;
        }
        has_guess_ = false;
    }
    return false;
}

void NewtonDirection::go_further(const ProxStep& from, VectorRef target) {
    if (!model_.is_factored()) return;
    const FurtherSteps::Context context{*subproblem_, model_, set_, from};
    if (model_.is_nonconvex) {
        if (set_.first_residual < nearly_stationary) further_.leave_saddle(context, target);
    } else if (unsettled_steps_ == 0 && agreement_ > good_agreement) {
        further_.follow_chords(context, tolerance_, target);
    }
}

bool NewtonDirection::minimise_model() {
    using Outcome = ActiveSetMethod::Outcome;
    const auto is_open = [](Outcome outcome) {
        return outcome == Outcome::unsettled || outcome == Outcome::creeping;
    };
    if (has_guess_ && model_.rows() > 0) {
        set_.carry_over(model_);
    } else {
        set_.guess_from_origin(model_);
    }
    has_guess_ = true;
    const double tolerance = 0.01 * std::min(tolerance_, 1e-4);
    active_set_.start(model_);
    Outcome outcome = active_set_.leap(model_, set_, tolerance, most_leaps);
    if (unsettled_steps_ == 0 || model_.rows() == 0) {
        if (outcome == Outcome::unsettled)
            outcome = active_set_.descend(model_, set_, tolerance, most_descents);
    } else if (is_open(outcome)) {
        const ModelPoint* near = outcome == Outcome::creeping ? &active_set_.best() : nullptr;
        if (interior_.minimise(model_, set_, tolerance, near)) {
            active_set_.offer(model_, interior_.point);
            outcome = active_set_.leap(model_, set_, tolerance, 3);
        }
        if (outcome == Outcome::unsettled)
            outcome = active_set_.descend(model_, set_, tolerance,
                                          active_set_.best().value < 0 ? 2 : most_descents);
    }
    unsettled_steps_ = is_open(outcome) ? unsettled_steps_ + 1 : 0;
    return active_set_.best().value < 0;
}

double NewtonDirection::try_point(const ProxStep& from, double share, ConstVectorRef correction,
                                  VectorRef target) {
    const Vector& step = active_set_.best().step;
    for (Index j = 0; j < step.size(); ++j) {
        const double d = share * (step[j] + share * correction[j]);
        const Piece& piece = model_.pieces[j];
        // x + (limit - x) need not round to the limit.
        target[j] = d <= model_.lower[j]   ? piece.lower
                    : d >= model_.upper[j] ? piece.upper
                                           : clip(from.x_bar[j] + d, piece.lower, piece.upper);
    }
    double nonsmooth = subproblem_->nonsmooth().value(target);
    if (nonsmooth == infinity) {
        // Pieces are local: a step may, for one, use more entries than a cardinality limit has left.
        outside_ = target;
        nonsmooth = subproblem_->nonsmooth().prox(outside_, from.step, target);
    }
    const double change = (subproblem_->value(target) - from.bar_value) + (nonsmooth - from.bar_nonsmooth);
    return std::isfinite(change) ? change : infinity;
}

double NewtonDirection::correct_for_curvature(const ProxStep& from, double change, VectorRef target) {
    const ModelPoint& step = active_set_.best();
    const double wanted = 0.9 * step.value + from.round_off;
    for (int round = 0; round < most_corrections && change > wanted && change < infinity; ++round) {
        subproblem_->row_change(target, row_error_);
        row_error_ -= step.jacobian_step;
        if (max_norm(row_error_) <= 1e-10 * max_norm(step.jacobian_step)) break;
        set_.correct(model_, row_error_, next_correction_);
        next_correction_ += correction_;
        const auto length = [&](const Vector& v) { return v.cwiseAbs2().dot(model_.metric); };
        if (!(length(next_correction_) <= length(step.step))) break;
        const double corrected = try_point(from, 1, next_correction_, target);
        if (!(corrected < change))
            return change <= sufficient_agreement * step.value + allowance_
                       ? try_point(from, 1, correction_, target)
                       : change;
        correction_.swap(next_correction_);
        const double before = std::exchange(change, corrected);
        if (corrected - step.value > 0.5 * (before - step.value)) break;
    }
    return change;
}

double NewtonDirection::search(const ProxStep& from, VectorRef target) {
    const double predicted = active_set_.best().value;
    correction_.setZero();
    double change = try_point(from, 1, correction_, target);
    if (model_.rows() > 0) change = correct_for_curvature(from, change, target);
    double share = 1;
    while (change > sufficient_agreement * share * predicted + allowance_) {
        // The minimum of a parabola through what is known, within safe limits.
        share *= clip(-predicted * share / (change - 2 * predicted * share), 0.25, 0.5);
        if (share < 1e-12 || -predicted * share < 0.01 * from.round_off) return 0;
        change = try_point(from, share, correction_, target);
    }
    agreement_ = -predicted < from.round_off ? 1 : change / (share * predicted);
    return share;
}

void NewtonDirection::adapt_damping(double share) {
    const ModelPoint& step = active_set_.best();
    const double length = step.step.cwiseAbs2().dot(model_.metric);
    damping_dominates_ = share == 1 && model_.damping * length > -0.2 * step.value;
    if (share == 1) {
        if (agreement_ < 0.1) return;
        model_.damping /= agreement_ > good_agreement ? relaxation_ : 2;
        if (agreement_ > good_agreement) relaxation_ = std::min(relaxation_ * 2, 1e3);
        return;
    }
    relaxation_ = first_relaxation;
    if (share == 0) {
        model_.damping = std::max(100 * model_.damping, 1e-6);
        return;
    }
    const double curvature = std::max(0.0, step.step.dot(step.hessian_step) / length + model_.damping);
    // Enough that the next step comes out somewhat shorter than the share that was accepted.
    model_.damping += 2 * (1 / share - 1) * std::max(curvature, model_.damping);
}

}  // namespace proxlag
