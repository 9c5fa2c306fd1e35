#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <optional>

#include "linalg/sparse.hpp"
#include "proxlag/types.hpp"

namespace proxlag::python {

namespace nb = nanobind;

/// The Python layer passes only contiguous arrays of doubles.
using InputArray = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;
using IndexArray = nb::ndarray<const int, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

inline Eigen::Map<const Vector> entries(const InputArray& array) {
    return {array.data(), static_cast<Index>(array.size())};
}

inline Matrix to_matrix(const InputArray& array) {
    const auto rows = static_cast<Index>(array.ndim() > 0 ? array.shape(0) : 1);
    const auto columns = static_cast<Index>(array.ndim() > 1 ? array.shape(1) : 1);
    return Eigen::Map<const Matrix>(array.data(), columns, rows).transpose();
}

/// A copy, so that Python may keep it.
inline nb::object to_numpy(ConstVectorRef values) {
    auto* const owned = new Vector(values);
    const nb::capsule owner(owned, [](void* vector) noexcept { delete static_cast<Vector*>(vector); });
    return nb::cast(nb::ndarray<nb::numpy, double, nb::ndim<1>>(
        owned->data(), {static_cast<std::size_t>(values.size())}, owner));
}

inline SparseMatrix to_sparse(Index rows, Index columns, const IndexArray& starts, const IndexArray& indices,
                              const InputArray& values) {
    SparseMatrix matrix(rows, columns);
    matrix.resizeNonZeros(entries(values).size());
    std::copy_n(starts.data(), columns + 1, matrix.outerIndexPtr());
    std::copy_n(indices.data(), matrix.data().size(), matrix.innerIndexPtr());
    std::copy_n(values.data(), matrix.data().size(), matrix.valuePtr());
    return matrix;
}

using SparsityArrays = std::optional<std::pair<IndexArray, IndexArray>>;

inline std::optional<Sparsity> to_sparsity(const SparsityArrays& pattern) {
    if (!pattern) return std::nullopt;
    const auto& [rows, columns] = *pattern;
    return Sparsity{{rows.data(), rows.data() + rows.size()},
                    {columns.data(), columns.data() + columns.size()}};
}

void bind_answers(nb::module_& module);
void bind_external(nb::module_& module);
void bind_model(nb::module_& module);
void bind_callbacks(nb::module_& module);
void bind_own_parts(nb::module_& module);
void bind_instructions(nb::module_& module);

}  // namespace proxlag::python
