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

    /// Sets a vector of this problem, and notes which of its entries follow parameters.
    void assign(Vector Problem::*vector, const Numbers& numbers);
    void remake_terms();
    /// For a model whose passive values began as a copy of the source's. Returns whether one changed.
    bool copy_parameters(const BuiltModel& source);

    PassiveValues passive;
    std::vector<Parameter> parameters;
    /// One for each of the first nonsmooth terms.
    std::vector<TermRecipe> recipes;
    /// Null if there is nothing to lower.
    std::shared_ptr<const Formulas> formulas;

private:
    void follow_parameters();

    std::vector<Follower> followers_;
};

}  // namespace proxlag::model
