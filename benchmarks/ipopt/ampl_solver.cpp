// ipopt_ampl STUB -AMPL TOL: Ipopt as an AMPL solver, with proxlag's reader and derivatives, for an outside
// judge.
#include <iostream>

#include "compare/peer.hpp"
#include "io/file_access.hpp"
#include "io/nl/sol_file.hpp"
#include "support/text.hpp"

extern "C" proxlag::PeerFunction proxlag_solve_with_ipopt;

int main(int argc, char** argv) try {
    using namespace proxlag;
    if (argc != 4) reject("usage: ipopt_ampl STUB -AMPL TOL");
    const std::string stub = argv[1];
    const NlFile file = read_nl(stub + ".nl");
    Result result;
    result.x = file.problem->start;
    result.multipliers.setZero(file.problem->constraint_count());
    result.lower_bound_multipliers = result.upper_bound_multipliers = Vector::Zero(result.x.size());
    const Options defaults;
    proxlag_solve_with_ipopt(
        *file.problem, {std::stod(argv[3]), defaults.constraint_tolerance, infinity, false, {}}, result);
    write_atomically(
        stub + ".sol",
        sol_text(file, result, concat(result.message, ", ", rounded_text(result.seconds), " seconds")));
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
