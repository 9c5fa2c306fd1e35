// What the operators of a .nl file mean, as in Gay, "Writing .nl Files".
#pragma once

#include <optional>
#include <span>

#include "model/graph.hpp"

namespace proxlag::nl {

inline constexpr int last_opcode = 82;

/// A list's length follows its operator. That of a piecewise-linear term counts its slopes.
enum class Arity { one = 1, two, three, list, slopes };

/// Nothing for a number that is no operator, or one of strings.
std::optional<Arity> arity_of(int code);

model::Scalar apply_operator(model::Graph& graph, int code, std::span<const model::Scalar> operands);

}  // namespace proxlag::nl
