#pragma once

#include <memory>
#include <vector>

#include "problem/differences/differences.hpp"
#include "problem/differences/inexact_derivatives.hpp"
#include "reformulate/auxiliary_problem.hpp"

namespace proxlag {

/// A smooth problem whose callbacks take some of their derivatives from differences. It lets the solver
/// refine those, and read their errors.
class DifferencedProblem final : public AuxiliaryProblem, private InexactDerivatives {
public:
    struct Part {
        std::shared_ptr<Differences> differences;
        /// Negative for the objective.
        Index first_row;
    };
    DifferencedProblem(std::shared_ptr<Problem> original, std::vector<Part> parts);

    [[nodiscard]] InexactDerivatives* inexact_derivatives() override { return this; }

private:
    void restart_differences() override;
    [[nodiscard]] bool has_differences() const override { return !parts_.empty(); }
    bool refine_differences(bool has_stalled) override;
    [[nodiscard]] bool has_rough_differences() const override;
    [[nodiscard]] bool has_doubtful_differences() const override;
    void gradient_errors(double weight, ConstVectorRef y, ErrorSources sources, VectorRef out) override;
    double value_noise(double weight, ConstVectorRef y) override;

    std::shared_ptr<Problem> owned_;
    std::vector<Part> parts_;
};

}  // namespace proxlag
