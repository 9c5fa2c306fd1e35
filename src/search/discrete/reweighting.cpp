#include "search/discrete/reweighting.hpp"

#include "support/numeric.hpp"

namespace proxlag {

struct Reweighting::Parameters {
    static constexpr int most_levels = 10;
    /// e over the largest entry is this to the power of the level.
    static constexpr double smoothing_factor = 0.3;
    /// A limit's first weight over the objective's largest slope, and its growth.
    static constexpr double first_limit_weight = 0.01, limit_weight_factor = 4;
};

class Reweighting::WeightedNorm final : public Regularizer {
public:
    WeightedNorm(const Vector& weights, std::vector<Index> variables)
        : weights_(weights),
          variables_(std::move(variables)),
          diagonal_(count(variables_), count(variables_)) {
        diagonal_.setIdentity();
    }

    [[nodiscard]] std::optional<ConicForm> conic_form() const override {
        for (Index k = 0; k < diagonal_.rows(); ++k) diagonal_.valuePtr()[k] = weight(k);
        return ConicForm{.kind = ConicForm::Kind::norm, .size = 1, .group_size = 1, .matrix = &diagonal_};
    }

    [[nodiscard]] bool is_convex() const override { return true; }
    [[nodiscard]] bool has_pieces() const override { return true; }
    [[nodiscard]] bool accepts_bounds(ConstVectorRef, ConstVectorRef) const override { return true; }

    double value(ConstVectorRef x) override {
        double sum = 0;
        for (Index k = 0; k < x.size(); ++k) sum += weight(k) * std::abs(x[k]);
        return sum;
    }
    double prox(ConstVectorRef z, double step, VectorRef x) override {
        for (Index k = 0; k < x.size(); ++k) x[k] = z[k] - clip(z[k], -step * weight(k), step * weight(k));
        return value(x);
    }
    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        prox(z, step, x);
        x = x.cwiseMax(lower).cwiseMin(upper);
        return value(x);
    }
    void pieces(ConstVectorRef x, Piece* out) override {
        for (Index k = 0; k < x.size(); ++k) out[k] = {.kink = weight(k)};
    }

private:
    [[nodiscard]] double weight(Index k) const { return weights_[variables_[k]]; }

    const Vector& weights_;
    std::vector<Index> variables_;
    mutable Eigen::SparseMatrix<double, Eigen::RowMajor> diagonal_;
};

bool Reweighting::is_replaced(const Problem::Term& term) {
    const std::optional<DiscreteForm> form = term.function->discrete_form();
    return form ? form->intervals.empty() : term.function->is_steep_penalty();
}

Reweighting::Reweighting(LocalState& local, Disjunctions& disjunctions)
    : local_(local),
      disjunctions_(disjunctions),
      problem_(local.lagrangian.evaluator.functions()),
      weights_(Vector::Zero(problem_.variable_count())),
      scratch_(1) {
    copy_all_but_disjunctions(local.lagrangian.problem(), problem_);
    std::erase_if(problem_.nonsmooth, is_replaced);
    for (const Problem::Term& term : local.lagrangian.problem().nonsmooth) {
        if (is_replaced(term))
            problem_.nonsmooth.push_back(
                {std::make_shared<WeightedNorm>(weights_, term.variables), term.variables});
    }
    solver_.emplace(local, problem_, AuxiliarySolver::options_for(local));
}

void Reweighting::set_weights(int level, ConstVectorRef x) {
    for (const auto& [function, variables] : local_.lagrangian.problem().nonsmooth) {
        if (!function->is_steep_penalty()) continue;
        double largest = 0;
        for (const Index j : variables) largest = std::max(largest, std::abs(x[j]));
        const double smoothing = std::pow(Parameters::smoothing_factor, level) * (largest > 0 ? largest : 1);
        for (const Index j : variables) {
            scratch_[0] = smoothing + (level > 0 ? std::abs(x[j]) : 0);
            weights_[j] = function->value(scratch_) / scratch_[0];
        }
    }
    branch_ = disjunctions_.root();
    disjunctions_.round_supports(x, branch_);
    for (const auto& [first, end, at_most] : disjunctions_.limits()) {
        for (Index d = first; d < end && at_most < end - first; ++d) {
            for (const Index j : disjunctions_[d].variables)
                weights_[j] = level == 0 || branch_[d] == switched_on ? 0 : limit_weight_;
        }
    }
}

const Result& Reweighting::follow(ConstVectorRef x) {
    Evaluator& evaluator = local_.lagrangian.evaluator;
    Index kept = 0;
    for (const Problem::Term& term : local_.lagrangian.problem().nonsmooth) {
        if (!is_replaced(term) && !is_disjunctive(term))
            problem_.nonsmooth.at(kept++).function = term.function;
    }
    problem_.copy_bounds();
    disjunctions_.restrict(disjunctions_.root(), problem_);
    set_weights(0, x);
    const Result* result = &solver_->solve(x, nullptr);

    // At an unconstrained minimum there is no slope, but there is one at its rounding.
    last_ = result->x.cwiseQuotient(evaluator.units());
    local_.starts.enter_domain(last_);
    const double slope = std::isfinite(local_.lagrangian.value(last_))
                             ? max_norm(evaluator.gradient().cwiseQuotient(evaluator.units()))
                             : 0;
    limit_weight_ = slope > 0 && slope < infinity ? Parameters::first_limit_weight * slope : 1;
    for (int level = 1; level < Parameters::most_levels && result->status == Status::solved; ++level) {
        last_ = result->x;
        multipliers_ = result->multipliers;
        set_weights(level, last_);
        result = &solver_->solve(last_, &multipliers_);
        const bool has_settled = ((result->x.array() == 0) == (last_.array() == 0)).all();
        const auto is_met = [&](const SupportLimit& limit) {
            Index on = 0;
            for (Index d = limit.first; d < limit.end; ++d)
                on += disjunctions_[d].distance(0, result->x, result->x) > 0 ? 1 : 0;
            return on <= limit.at_most;
        };
        if (has_settled && std::ranges::all_of(disjunctions_.limits(), is_met)) break;
        limit_weight_ *= Parameters::limit_weight_factor;
    }
    return *result;
}

}  // namespace proxlag
