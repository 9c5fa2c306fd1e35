#pragma once

#include <string>
#include <vector>

#include "proxlag/types.hpp"

namespace proxlag {

/// Why a solve ended as it did, from Solver::diagnose().
struct Diagnosis {
    /// All that follows, in plain words.
    std::string text{};

    /// For `infeasible`, rows and bounds that cannot hold together, such as "capacity[3]" and "stock[2] <=
    /// 30". For `unbounded`, the variables of the ray.
    std::vector<std::string> conflict{};
    /// Whether the rest can hold without any one of those rows and bounds. A time limit may leave that open.
    bool is_minimal = false;
    /// The same rows and bounds, by their numbers. A set counts as its first row.
    std::vector<Index> rows{}, lower_bounds{}, upper_bounds{};

    // These are found at the point that any other solve has returned.

    /// Equations and active rows whose gradients are linearly dependent.
    std::vector<std::string> dependent_rows{};
    std::vector<std::string> badly_scaled_rows{}, badly_scaled_variables{};
    /// The functions and derivatives that are NaN or infinite.
    std::vector<std::string> undefined{};
};

}  // namespace proxlag
