#pragma once

#include "proxlag/expression.hpp"

namespace proxlag::model {

/// The expression's entries, row after row. `parameters` has the entries of the model's first parameters.
Vector evaluate(const Expression& expression, ConstVectorRef x, ConstVectorRef parameters);

}  // namespace proxlag::model
