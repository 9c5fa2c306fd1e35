#pragma once

#include "search/form.hpp"

namespace proxlag {

/// Solves the user's problem from one start, in the form that suits it.
class FormSearch {
public:
    explicit FormSearch(Resources& resources) : resources_(resources) {}

    /// Chooses the form, and sets it up unless it stands. Throws Stopped.
    Form& prepare();
    const Result& solve(const Start& start, const Goal& goal);
    /// Whether a cold start would choose among branches.
    [[nodiscard]] bool has_choices() const { return lowered_ && lowered_->has_choices(); }

private:
    /// Sets result_.
    void solve_in(Form& form, const Start& start, const Goal& goal);

    Resources& resources_;
    StructureWatch watch_;
    /// The second is made when the first no longer holds.
    std::optional<Form> lowered_, with_kinks_;
    Start start_;
    Result result_;
};

}  // namespace proxlag
