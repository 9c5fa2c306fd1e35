// sIpopt's suffixes: Pirnay, Lopez-Negrete and Biegler, "Optimal sensitivity based on IPOPT", Math. Program.
// Comput. 4 (2012). A parameter is a variable, which a row with the suffix sens_init_constr holds at its
// value.
#pragma once

#include "io/nl/nl_file.hpp"
#include "solve/session.hpp"

namespace proxlag::cli {

/// The suffixes sens_sol_state_K of a .sol file, for K up to `steps`. They hold the first-order estimate of
/// the solution for the values in sens_state_value_K. If there is none, it warns and returns nothing.
std::string sensitivity_suffixes(const NlFile& file, Session& session, const Result& result, Index steps);

}  // namespace proxlag::cli
