#pragma once

#include <functional>
#include <set>
#include <utility>

#include "io/formula/functions.hpp"
#include "io/formula/syntax.hpp"
#include "proxlag/model.hpp"

namespace proxlag::formula {

/// The names that a model defines.
class Scope {
public:
    virtual ~Scope() = default;
    /// Null if there is no such name.
    virtual const Expression* find(const std::string& name) = 0;
    [[nodiscard]] virtual std::vector<std::string> names() const = 0;
    /// The size of the model so far.
    [[nodiscard]] virtual Index operations() const { return 0; }
    [[nodiscard]] virtual Index rows() const { return 0; }
};

/// Turns formulas into expressions and constraints. Throws FormulaError.
class Interpreter {
public:
    explicit Interpreter(Scope& scope) : scope_(scope) {}

    Scope& scope() { return scope_; }
    Expression value(const Syntax& syntax);
    /// From a comparison, or a chain of two.
    Constraint constraint(const Syntax& syntax);
    /// The same, or several joined by `and` and `or`.
    Constraint alternative(const Syntax& syntax);
    /// Calls `visit` with the element of a generator for each pass of its loops, or once with anything else.
    void for_each(const Syntax& syntax, const std::function<void(const Syntax&)>& visit);
    /// Where the formulas so far keep a meaning that is not NumPy's. Each is told once.
    std::vector<std::string> take_warnings() { return std::exchange(warnings_, {}); }

private:
    struct Binding {
        std::string_view name;
        Expression value;
    };

    /// Runs `action`, and gives the place and the loop variables to any error of it that has no place.
    template <class Action>
    auto at(const Syntax& syntax, Action&& action);

    Expression compute(const Syntax& syntax);
    Expression look_up(const std::string& name);
    Expression arithmetic(const Syntax& syntax);
    Expression index(const Syntax& syntax);
    Subscript subscript(const Syntax& syntax);
    Expression call(const Syntax& syntax);
    Arguments arguments(const Syntax& call, const Function& function);
    Expression join_arrays(const Syntax& call);
    void note_difference(const Syntax& syntax, const char* warning);
    void note_differences(const Syntax& call, const Arguments& values);
    std::vector<Expression> items(const Syntax& syntax);
    bool holds(const Syntax& syntax);
    void run_clauses(const Syntax& generator, std::size_t clause,
                     const std::function<void(const Syntax&)>& visit);
    void bind(const Syntax& loop, const Expression& item);

    Scope& scope_;
    std::vector<Binding> bindings_;
    std::vector<std::string> warnings_;
    std::set<const Syntax*> noted_;
    /// The product of the lengths of the loops now running, to refuse a hopeless nest before it starts.
    double expected_passes_ = 1;
    Index passes_ = 0;
};

}  // namespace proxlag::formula
