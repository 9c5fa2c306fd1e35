// The libraries of imported functions that AMPLFUNC names, as in Gay, "Hooking Your Solver to AMPL".
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace proxlag::nl {

/// The arguments of one call, as the libraries take them.
struct LibraryArguments {
    /// For each argument its position among the numbers, or -1 minus that among the strings.
    std::vector<int> places;
    std::vector<double> numbers;
    std::vector<const char*> strings;
    /// For each number, whether its derivatives are of no use.
    std::vector<char> is_constant;
};

class LibraryFunction {
public:
    /// Loads the libraries, once in a process. Throws InputError if none of them has the function.
    explicit LibraryFunction(const std::string& name);

    /// Throws InputError if the function does not take these.
    void check(const LibraryArguments& arguments) const;

    /// The derivatives are by all numbers, and are left out if empty. Returns nothing if the function reports
    /// an error, which is then in `error`. Calls take turns, since a library need not be thread-safe.
    std::optional<double> call(LibraryArguments& arguments, std::span<double> gradient,
                               std::span<double> hessian, std::string& error) const;

    struct Entry;

private:
    const Entry* entry_;
};

}  // namespace proxlag::nl
