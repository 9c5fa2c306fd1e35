// Solves a model in its lowered form, and answers in the user's. Any other problem passes straight through.
#pragma once

#include "reformulate/lowering.hpp"
#include "solve/problem_solver.hpp"

namespace proxlag {

class LoweringSolver {
public:
    LoweringSolver(Problem& problem, const Options& options, const Extensions& extensions);

    const Result& solve(const WarmPoint* warm);

private:
    /// One form of the problem, with its solver.
    class Form {
    public:
        Form(Problem& problem, model::Lowering::Kinks kinks, const Options& options, Extensions extensions);

        const Result& solve(const WarmPoint* warm, double seconds);
        [[nodiscard]] bool has_lowered_kinks() const { return lowering_ && lowering_->has_kinks(); }
        [[nodiscard]] bool is_exact() const { return !lowering_ || lowering_->is_exact(); }

    private:
        const Result& solve_lowered(const WarmPoint* warm, double seconds);
        const Result& tighten(const Result& lowered, double violation, double seconds);

        Problem& problem_;
        Options options_;
        Extensions extensions_;
        std::unique_ptr<model::Lowering> lowering_;
        std::vector<std::shared_ptr<model::Lowering>> lowered_copies_;
        std::optional<ProblemSolver> solver_;
        Vector lower_multipliers_, upper_multipliers_;
        Result tightened_;
    };

    Form& form_with_kinks();

    Problem& problem_;
    Options options_;
    Extensions extensions_;
    Form first_;
    /// Made when the first has failed, or no longer holds.
    std::optional<Form> with_kinks_;
    Result start_, combined_;
};

}  // namespace proxlag
