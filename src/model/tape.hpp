#pragma once

#include <memory>
#include <vector>

#include "model/external_call.hpp"
#include "model/pattern.hpp"

namespace proxlag::model {

/// Numbers of which some follow the parameters.
struct Numbers {
    std::vector<double> values;
    /// Positions in `values`, with the passive value that each follows.
    std::vector<std::pair<int, int>> bindings;

    void push(Scalar number);
    void append(const Numbers& others);
    void refresh(const PassiveValues& passive);
};

/// All uses of one pattern in a stage. Use i adds coefficients[i] times the pattern to a row.
struct Batch {
    Pattern* pattern;
    Index count;
    /// Where its partial derivatives begin among the stage's: `count` for each input in turn.
    Index first_partial;
    Numbers coefficients, slots;
};

/// Rows that equal a data matrix times earlier values.
struct MatrixProduct {
    std::shared_ptr<const DataMatrix> matrix;
    std::vector<int> inputs;
    int first_row;
    Vector scratch;
    /// False once it is known that no second derivative depends on its rows.
    bool is_curved = true;
};

/// Values that depend only on those of earlier stages. Each is a constant, plus linear terms, plus uses
/// of patterns; or else a row of a matrix product or of an external function.
struct Stage {
    int first_row = 0;
    Numbers constants;
    /// Derivatives of rows by earlier values. The linear terms come first, so those are their coefficients.
    Sparsity links;
    Numbers partials;
    Index linear_terms = 0;
    std::vector<Batch> batches;
    std::vector<MatrixProduct> products;
    std::vector<std::unique_ptr<ExternalCall>> calls;
    bool partials_are_current = false;

    [[nodiscard]] int end_row() const { return first_row + static_cast<int>(constants.values.size()); }
};

/// A model ready to evaluate. Its values are the variables, then the intermediate stages, then the
/// objective, then the constraints; the last two are stages too.
class Tape {
public:
    Tape(Graph& graph, Index variable_count, Scalar objective, const std::vector<Scalar>& constraints);

    [[nodiscard]] Index variable_count() const { return variable_count_; }
    [[nodiscard]] Index size() const { return values_.size(); }
    [[nodiscard]] int objective_row() const { return stages[stages.size() - 2].first_row; }
    [[nodiscard]] bool has_intermediates() const { return stages.size() > 2; }
    Stage& objective_stage() { return stages[stages.size() - 2]; }
    Stage& constraint_stage() { return stages.back(); }

    void refresh(const PassiveValues& passive);
    void forget_values() { values_are_current_ = false; }

    /// Returns all values. Everything below refers to this point.
    const Vector& evaluate(ConstVectorRef x);
    const std::vector<double>& partials(Stage& stage);

    /// Completes `changes`, given in its variables, to the directional derivatives of the intermediates
    /// that curvature depends on.
    void push_forward(VectorRef changes);
    /// Adds to each entry of `adjoints` the effect that it has through the stages before `stage_end`.
    /// Of the variables, only those `wanted` need come out right. In a product with the Hessian, `changes` is
    /// what push_forward() has left.
    void pull_back(VectorRef adjoints, Index stage_end, const std::vector<bool>* wanted = nullptr,
                   const Vector* changes = nullptr);

    /// Sets `is_curved` of each product and call, from the pattern below.
    void mark_curved_products(const Sparsity& pairs);
    /// Where the patterns have second derivatives, as pairs of values; a pair may repeat.
    Sparsity curvature_pattern();
    /// Gauss-Newton curvature takes the residuals of the objective's losses as linear.
    enum class Curving { whole, gauss_newton };
    /// Those derivatives, each times the adjoint of its row.
    void curvature(ConstVectorRef adjoints, double* entries, Curving curving = Curving::whole);
    /// Whether the objective is a sum of losses of residuals, with at least one for each variable.
    [[nodiscard]] bool is_fit();
    /// Their number, if it is a constant plus positive multiples of squares; or else zero.
    [[nodiscard]] Index square_count();

    /// Bounds on the polynomial degrees, with 3 for anything above 2.
    struct Degrees {
        int objective, constraints;
    };
    [[nodiscard]] Degrees degrees() const;
    /// The same for each value.
    [[nodiscard]] std::vector<unsigned char> value_degrees() const;

    std::vector<Stage> stages;
    /// Those of all stages.
    std::vector<ExternalCall*> calls;

private:
    [[nodiscard]] Kernel::Lanes lanes(const Stage& stage, const Batch& batch, const double* weights,
                                      double* outputs) const;

    Index variable_count_;
    std::vector<std::unique_ptr<Pattern>> patterns_;
    Vector values_, scratch_;
    bool values_are_current_ = false;
};

}  // namespace proxlag::model
