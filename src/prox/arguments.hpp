#pragma once

#include "support/text.hpp"

namespace proxlag {

/// Returns `value` if it `fits`. `wanted` completes "must be".
template <class Number>
Number checked_argument(const char* owner, const char* name, Number value, bool fits, const char* wanted) {
    if (!fits || !std::isfinite(static_cast<double>(value)))
        reject(owner, ": ", name, " must be ", wanted, ", not ", value);
    return value;
}

template <class Number>
Number nonnegative(const char* owner, const char* name, Number value) {
    return checked_argument(owner, name, value, value >= 0, "0 or more");
}

template <class Number>
Number positive(const char* owner, const char* name, Number value) {
    return checked_argument(owner, name, value, value > 0, "positive");
}

/// How far, relative to its size, a point may be from a curved set and count as in it. No projection
/// lands on one exactly.
inline constexpr double membership_tolerance = 1e-10;

}  // namespace proxlag
