#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <utility>

#include "proxlag/structure.hpp"
#include "support/kernels.hpp"

namespace proxlag {

using Interval = DiscreteForm::Interval;

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// The rounding error allowed in a sum, relative to the size of its terms.
inline constexpr double relative_round_off = 1e-14;

/// A step with which a prox does little but move a point into the domain.
inline constexpr double nearly_a_projection = 1e-12;

inline double square(double value) { return value * value; }

/// Unlike std::clamp, defined for lower > upper, and it passes NaN through.
inline double clip(double value, double lower, double upper) {
    return std::min(std::max(value, lower), upper);
}

/// Factors of this kind convert exactly.
inline double power_of_two_near(double value) { return std::exp2(std::round(std::log2(value))); }

inline bool is_interval(double lower, double upper) {
    return lower <= upper && lower < infinity && upper > -infinity;
}

inline bool same_bits(ConstVectorRef a, ConstVectorRef b) {
    return a.size() == b.size() &&
           (a.size() == 0 || std::memcmp(a.data(), b.data(), a.size() * sizeof(double)) == 0);
}

/// The larger of the two, or NaN if either is: a residual must not hide an undefined entry.
inline double worse(double a, double b) { return a > b || std::isnan(a) ? a : b; }

inline double or_infinite(double value) { return std::isnan(value) ? infinity : value; }

/// A vector in one run of memory, as opposed to a formula.
template <class Derived>
concept Stored = (Derived::IsVectorAtCompileTime != 0) && ((Derived::Flags & Eigen::DirectAccessBit) != 0) &&
                 (Derived::InnerStrideAtCompileTime == 1);

template <class Derived>
bool all_finite(const Eigen::MatrixBase<Derived>& v) {
    if constexpr (Stored<Derived>) return kernels::all_finite(v.derived().data(), v.size());
    return std::isfinite((v * 0).sum());
}

/// The maximum norm: zero when empty, NaN if an entry is. Two passes that vectorise beat one that does not.
template <class Derived>
double max_norm(const Eigen::MatrixBase<Derived>& v) {
    if constexpr (Stored<Derived>) return kernels::max_norm(v.derived().data(), v.size());
    if (v.size() == 0) return 0;
    return std::isnan(v.cwiseAbs().sum()) ? not_a_number : v.cwiseAbs().maxCoeff();
}

template <class Container>
Index count(const Container& items) {
    return static_cast<Index>(items.size());
}

}  // namespace proxlag
