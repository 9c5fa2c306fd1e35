#pragma once

#include "proxlag/types.hpp"

namespace proxlag {

/// Factors that bring a problem's objective, variables and rows to a size of about 1, where its author has
/// given them. A factor of 0 was not given, and a vector may end early.
struct GivenScales {
    double objective = 0;
    Vector variables, rows;
};

/// A problem that may have them.
struct KnownScales {
    virtual ~KnownScales() = default;
    GivenScales scales;
};

}  // namespace proxlag
