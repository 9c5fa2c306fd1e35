// A model with its kinks, and its terms of formulas, replaced by variables and rows that the user never sees.
#pragma once

#include "proxlag/result.hpp"
#include "reformulate/rewriter.hpp"

namespace proxlag::model {

class Lowering {
public:
    enum class Kinks { lowered, kept };

    /// Null if there is nothing to lower. It refers to `original`.
    static std::unique_ptr<Lowering> if_needed(Problem& original, Kinks kinks);
    Lowering(BuiltModel& original, LoweredFormulas lowered, Graph definitions,
             KinkAnalysis::Assumptions assumptions);

    [[nodiscard]] Problem& problem() { return problem_; }
    [[nodiscard]] const LoweringCounts& counts() const { return counts_; }
    [[nodiscard]] bool has_kinks() const;
    /// False once a parameter's sign or a row's bound has turned a kink the other way.
    [[nodiscard]] bool is_exact() const { return assumptions_.hold(original_.passive, original_); }

    /// Copies the parameters, the bounds, the terms and the start from the original.
    void synchronise();
    /// The original's x, followed by the values that the new variables stand for there.
    const Vector& lift_point(ConstVectorRef x);
    /// The same for a warm start. The last result gets back its own, so that it is still a solution.
    const Vector& lift_warm_point(ConstVectorRef x);
    /// The original's multipliers, followed by those that the new rows had in the last result.
    const Vector& lift_multipliers(ConstVectorRef multipliers);
    /// A result of the lowered problem as one of the original, with the objective and the rows as written.
    Result& translate(const Result& lowered);

private:
    void define(ConstVectorRef x, Index variables);
    double violation_as_written();

    BuiltModel& original_;
    BuiltModel problem_;
    /// Its rows are the values of the new variables.
    BuiltModel definitions_;
    KinkAnalysis::Assumptions assumptions_;
    LoweringCounts counts_;
    Index kink_variables_;
    /// The last result, while the parameters are those that it was found with.
    Vector solution_;
    bool has_solution_ = false;
    Vector point_, values_, multipliers_, rows_, nearest_;
    Result result_;
};

}  // namespace proxlag::model
