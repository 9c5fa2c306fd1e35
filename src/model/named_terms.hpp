// The catalogue of g by name, for the front ends that read text.
#pragma once

#include <optional>

#include "proxlag/model.hpp"

namespace proxlag {

struct TermKind {
    struct Argument {
        std::string name;
        std::optional<double> fallback{};
    };
    /// With `entries`, an argument may be an array that has a value for each variable.
    enum class Layout { entries, whole, groups, matrix, vector_or_matrix };
    struct Size {
        Shape shape;
        Index group;
    };

    std::string name;
    Layout layout;
    std::vector<Argument> arguments;
    std::shared_ptr<Regularizer> (*make)(ConstVectorRef arguments, Size size);
    /// Convex and finite everywhere, so that it may be composed with a matrix.
    bool is_composable = false;
};

/// Throws InputError, with the nearest name.
const TermKind& term_kind(std::string_view name);

/// With a `matrix`, the term applies to that constant times the variables.
void add_named_term(Model& model, const TermKind& kind, const Expression& variables,
                    std::vector<Expression> arguments, Index group_size,
                    const std::optional<Expression>& matrix);

}  // namespace proxlag
