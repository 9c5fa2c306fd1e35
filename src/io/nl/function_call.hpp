#pragma once

#include <variant>

#include "io/nl/function_library.hpp"
#include "model/graph.hpp"

namespace proxlag::nl {

using CallArgument = std::variant<model::Scalar, std::string>;

/// The value of a library's function. Throws InputError if the arguments do not suit it.
model::Scalar call_function(model::Graph& graph, const LibraryFunction& function,
                            const std::vector<CallArgument>& arguments);

}  // namespace proxlag::nl
