#include "solve/diagnosis/conflict_search.hpp"

namespace proxlag {

struct ConflictSearch::Parameters {
    /// A witness's small weights may be noise. A wrong guess only costs a solve.
    static constexpr std::array first_levels{1e-3, 1e-6, 1e-9, 0.0};
    static constexpr std::array later_levels{1e-8};
    /// A solve is worth it if it leaves at most this share.
    static constexpr double worthwhile_share = 0.95;
    /// One that needs more iterations counts as undecided, and the condition stays. Linear rows that need so
    /// many are infeasible only within round-off, and the search must not drift towards those.
    static constexpr Index most_iterations = 3000, most_linear_iterations = 300;
};

ConflictSearch::ConflictSearch(WholeSystem& whole, const Options& options,
                               std::function<bool()> is_interrupted, double seconds)
    : whole_(whole),
      extensions_{.is_interrupted = std::move(is_interrupted)},
      seconds_(seconds),
      point_(whole.x) {
    options_.constraint_tolerance = options.constraint_tolerance;
    options_.verbosity = 0;
    options_.phases.perturbation = options_.penalty.second_path = false;
}

ConflictSearch::Verdict ConflictSearch::adopt(const std::vector<Condition>& candidate) {
    Subsystem subsystem(whole_, candidate);
    if (subsystem.constraint_count() == 0 && subsystem.nonsmooth.empty()) return Verdict::feasible;
    options_.max_iterations =
        subsystem.has_linear_constraints() ? Parameters::most_linear_iterations : Parameters::most_iterations;
    options_.time_limit = std::max(epsilon, seconds_ - stopwatch_.seconds());
    const Result result = solve(subsystem, options_, extensions_);
    has_stopped_ = result.status == Status::interrupted || result.status == Status::time_limit;
    if (result.status != Status::infeasible)
        return result.residuals.violation <= options_.constraint_tolerance ? Verdict::feasible
                                                                           : Verdict::unknown;
    conflict = candidate;
    point_ = subsystem.expand(result.x);
    witness_.setZero(result.infeasibility_multipliers.size() > 0 ? whole_.problem.constraint_count() : 0);
    if (witness_.size() > 0) witness_(subsystem.selection().rows) = result.infeasibility_multipliers;
    return Verdict::infeasible;
}

Vector ConflictSearch::weights() const {
    Vector slopes(point_.size());
    whole_.evaluator.move_to(point_);
    whole_.evaluator.jacobian_transpose_product(witness_, slopes);
    const auto weight_of = [&](const Condition& condition) {
        const auto [kind, index] = condition;
        if (kind != Condition::Kind::row)
            return std::max(0.0, kind == Condition::Kind::lower ? slopes[index] : -slopes[index]);
        if (const Problem::SetBlock* block = whole_.sets[index])
            return max_norm(witness_.segment(index, block->size));
        const double slope = whole_.evaluator.has_jacobian() ? whole_.jacobian.row(index).norm() : 0;
        return std::abs(witness_[index]) * (std::isnormal(slope) ? slope : 1);
    };
    return Vector::NullaryExpr(count(conflict), [&](Index k) { return weight_of(conflict[k]); });
}

bool ConflictSearch::narrow(std::span<const double> levels) {
    if (witness_.size() == 0) return false;
    const Vector sizes = weights();
    const double largest = max_norm(sizes);
    std::size_t tried = 0;
    for (const double level : levels) {
        std::vector<Condition> candidate;
        for (Index k = 0; k < sizes.size(); ++k) {
            if (sizes[k] > level * largest) candidate.push_back(conflict[k]);
        }
        if (static_cast<double>(candidate.size()) >
            Parameters::worthwhile_share * static_cast<double>(conflict.size()))
            break;
        if (std::exchange(tried, candidate.size()) < candidate.size() && has_time() &&
            adopt(candidate) == Verdict::infeasible)
            return true;
    }
    return false;
}

bool ConflictSearch::is_circuit() const {
    const Problem& problem = whole_.problem;
    const auto is_linear = [this](const Condition& condition) {
        return condition.kind != Condition::Kind::row ||
               (whole_.is_linear[condition.index] && whole_.sets[condition.index] == nullptr);
    };
    if (!whole_.evaluator.has_jacobian() || !problem.nonsmooth.empty() ||
        whole_.own_rows < problem.constraint_count() || conflict.empty() ||
        !std::ranges::all_of(conflict, is_linear) ||
        conflict.size() > Subsystem::Selection(whole_, conflict).variables.size() + 1)
        return false;
    const auto dependent_among = [this](const std::vector<Condition>& conditions) {
        const std::vector<bool> flags = whole_.find_dependent(conditions);
        return std::count(flags.begin(), flags.end(), true);
    };
    return dependent_among({conflict.begin() + 1, conflict.end()}) == 0 &&
           dependent_among(conflict) == count(conflict);
}

// A run of conditions is dropped at once. It grows while that works, and shrinks to one condition that is
// needed.
void ConflictSearch::delete_in_turn() {
    bool has_doubt = false;
    Index needed = 0;
    Index run = 1;
    for (bool has_shrunk = true; needed < count(conflict);) {
        if (std::exchange(has_shrunk, false) && is_circuit()) {
            is_minimal = true;
            return;
        }
        if (!has_time()) return;
        run = std::min(run, count(conflict) - needed);
        std::vector<Condition> candidate = conflict;
        candidate.erase(candidate.begin() + needed, candidate.begin() + needed + run);
        const Verdict verdict = adopt(candidate);
        if (verdict == Verdict::infeasible) {
            narrow(Parameters::later_levels);
            has_shrunk = true;
            run *= 2;
        } else if (run > 1) {
            run /= 2;
        } else {
            has_doubt = has_doubt || verdict == Verdict::unknown;
            ++needed;
        }
    }
    is_minimal = !has_doubt;
}

void ConflictSearch::run(const Vector& witness) {
    conflict = whole_.conditions();
    // The result has no weights for the rows that lowering has added.
    if (witness.size() == whole_.problem.constraint_count()) {
        witness_ = witness;
    } else if (witness.size() > 0) {
        adopt(std::vector(conflict));
    }
    while (narrow(Parameters::first_levels)) {
    }
    delete_in_turn();
}

}  // namespace proxlag
