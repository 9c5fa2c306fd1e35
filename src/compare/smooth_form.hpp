// A problem with convex terms and second-order cones as one that Ipopt can state. The terms are lifted, and
// each cone gets variables s equal to its rows, with s_0 >= 0 and |s_1|^2 - s_0^2 <= 0.
#pragma once

#include "steppers/barrier/lifting.hpp"

namespace proxlag {

class SmoothForm final : public Problem {
public:
    /// For a problem that Lifting::is_possible accepts. It refers to the problem.
    static std::unique_ptr<SmoothForm> of(Problem& problem);
    SmoothForm(Problem& problem, Lifting lifting, Index slacks);

    double objective(ConstVectorRef x) override;
    void gradient(ConstVectorRef x, VectorRef out) override;
    void constraints(ConstVectorRef x, VectorRef out) override;
    std::optional<Sparsity> jacobian_sparsity() override;
    void jacobian(ConstVectorRef x, VectorRef entries) override;
    std::optional<Sparsity> hessian_sparsity() override;
    void hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) override;

private:
    /// Calls visit(the slack's variable, the row that it equals, its cone's row, its square's sign there).
    template <class Visit>
    void for_each_slack(Visit&& visit) const;
    [[nodiscard]] VectorView own(ConstVectorRef x) const { return x.head(problem_.variable_count()); }

    Problem& problem_;
    Lifting lifting_;
    Index slacks_;
};

}  // namespace proxlag
