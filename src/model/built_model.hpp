#pragma once

#include "model/tape_problem.hpp"

namespace proxlag::model {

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

    PassiveValues passive;
    std::vector<Parameter> parameters;
    /// One for each nonsmooth term.
    std::vector<TermRecipe> recipes;

private:
    std::vector<Follower> followers_;
};

}  // namespace proxlag::model
