#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "proxlag/expression.hpp"

namespace proxlag::formula {

/// One for each parameter of a function; those not given are empty.
using Arguments = std::vector<std::optional<Expression>>;

struct Function {
    std::vector<std::string> parameters;
    std::size_t required;
    std::function<Expression(const Arguments&)> apply;
    /// Its arguments are the items of a list, or any number of plain ones.
    bool takes_items = false;
};

const std::map<std::string, Function, std::less<>>& functions();

/// NumPy's. Where that would refuse the parts for their ranks, axis 0 gives all their entries as one vector.
Expression concatenate_along(const std::vector<Expression>& parts, Index axis);

/// One of + - * / @ // % and ^.
Expression apply_infix(const std::string& symbol, const Expression& a, const Expression& b);

/// Python's range(stop) and range(start, stop, step).
struct Range {
    explicit Range(const Arguments& arguments);
    Index start = 0, step = 1, length = 0;
};

}  // namespace proxlag::formula
