#include "inner_solvers/directions/newton/interior_method.hpp"

#include "core/numeric.hpp"

namespace proxlag {

namespace {

constexpr int most_iterations = 100;
constexpr double first_gap = 0.1;
/// For a start near the minimiser.
constexpr double least_first_gap = 1e-3;
constexpr double share_to_boundary = 0.995;
/// The duality gap, relative to the model's decrease, at which the face can be read off.
constexpr double wanted_gap = 1e-6;

/// Duals that start far too small block every step, so they start at the size of what they must balance.
double largest_force(const StepModel& model) {
    double force = std::max(max_norm(model.slope), 1e-3);
    for (Index i = 0; i < model.rows(); ++i) {
        if (model.psi->lower[i] == model.psi->upper[i]) continue;
        force = std::max(force, model.psi->weights[i] * std::abs(model.excess(i, 0)) * model.row_norms[i]);
    }
    return force;
}

}  // namespace

void InteriorMethod::reserve(const StepModel& model) {
    const Index size = model.variables() + model.rows();
    for (Vector* vector : {&unknowns_, &barrier_, &extra_, &residual_, &system_, &moves_, &pulls_})
        vector->resize(size);
    for (Vector* vector : {&point.step, &point.hessian_step}) vector->resize(model.variables());
    for (Vector* vector : {&point.jacobian_step, &forces_}) vector->resize(model.rows());
    kept_.reserve(size);
    limits_.reserve(2 * size);
}

void InteriorMethod::start(const StepModel& model, const WorkingSet& set, const ModelPoint* near) {
    const Index n = model.variables();
    const Index size = n + model.rows();
    for (Vector* vector : {&unknowns_, &barrier_, &extra_, &residual_, &system_, &moves_, &pulls_, &forces_})
        vector->setZero();
    kept_.resize(size);
    point.reset(n, model.rows());
    limits_.clear();

    const double reach = near == nullptr ? first_gap : clip(max_norm(near->step), least_first_gap, first_gap);
    const double product = largest_force(model) * square(reach) / first_gap;
    for (Index k = 0; k < size; ++k) {
        const bool is_row = k >= n;
        const double lower = is_row ? model.psi->lower[k - n] : set.cell_lower(model, k);
        const double upper = is_row ? model.psi->upper[k - n] : set.cell_upper(model, k);
        const double unit = is_row ? std::max(model.row_norms[k - n], 1e-8) : 1 / std::sqrt(model.metric[k]);
        const bool held = !is_row && model.pieces[k].kink > 0 && !set.is_free(k);
        const double margin = std::min(reach * unit, 0.25 * (upper - lower));
        const double guess = near == nullptr ? 0 : is_row ? near->jacobian_step[k - n] : near->step[k];
        const double push = near == nullptr ? 0 : is_row ? -set.forces[k - n] : set.slopes()[k];
        unknowns_[k] = held ? set.minimiser.step[k] : clip(guess, lower + margin, upper - margin);
        if (is_row && !(margin > 1e-14 * unit)) forces_[k - n] = -push;
        const bool moves = !held && margin > 1e-14 * unit;
        kept_[k] = (is_row ? lower > -infinity || upper < infinity : moves) ? 1 : 0;
        if (!moves) continue;
        for (const auto& [limit, side] : {std::pair(lower, 1.0), std::pair(upper, -1.0)}) {
            const double gap = side * (unknowns_[k] - limit);
            if (gap < infinity)
                limits_.push_back(
                    {k, side, gap, std::max(product / gap, gap < 2 * margin ? side * push : 0), 0, 0});
        }
    }
    for (const Limit& limit : limits_) {
        if (limit.unknown >= n) forces_[limit.unknown - n] -= limit.side * limit.dual;
    }
}

bool InteriorMethod::factor(StepModel& model) {
    const Index n = model.variables();
    barrier_.setZero();
    for (const Limit& limit : limits_) barrier_[limit.unknown] += limit.dual / limit.gap;
    extra_.head(n) = barrier_.head(n);
    for (Index i = 0; i < model.rows(); ++i) {
        extra_[n + i] = -1 / model.psi->weights[i] - (barrier_[n + i] > 0 ? 1 / barrier_[n + i] : 0);
    }
    if (!model.factor(kept_, extra_)) return false;

    point.step = unknowns_.head(n);
    model.update_products(point);
    transposed_product(*model.psi->jacobian, forces_, residual_.head(n));
    for (Index j = 0; j < n; ++j) {
        residual_[j] += model.slope[j] + point.hessian_step[j] + model.diagonal(j) * point.step[j] +
                        std::copysign(model.pieces[j].kink, point.step[j] - model.kink_at[j]);
    }
    residual_.tail(model.rows()) =
        point.jacobian_step - unknowns_.tail(model.rows()) - forces_.cwiseQuotient(model.psi->weights);
    return true;
}

bool InteriorMethod::find_move(StepModel& model, double target, bool corrects) {
    const Index n = model.variables();
    const Index m = model.rows();
    pulls_.head(n).setZero();
    pulls_.tail(m) = forces_;
    for (Limit& limit : limits_) {
        // dual_move holds the wanted product over the gap until the gap's move is known.
        limit.dual_move = (target - (corrects ? limit.gap_move * limit.dual_move : 0)) / limit.gap;
        pulls_[limit.unknown] += limit.side * limit.dual_move;
    }
    system_ = -residual_;
    system_.head(n) += pulls_.head(n);
    for (Index k = n; k < n + m; ++k) {
        if (barrier_[k] > 0) system_[k] += pulls_[k] / barrier_[k];
    }
    if (!(model.solve(system_, corrects ? 1e-8 : 1e-4) < 1e-2)) return false;
    moves_.head(n) = system_.head(n);
    for (Index k = n; k < n + m; ++k)
        moves_[k] = barrier_[k] > 0 ? (system_[k] + pulls_[k]) / barrier_[k] : 0;
    for (Limit& limit : limits_) {
        limit.gap_move = limit.side * moves_[limit.unknown];
        limit.dual_move -= limit.dual * (1 + limit.gap_move / limit.gap);
    }
    return true;
}

std::pair<double, double> InteriorMethod::longest_shares() const {
    double primal = 1e-300;
    double dual = 1e-300;
    for (const Limit& limit : limits_) {
        primal = std::max(primal, -limit.gap_move / limit.gap);
        dual = std::max(dual, -limit.dual_move / limit.dual);
    }
    return {1 / primal, 1 / dual};
}

double InteriorMethod::mean_product(double primal_share, double dual_share) const {
    double sum = 0;
    for (const Limit& limit : limits_) {
        sum += (limit.gap + primal_share * limit.gap_move) * (limit.dual + dual_share * limit.dual_move);
    }
    return sum / static_cast<double>(limits_.size());
}

bool InteriorMethod::minimise(StepModel& model, WorkingSet& set, double tolerance, const ModelPoint* near) {
    start(model, set, near);
    if (limits_.empty()) return false;
    // What is left of the first residual of the linear equations.
    double unmet = 1;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
        const double damping = model.damping;
        if (!factor(model)) return false;
        if (model.damping > damping) unmet = 1;
        model.update_value(point);
        const double mean = mean_product(0, 0);
        const double gap = mean * static_cast<double>(limits_.size());
        if (unmet < 1e-6 && (gap < wanted_gap * -point.value || mean < 1e-6 * square(tolerance))) break;
        if (!find_move(model, 0, false)) break;
        const auto [primal, dual] = longest_shares();
        const double centring = std::pow(mean_product(std::min(1.0, primal), std::min(1.0, dual)) / mean, 3);
        if (!find_move(model, mean * clip(centring, 1e-6, 1), true)) break;
        const auto [longest_primal, longest_dual] = longest_shares();
        const double share = std::min(1.0, share_to_boundary * std::min(longest_primal, longest_dual));
        unknowns_ += share * moves_;
        forces_ += share * system_.tail(model.rows());
        for (Limit& limit : limits_) {
            limit.gap += share * limit.gap_move;
            limit.dual += share * limit.dual_move;
        }
        unmet *= 1 - share;
    }
    read_off_face(model, set);
    return unmet < 1e-2;
}

void InteriorMethod::read_off_face(const StepModel& model, WorkingSet& set) {
    using Variable = WorkingSet::Variable;
    using Row = WorkingSet::Row;
    const Index n = model.variables();
    for (Index j = 0; j < n; ++j) {
        point.step[j] = clip(unknowns_[j], model.lower[j], model.upper[j]);
        if (kept_[j] != 0)
            set.variables[j] = point.step[j] > model.kink_at[j] ? Variable::positive : Variable::negative;
    }
    for (Index i = 0; i < model.rows(); ++i) {
        if (barrier_[n + i] > 0) set.rows[i] = Row::inside;
    }
    for (const Limit& limit : limits_) {
        // Tapia's indicator: a limit binds if its gap is shrinking faster than its dual.
        if (limit.gap_move / limit.gap >= limit.dual_move / limit.dual) continue;
        const Index k = limit.unknown;
        if (k >= n) {
            set.rows[k - n] = limit.side > 0 ? Row::below : Row::above;
        } else if (limit.side > 0) {
            set.variables[k] =
                set.cell_lower(model, k) > model.lower[k] ? Variable::at_kink : Variable::at_lower;
        } else {
            set.variables[k] =
                set.cell_upper(model, k) < model.upper[k] ? Variable::at_kink : Variable::at_upper;
        }
    }
    set.forces = forces_;
    model.update_products(point);
    model.update_value(point);
}

}  // namespace proxlag
