#pragma once

#include <optional>

#include "io/text_file.hpp"
#include "linalg/sparse.hpp"
#include "proxlag/expression.hpp"

namespace proxlag {

struct Samples {
    /// One row for each sample.
    SparseMatrix features;
    Vector labels;
};

bool looks_like_libsvm(std::string_view text);

/// Indices count from 1, or from 0 if a 0 occurs. `feature_count` adds columns that the file never mentions.
Samples read_libsvm(const TextFile& file, std::optional<Index> feature_count);

/// Real, integer or pattern matrices, in either layout, with any real symmetry.
Expression read_matrix_market(const TextFile& file);

}  // namespace proxlag
