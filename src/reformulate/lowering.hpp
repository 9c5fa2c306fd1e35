// A model with its kinks, and its terms of formulas, replaced by variables and rows that the user never sees.
#pragma once

#include "reformulate/reformulation.hpp"
#include "reformulate/rewriter.hpp"

namespace proxlag::model {

class Lowering final : public Reformulation {
public:
    enum class Kinks { lowered, kept };

    /// Null if there is nothing to lower. Within `tolerance` a warm start keeps its added variables.
    static std::unique_ptr<Lowering> if_needed(Problem& original, Kinks kinks, double tolerance = 0);
    Lowering(BuiltModel& original, LoweredFormulas lowered, Graph definitions,
             KinkAnalysis::Assumptions assumptions, double tolerance);

    [[nodiscard]] Problem& problem() override { return problem_; }
    [[nodiscard]] const LoweringCounts& counts() const { return counts_; }
    [[nodiscard]] bool has_kinks() const;
    /// False once a parameter's sign or a row's bound has turned a kink the other way.
    [[nodiscard]] bool is_exact() const { return assumptions_.hold(original_.passive, original_); }

    void synchronise() override;
    const Start& lift(const Start& start) override;
    /// With the objective and the violation of the formulas as they are written.
    const Result& restore(const Result& lowered) override;
    /// The lowered problem's own violation at the last result.
    [[nodiscard]] double lowered_violation() const { return lowered_violation_; }

private:
    /// Sets point_ to x, followed by the values that so many of the added variables stand for there.
    void define(ConstVectorRef x, Index variables);
    /// Sets rows_ to the rows' distances from D at a point, and returns the objective.
    double measure(ConstVectorRef point);
    /// Whether its added variables are feasible, and as good as those of point_.
    bool is_as_good_as_defined(ConstVectorRef point);

    BuiltModel& original_;
    BuiltModel problem_;
    /// Its rows are the values of the new variables.
    BuiltModel definitions_;
    KinkAnalysis::Assumptions assumptions_;
    LoweringCounts counts_;
    Index kink_variables_;
    double tolerance_, lowered_violation_ = 0;
    Vector point_, values_, rows_, nearest_;
    Start start_;
    Result result_;
};

}  // namespace proxlag::model
