#include "io/file_access.hpp"
#include "proxlag/files.hpp"
#include "support/problems.hpp"

namespace proxlag::test {

TEST_CASE("Hock-Schittkowski 71 is solved from .nl and from YAML") {
    const std::string name = GENERATE("nl/hs71.nl", "nl/hs71.yaml");
    const std::string method = GENERATE(from_range(all_methods()));
    CAPTURE(name, method);
    const ProblemFile file = read_problem(example_path(name), options_of(method));
    const Result result = solve(*file.problem, file.options);
    REQUIRE(result.status == Status::solved);
    CHECK(result.objective == Approx(hs71_optimum).epsilon(std::max(file.options.tolerance, 3e-9)));
    FunctionProblem reference = hs71(hs71_functions(false));
    CHECK(kkt_error(reference, result) <= file.options.tolerance);
}

TEST_CASE("a missing file is named") {
    CHECK_THROWS_WITH(read_problem("absent.nl"), Contains("'absent.nl'") && Contains("No such file"));
    Folder folder;
    CHECK_THROWS_WITH(read_problem(folder.write("a.yaml", "problem: {file: gone.nl}")),
                      Contains("a.yaml:1:17") && Contains("gone.nl"));
}

TEST_CASE("a damaged .nl file is an error, not the end of the process") {
    const std::string whole = read_bytes(example_path("nl/hs71.nl"), 10000);
    const std::string damaged = GENERATE_COPY(as<std::string>(), "", "hello\n", "g3 1 1 0\n 4\n",
                                              whole.substr(0, whole.find("v2")), whole + "nonsense\n");
    CAPTURE(damaged);
    Folder folder;
    CHECK_THROWS_WITH(read_problem(folder.write("bad.nl", damaged)), Contains("bad.nl"));
}

TEST_CASE("a mistake in the solver section shows its line") {
    Folder folder;
    std::filesystem::copy(example_path("nl/hs71.nl"), folder.path);
    const auto path = folder.write("a.yaml", "problem: {file: hs71.nl}\nsolver:\n  inner: {metod: pg}\n");
    CHECK_THROWS_WITH(read_problem(path), Contains("a.yaml:3:11") && Contains("did you mean 'inner.method'"));
}

}  // namespace proxlag::test
