#include "io/formula/interpreter.hpp"

#include <bit>
#include <numbers>
#include <span>

#include "io/located_error.hpp"
#include "model/array.hpp"
#include "support/limits.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag::formula {
namespace {

using Kind = Syntax::Kind;
using model::whole_number;

bool compare(const std::string& symbol, double a, double b) {
    if (symbol == "==" || symbol == "!=") return (a == b) == (symbol == "==");
    if (symbol[0] == '>') std::swap(a, b);
    return symbol.size() == 2 ? a <= b : a < b;
}

bool is_literal_list(const Syntax& syntax) {
    return syntax.kind == Kind::list || syntax.kind == Kind::generator;
}

bool is_constant_number(const Expression& e) { return e.shape().rank == 0 && !model::has_variables(e); }

bool is_count(const Expression& e) {
    return is_constant_number(e) && model::entry(e, 0).value > 1 &&
           std::fmod(model::entry(e, 0).value, 1) == 0;
}

bool is_array(const std::optional<Expression>& e) { return e && e->shape().rank > 0; }

/// Refuses a loop as soon as its passes so far show that a size of the model will pass its limit.
class GrowthForecast {
public:
    GrowthForecast(Index passes, Index limit, const char* counted)
        : passes_(passes), limit_(limit), counted_(counted) {}

    void after_pass(Index done, Index size) {
        if (!std::has_single_bit(static_cast<std::size_t>(done))) return;
        const Index growth = size - std::exchange(size_, size);
        const bool is_steady = growth == 2 * std::exchange(growth_, growth);
        // The first pass also evaluates the names that it uses. Passes that differ may go on shrinking.
        const double forecast =
            2 * static_cast<double>(growth) / static_cast<double>(done) * static_cast<double>(passes_ - done);
        if (done >= least_passes &&
            static_cast<double>(size) + forecast > static_cast<double>((is_steady ? 1 : 4) * limit_))
            reject("this loop would exceed the limit of ", limit_, " ", counted_);
    }

private:
    static constexpr Index least_passes = 4;

    Index passes_, limit_, size_ = 0, growth_ = 0;
    const char* counted_;
};

}  // namespace

template <class Action>
auto Interpreter::at(const Syntax& syntax, Action&& action) {
    try {
        return action();
    } catch (const FormulaError&) {
        throw;
    } catch (const LocatedError&) {
        throw;
    } catch (const InputError& error) {
        std::vector<std::string> values;
        for (const auto& [name, value] : bindings_) {
            if (value.shape().rank == 0 && !model::has_variables(value))
                values.push_back(concat(name, " = ", model::entry(value, 0).value));
        }
        throw FormulaError(syntax.position,
                           concat(error.what(), values.empty() ? "" : " (at " + join(values) + ")"));
    }
}

Expression Interpreter::value(const Syntax& syntax) {
    return at(syntax, [&] { return compute(syntax); });
}

Expression Interpreter::compute(const Syntax& syntax) {
    switch (syntax.kind) {
        case Kind::number: return syntax.number;
        case Kind::name: return look_up(syntax.text);
        case Kind::arithmetic: return arithmetic(syntax);
        case Kind::negation: return -value(syntax.children[0]);
        case Kind::conditional: return value(syntax.children[holds(syntax.children[1]) ? 0 : 2]);
        case Kind::call: return call(syntax);
        case Kind::index: return index(syntax);
        case Kind::transpose: return transpose(value(syntax.children[0]));
        case Kind::list:
        case Kind::generator: return stack(items(syntax));
        default: reject("expected a value, not a condition");
    }
}

Expression Interpreter::look_up(const std::string& name) {
    for (auto binding = bindings_.rbegin(); binding != bindings_.rend(); ++binding) {
        if (binding->name == name) return binding->value;
    }
    if (const Expression* defined = scope_.find(name)) return *defined;
    if (name == "pi") return std::numbers::pi;
    if (name == "e") return std::numbers::e;
    if (name == "inf") return infinity;
    if (name == "true" || name == "false") return name == "true" ? 1 : 0;
    if (functions().contains(name)) reject("'", name, "' is a function; write ", name, "(...)");
    std::vector<std::string> names = scope_.names();
    for (const Binding& binding : bindings_) names.emplace_back(binding.name);
    reject("unknown name '", name, "'", suggestion(name, names));
}

Expression Interpreter::arithmetic(const Syntax& syntax) {
    Expression result = value(syntax.children[0]);
    for (std::size_t k = 1; k < syntax.children.size(); k += 2) {
        const Syntax& infix = syntax.children[k];
        const Expression operand = value(syntax.children[k + 1]);
        const Syntax& left = syntax.children[0];
        const Syntax& right = syntax.children[k + 1];
        const bool repeats = infix.text == "*" && ((is_literal_list(left) && is_count(operand)) ||
                                                   (is_literal_list(right) && is_count(result)));
        if (k == 1 && (repeats || (infix.text == "+" && is_literal_list(left) && is_literal_list(right))))
            note_difference(infix,
                            "a list is an array here, so + and * go entry by entry; to join or repeat lists "
                            "as Python does, use concatenate or ones");
        result = at(infix, [&] { return apply_infix(infix.text, result, operand); });
        if (result.shape().rank == 0 && std::isnan(model::entry(result, 0).value)) {
            at(infix, [] { reject("this value is undefined (NaN)"); });
        }
    }
    return result;
}

Expression Interpreter::index(const Syntax& syntax) {
    const std::vector<Syntax>& parts = syntax.children;
    const Expression array = value(parts[0]);
    const bool is_tuple =
        parts.size() == 2 && parts[1].kind == Kind::list && parts[1].text == "(" && array.shape().rank == 2;
    const std::span<const Syntax> keys =
        is_tuple ? std::span(parts[1].children) : std::span(parts).subspan(1);
    if (keys.size() == 1) return array[subscript(keys[0])];
    if (keys.size() != 2) reject("expected one or two indices");
    return model::index_as_numpy(array, subscript(keys[0]), subscript(keys[1]));
}

Subscript Interpreter::subscript(const Syntax& syntax) {
    if (syntax.kind == Kind::slice) {
        const auto part = [&](std::size_t k) -> std::optional<Index> {
            if (syntax.children[k].kind == Kind::nothing) return std::nullopt;
            return whole_number(value(syntax.children[k]), "a slice's limit");
        };
        return Slice{part(0), part(1), part(2).value_or(1)};
    }
    const auto is_truth = [](const Syntax& item) {
        return item.kind == Kind::name && (item.text == "true" || item.text == "false");
    };
    if (is_truth(syntax) || (is_literal_list(syntax) && std::ranges::any_of(syntax.children, is_truth)))
        reject("an index cannot be true or false; list the positions");
    const Expression positions = value(syntax);
    if (positions.shape().rank != 1) return whole_number(positions, "an index");
    std::vector<Index> list(positions.size());
    for (Index k = 0; k < positions.size(); ++k) list[k] = whole_number(positions[k], "an index");
    return list;
}

std::vector<Expression> Interpreter::items(const Syntax& syntax) {
    std::vector<Expression> values;
    const auto collect = [&](const Syntax& item) { values.push_back(value(item)); };
    if (syntax.kind == Kind::list) {
        std::ranges::for_each(syntax.children, collect);
    } else {
        for_each(syntax, collect);
    }
    return values;
}

Arguments Interpreter::arguments(const Syntax& call, const Function& function) {
    const std::vector<Syntax>& given = call.children;
    Arguments values(function.parameters.size());
    if (function.takes_items) {
        for (const Syntax& argument : given) {
            if (argument.kind == Kind::keyword) reject(call.text, " takes no named arguments");
            for (Expression& item : given.size() == 1 ? items(argument) : std::vector{value(argument)})
                values.emplace_back(std::move(item));
        }
        return values;
    }
    const auto usage = [&] { return concat(call.text, "(", join(function.parameters), ")"); };
    for (std::size_t k = 0; k < given.size(); ++k) {
        const bool is_named = given[k].kind == Kind::keyword;
        const std::size_t place =
            is_named ? std::ranges::find(function.parameters, given[k].text) - function.parameters.begin()
                     : k;
        if (place >= values.size() || values[place])
            reject("the arguments do not fit ", usage(),
                   is_named ? suggestion(given[k].text, function.parameters) : "");
        values[place] = value(is_named ? given[k].children[0] : given[k]);
    }
    for (std::size_t k = 0; k < function.required; ++k) {
        if (!values[k]) reject("'", function.parameters[k], "' is missing from ", usage());
    }
    return values;
}

void Interpreter::note_difference(const Syntax& syntax, const char* warning) {
    if (noted_.insert(&syntax).second) warnings_.emplace_back(warning);
}

void Interpreter::note_differences(const Syntax& call, const Arguments& values) {
    const std::vector<Syntax>& given = call.children;
    if (call.text == "rand" || call.text == "randn") {
        if (!values[2])
            note_difference(
                call, "without seed=, rand and randn give the same numbers at every call, unlike NumPy's");
        if (values[2] && given.back().kind != Kind::keyword)
            note_difference(call, "a third number is the seed, and no length as in NumPy; write seed=");
    }
    if ((call.text != "max" && call.text != "min") || given.empty() || given.back().kind == Kind::keyword)
        return;
    const auto is_axis = [&](const Expression& e) {
        const double rank = values[0]->shape().rank;
        const double axis = model::entry(e, 0).value;
        return axis == std::trunc(axis) && axis >= -rank && axis < rank;
    };
    if (given.size() == 2 && is_constant_number(*values[1]) && is_axis(*values[1]))
        note_difference(call,
                        "max(x, 0) and min(x, 0) compare each entry with that number, where NumPy takes an "
                        "axis; write maximum, minimum or axis=");
    if (given.size() == 1 && given[0].kind == Kind::list && values.size() > 1 &&
        std::ranges::any_of(values, is_array))
        note_difference(call,
                        "max and min of a list of arrays go entry by entry, where NumPy gives one number; "
                        "write maximum, minimum, amax or amin");
}

// The arrays are the items of one list, the rows of one array, or else all the arguments.
Expression Interpreter::join_arrays(const Syntax& call) {
    std::span<const Syntax> given = call.children;
    const bool takes_axis = call.text.starts_with("concat");
    std::optional<Expression> axis;
    if (!given.empty() && given.back().kind == Kind::keyword && given.back().text == "axis" && takes_axis) {
        axis = value(given.back().children[0]);
        given = given.first(given.size() - 1);
    }
    if (std::ranges::count(given, Kind::keyword, &Syntax::kind) > 0)
        reject(call.text, takes_axis ? " takes no named argument but axis" : " takes no named arguments");
    std::vector<Expression> parts;
    if (!given.empty() && given.size() <= 2 && is_literal_list(given[0])) parts = items(given[0]);
    const bool has_arrays = std::ranges::any_of(parts, is_array);
    if (given.size() == 2 && takes_axis && !axis && has_arrays && is_constant_number(value(given[1]))) {
        axis = value(given[1]);
    } else if (given.size() != 1 || !is_literal_list(given[0])) {
        parts.clear();
        for (const Syntax& argument : given) parts.push_back(value(argument));
        if (given.size() == 1 && is_array(parts[0])) {
            const Expression whole = parts[0];
            parts.clear();
            for (Index k = 0; k < whole.shape().rows; ++k) parts.push_back(whole[k]);
        }
    }
    if (axis) return concatenate_along(parts, whole_number(*axis, "axis"));
    return functions().at(call.text).apply(Arguments(parts.begin(), parts.end()));
}

Expression Interpreter::call(const Syntax& syntax) {
    // As in Python, the sum over a generator adds its items, which may be arrays.
    if (syntax.text == "sum" && syntax.children.size() == 1 && syntax.children[0].kind == Kind::generator) {
        Expression total = 0;
        for_each(syntax.children[0], [&](const Syntax& item) { total += value(item); });
        return total;
    }
    // With an axis, max and min are NumPy's rather than Python's.
    const bool has_keyword = !syntax.children.empty() && syntax.children.back().kind == Kind::keyword;
    const bool is_along_axis = has_keyword && (syntax.text == "max" || syntax.text == "min");
    const auto found = functions().find(is_along_axis ? "a" + syntax.text : syntax.text);
    if (found != functions().end()) {
        if (found->second.takes_items && syntax.text != "max" && syntax.text != "min")
            return join_arrays(syntax);
        const Arguments values = arguments(syntax, found->second);
        note_differences(syntax, values);
        return found->second.apply(values);
    }
    if (scope_.find(syntax.text) != nullptr)
        reject("'", syntax.text, "' is not a function; index it with [ ], or multiply with *");
    std::vector<std::string> names;
    for (const auto& [name, function] : functions()) names.push_back(name);
    reject("unknown function '", syntax.text, "'", suggestion(syntax.text, names));
}

bool Interpreter::holds(const Syntax& syntax) {
    const std::vector<Syntax>& parts = syntax.children;
    const auto number = [this](const Syntax& operand) {
        return at(operand, [&] {
            const Expression known = model::frozen(value(operand), "a condition");
            if (known.shape().rank != 0)
                reject("a condition compares single numbers, not ", model::describe(known.shape()));
            return model::entry(known, 0).value;
        });
    };
    if (syntax.kind == Kind::logical_not) return !holds(parts[0]);
    if (syntax.kind == Kind::logic) {
        const bool decisive = parts[1].text == "or";
        for (std::size_t k = 0; k < parts.size(); k += 2) {
            if (holds(parts[k]) == decisive) return decisive;
        }
        return !decisive;
    }
    if (syntax.kind != Kind::comparison) return number(syntax) != 0;
    for (std::size_t k = 1; k < parts.size(); k += 2) {
        if (!compare(parts[k].text, number(parts[k - 1]), number(parts[k + 1]))) return false;
    }
    return true;
}

Constraint Interpreter::alternative(const Syntax& syntax) {
    if (syntax.kind != Kind::logic) return constraint(syntax);
    return at(syntax, [&] {
        std::vector<Constraint> parts;
        for (std::size_t k = 0; k < syntax.children.size(); k += 2)
            parts.push_back(alternative(syntax.children[k]));
        return syntax.children[1].text == "or" ? either_or(parts) : all_of(parts);
    });
}

Constraint Interpreter::constraint(const Syntax& syntax) {
    return at(syntax, [&] {
        if (syntax.kind == Kind::logic) reject("for 'or' use either_or; for 'and', a list of constraints");
        if (syntax.kind != Kind::comparison) reject("a constraint needs ==, <= or >=");
        const std::vector<Syntax>& parts = syntax.children;
        const std::string& symbol = parts[1].text;
        if (symbol.size() == 1 || symbol == "!=") reject("a constraint uses ==, <= or >=, not ", symbol);
        if (parts.size() > 5 || (parts.size() == 5 && (symbol == "==" || parts[3].text != symbol))) {
            reject("a chain of comparisons must be a <= b <= c or a >= b >= c");
        }
        const Expression first = value(parts[0]);
        const Expression second = value(parts[2]);
        if (parts.size() == 3)
            return symbol == "==" ? first == second : symbol == "<=" ? first <= second : first >= second;
        const Expression third = value(parts[4]);
        return symbol == "<=" ? between(first, second, third) : between(third, second, first);
    });
}

void Interpreter::for_each(const Syntax& syntax, const std::function<void(const Syntax&)>& visit) {
    if (syntax.kind == Kind::generator) return run_clauses(syntax, 1, visit);
    at(syntax, [&] { visit(syntax); });
}

void Interpreter::bind(const Syntax& loop, const Expression& item) {
    const Index names = count(loop.children) - 1;
    if (names > 1 && item.shape() != Shape(names))
        reject("cannot unpack ", model::describe(item.shape()), " into ", names, " names");
    for (Index k = 0; k < names; ++k)
        bindings_.push_back({loop.children[k].text, names > 1 ? item[k] : item});
}

void Interpreter::run_clauses(const Syntax& generator, std::size_t clause,
                              const std::function<void(const Syntax&)>& visit) {
    if (clause == generator.children.size())
        return at(generator.children[0], [&] { visit(generator.children[0]); });
    const Syntax& syntax = generator.children[clause];
    const Syntax& source = syntax.children.back();
    if (syntax.kind == Kind::filter) {
        if (holds(source)) run_clauses(generator, clause + 1, visit);
        return;
    }
    at(source, [&] {
        std::optional<Range> range;
        if (source.kind == Kind::call && source.text == "range")
            range.emplace(arguments(source, functions().at("range")));
        const Expression array = range ? Expression() : value(source);
        if (!range && array.shape().rank == 0) reject("cannot loop over a scalar; is range(...) missing?");
        const Index length = range ? range->length : array.shape().rows;
        const double outer_passes = expected_passes_;
        expected_passes_ *= static_cast<double>(length);
        passes_ += length;
        // Inner loops may shorten as the outer ones go on, so the forecast gets some slack.
        if (passes_ > limits::loop_passes || expected_passes_ > 4.0 * limits::loop_passes) {
            reject("these loops exceed the limit of ", limits::loop_passes, " passes");
        }
        const std::size_t outer_bindings = bindings_.size();
        GrowthForecast operations(length, limits::operations, "operations");
        GrowthForecast rows(length, limits::variables, "constraints");
        // A condition may let only the first few passes through.
        const bool is_filtered = std::ranges::count(generator.children, Kind::filter, &Syntax::kind) > 0;
        for (Index k = 0; k < length; ++k) {
            bind(syntax, range ? Expression(static_cast<double>(range->start + k * range->step)) : array[k]);
            run_clauses(generator, clause + 1, visit);
            bindings_.resize(outer_bindings);
            operations.after_pass(k + 1, scope_.operations());
            if (!is_filtered) rows.after_pass(k + 1, scope_.rows());
            check_limits();
        }
        expected_passes_ = outer_passes;
    });
}

}  // namespace proxlag::formula
