#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "model/secant_block.hpp"
#include "problem/differences/differences.hpp"
#include "proxlag/external.hpp"

namespace proxlag::model {

/// One use of an external function on a tape. It makes up for the derivatives that the function lacks.
/// Vectors named `values`, `changes` and `adjoints` are the tape's.
class ExternalCall {
public:
    /// `inputs` are places among the tape's values. Those that are not `active` follow no variable.
    ExternalCall(std::shared_ptr<const ExternalFunction> function, std::vector<int> inputs,
                 const std::vector<bool>& active, int first_row);

    [[nodiscard]] const ExternalFunction& function() const { return *function_; }
    [[nodiscard]] const std::shared_ptr<const ExternalFunction>& shared_function() const { return function_; }
    [[nodiscard]] const std::vector<int>& inputs() const { return inputs_; }
    [[nodiscard]] int first_row() const { return first_row_; }
    [[nodiscard]] Index rows() const { return result_.size(); }
    /// Differences stay within the bounds of the inputs that are plain variables. These must outlast it.
    void use_bounds(const Vector& lower, const Vector& upper);

    /// Sets its rows. All below refers to this point.
    void evaluate(VectorRef values);

    /// Whether its Jacobian is formed, and is among the stage's links. Otherwise there are only products.
    [[nodiscard]] bool has_links() const { return source_ != Source::none; }
    /// Appends them, and notes where they begin.
    void append_links(Sparsity& links);
    void fill_links(std::vector<double>& partials);
    /// The Jacobian that those last had, with a column for each active input.
    [[nodiscard]] const Sparsity& pattern() const { return pattern_; }
    [[nodiscard]] const Vector& entries() const { return entries_; }
    [[nodiscard]] bool can_push_forward() const {
        return has_links() || function_->is_linear || function_->jacobian_product;
    }
    void push_forward(VectorRef changes);
    void pull_back(VectorRef adjoints);

    /// How its second derivatives come. Those of the two in the middle are among the tape's curvature.
    enum class Curvature { zero, formed, estimated, by_products, unknown };
    [[nodiscard]] Curvature curvature() const { return curvature_; }
    void append_curvature_pattern(Sparsity& pairs) const;
    /// Takes the weights of its rows from the adjoints. Returns the end of the entries.
    double* fill_curvature(ConstVectorRef adjoints, double* entries);
    /// For curvature by products, with those weights.
    void add_hessian_product(ConstVectorRef changes, VectorRef adjoints);

    /// Forgets what was learnt in the last solve.
    void restart();
    /// Null unless they give its Jacobian.
    [[nodiscard]] Differences* differences() const { return differences_.get(); }
    /// Adds the errors of the adjoints of its inputs.
    void add_errors(ConstVectorRef adjoints, ErrorSources sources, VectorRef errors);

    /// False once it is known that no second derivative depends on its rows.
    bool is_curved = true;
    /// Its links are then those of an earlier point.
    bool holds_jacobian = false;

private:
    struct Parameters;
    /// Of a Jacobian that is formed.
    enum class Source { none, given, rows, columns, differences };
    [[nodiscard]] Source choose_source() const;
    [[nodiscard]] Curvature choose_curvature() const;
    void form_jacobian();
    void form_by_products();
    void measure_differences();
    void gather(ConstVectorRef from, Vector& to) const;
    void scatter(const Vector& from, VectorRef to) const;

    std::shared_ptr<const ExternalFunction> function_;
    std::vector<int> inputs_;
    int first_row_;
    /// Positions in u, and for each of those its number among these, or -1.
    std::vector<int> active_, active_numbers_;
    Vector u_, direction_, product_;
    /// An entry for each row.
    Vector result_, weights_, row_unit_;
    Source source_;
    Curvature curvature_;
    /// The Jacobian as its source gives it, and the part for the active inputs.
    Sparsity given_pattern_, pattern_;
    Vector given_entries_, entries_, active_u_;
    Index first_link_ = 0;
    std::unique_ptr<Differences> differences_;
    std::optional<SecantBlock> secant_;
    Matrix hessian_;
    const Vector *lower_ = nullptr, *upper_ = nullptr;
    bool has_value_ = false, has_jacobian_ = false;
};

}  // namespace proxlag::model
