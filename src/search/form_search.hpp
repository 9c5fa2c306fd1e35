#pragma once

#include "search/form.hpp"

namespace proxlag {

/// Solves the user's problem from one start, in whichever of its forms succeeds.
class FormSearch {
public:
    explicit FormSearch(Resources& resources) : resources_(resources) {}

    /// Sets up the lowered form, unless it stands. Throws Stopped.
    void prepare();
    const Result& solve(const Start& start, const Goal& goal);

private:
    [[nodiscard]] bool lowering_is_exact() const;
    Form& form_with_kinks();
    /// Sets result_.
    void solve_in(Form& form, const Start& start, const Goal& goal);

    Resources& resources_;
    StructureWatch watch_;
    /// The second is made when the first has failed, or no longer holds.
    std::optional<Form> lowered_, with_kinks_;
    Start start_;
    Result result_, first_result_;
};

}  // namespace proxlag
