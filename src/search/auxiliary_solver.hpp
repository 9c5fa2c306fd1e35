#pragma once

#include <memory>

#include "alm/local_state.hpp"

namespace proxlag {

class Search;

/// The iterations of the user's method that do about as much as so many Newton steps.
inline Index newton_steps_worth(const LocalState& local, Index steps) {
    constexpr Index first_order_steps_for_one = 30;
    return steps * (local.method.kkt ? 1 : first_order_steps_for_one);
}

/// Solves a relaxation or a branch with the user's method and parts, on the user's budget.
class AuxiliarySolver {
public:
    /// The user's options, less the phases that need auxiliary solves or only seek a better minimum.
    static Options options_for(const LocalState& local);

    /// The problem's first variables are the user's.
    AuxiliarySolver(LocalState& local, Problem& problem, const Options& options);
    AuxiliarySolver(const AuxiliarySolver&) = delete;
    AuxiliarySolver& operator=(const AuxiliarySolver&) = delete;
    ~AuxiliarySolver();

    /// Tolerances and phases that are plainly on or off may be changed between solves.
    Options& options();

    /// Throws Stopped.
    const Result& solve(const Start& start, Index most_iterations);
    /// A start with multipliers is a warm one.
    const Result& solve(ConstVectorRef x, const Vector* multipliers, Index most_iterations = Plan::no_limit);
    /// Where that solve ended. If it failed, its result is the best point, which may be its start.
    void copy_iterate(Vector& x, Vector& multipliers) const;
    /// The rows at that solve's point.
    const Vector& rows_at_result();

private:
    LocalState& local_;
    std::unique_ptr<Search> search_;
    Start start_;
    const Result* result_ = nullptr;
    Vector point_;
    double cold_penalty_ = 0;
};

}  // namespace proxlag
