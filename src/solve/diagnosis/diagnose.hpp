#pragma once

#include "proxlag/solver.hpp"
#include "sensitivity/parametric_form.hpp"

namespace proxlag {

/// `seconds` and `is_interrupted` end the search for a conflict.
Diagnosis diagnose(const ParametricForm& form, const Result& result, const Options& options,
                   const std::function<bool()>& is_interrupted, double seconds);

/// The first so many names, and how many more there are.
std::string abridged(const std::vector<std::string>& names, Index most, std::string_view separator = ", ");

}  // namespace proxlag
