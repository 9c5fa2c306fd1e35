#include "model/expression_value.hpp"

#include "model/array.hpp"
#include "model/built_model.hpp"
#include "problem/validation.hpp"
#include "support/text.hpp"

namespace proxlag {

Vector model::evaluate(const Expression& expression, ConstVectorRef x, ConstVectorRef parameters) {
    std::vector<Scalar> entries(expression.size());
    for (Index k = 0; k < expression.size(); ++k) entries[k] = entry(expression, k);
    Graph graph = Access::graph(expression) ? *Access::graph(expression) : Graph();
    Index variables = x.size();
    for (int id = 0; id < graph.size(); ++id) {
        if (graph[id].op == Op::variable) variables = std::max<Index>(variables, graph[id].a + 1);
    }
    Tape tape(graph, variables, 0, entries);
    const auto is_later = [&](int input) { return input >= x.size() && input < variables; };
    for (const Stage& stage : tape.stages) {
        if (std::ranges::any_of(stage.links.columns, is_later))
            reject("the expression has a variable that was added after the problem was built");
    }
    graph.passive.set_parameters(parameters);
    tape.refresh(graph.passive);
    Vector point = Vector::Constant(variables, std::numeric_limits<double>::quiet_NaN());
    point.head(x.size()) = x;
    return tape.evaluate(point).tail(expression.size());
}

Matrix value_at(const Expression& expression, ModelProblem& problem, ConstVectorRef x) {
    check_length(x, problem.variable_count(), "x", "variables");
    ModelFacts* const facts = problem.model_facts();
    const Vector entries =
        model::evaluate(expression, x, facts != nullptr ? facts->built().parameter_entries() : Vector());
    return entries.reshaped<Eigen::RowMajor>(expression.shape().rows, expression.shape().columns);
}

}  // namespace proxlag
