#pragma once

#include "model/tape_problem.hpp"

namespace proxlag::model {

struct Formulas;

/// A tape, with all else in a Problem that follows the model's parameters.
class BuiltModel final : public TapeProblem {
public:
    struct Parameter {
        std::string name;
        Shape shape;
        /// Of its first entry among the passive values; the others follow, row after row.
        int first;
    };
    struct Follower {
        Vector Problem::*vector;
        Index position;
        int source;
    };
    struct TermRecipe {
        Numbers arguments;
        Model::TermFactory factory;
        /// The arguments that the present term was made from.
        std::vector<double> used;
    };

    using TapeProblem::TapeProblem;

    void set_parameter(std::string_view name, const Eigen::Ref<const Matrix>& value) override;

    BuiltModel& built() override { return *this; }
    /// Its present value.
    [[nodiscard]] Matrix parameter(std::string_view name) const;
    [[nodiscard]] const Parameter& find_parameter(std::string_view name) const;
    /// The entries of all parameters, in their order.
    [[nodiscard]] Vector parameter_entries() const;
    void set_parameter_entries(ConstVectorRef entries);
    /// The entries of the bounds and the start that follow parameters.
    [[nodiscard]] const std::vector<Follower>& followers() const { return followers_; }

    /// Sets a vector of this problem, and notes which of its entries follow parameters.
    void assign(Vector Problem::*vector, const Numbers& numbers);
    void remake_terms();
    /// For a model whose passive values began as a copy of the source's.
    void copy_parameters(const BuiltModel& source);

    PassiveValues passive;
    std::vector<Parameter> parameters;
    /// As long as the largest of them, so that setting one allocates nothing.
    std::vector<double> earlier_value;
    /// One for each of the first nonsmooth terms.
    std::vector<TermRecipe> recipes;
    /// Null if there is nothing to lower.
    std::shared_ptr<const Formulas> formulas;
    /// Counts the changes of parameters.
    Index revision = 0;
    /// For a model from a file: the first variable or row of each entry there, and its line.
    std::vector<std::pair<Index, Index>> variable_lines, row_lines;

private:
    void follow_parameters();
    /// Throws InputError if a term of a formula cannot be made from the present values.
    void check_terms_of_formulas() const;

    std::vector<Follower> followers_;
};

}  // namespace proxlag::model
