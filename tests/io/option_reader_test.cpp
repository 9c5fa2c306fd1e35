#include "io/options/option_reader.hpp"

#include "support/helpers.hpp"
#include "support/warnings.hpp"

namespace proxlag::test {
namespace {

Options read_options(const std::string& text) {
    Options options;
    OptionReader reader(options);
    for (const Setting& setting : split_settings(text, "text")) reader.set(setting);
    reader.finish();
    return options;
}

}  // namespace

TEST_CASE("Ipopt's options are translated") {
    const auto [given, name, value] = GENERATE(table<std::string, std::string, std::string>({
        {"tol=1e-9", "tolerance", "1e-09"},
        {"TOL 1d-9", "constraint_tolerance", "1e-09"},
        {"tol=1e-2", "constraint_tolerance", "0.0001"},
        {"constr_viol_tol=1e-3 tol=1e-9", "constraint_tolerance", "0.001"},
        {"dual_inf_tol=1e-7 tol=1e-3", "tolerance", "1e-07"},
        {"tol=1e20", "tolerance", "0.0001"},
        {"compl_inf_tol=10 tol=1e20", "tolerance", "1"},
        {"acceptable_tol=1e10", "acceptable_tolerance", "0.01"},
        {"acceptable_tol=1e-3 acceptable_constr_viol_tol=1e-7", "acceptable_violation", "1e-07"},
        {"tol=1e-9", "acceptable_tolerance", "1e-06"},
        {"acceptable_iter=0 tol=1e-9", "acceptable_tolerance", "0"},
        {"max_iter=99", "max_iterations", "99"},
        {"max_iter=200", "max_iterations", "4000"},
        {"max_cpu_time=3 max_wall_time=5", "time_limit", "3"},
        {"print_level=5", "verbosity", "1"},
        {"hessian_approximation='limited-memory'", "phases.quasi_newton", "true"},
        {"nlp_scaling_method=\"none\"", "scaling", "false"},
        {"nlp_scaling_method user-scaling", "given_scales", "true"},
        {"bound_push=1e-8", "phases.interior_start", "false"},
        {"scaling=False", "scaling", "false"},
        {"phases.barrier=yes", "phases.barrier", "true"},
    }));
    CAPTURE(given);
    CHECK(read_options(given).get(name) == value);
}

TEST_CASE("Ipopt's other options are passed over in one line, and mistakes are not") {
    const WarningScope reading;
    read_options("mu_init=1 linear_solver=ma57 resto.mu_init=2 mu_init=3 sb=yes");
    REQUIRE(reading.warnings.size() == 1);
    CHECK_THAT(reading.warnings[0], Contains("linear_solver, resto.mu_init, mu_init"));
    CHECK_THROWS_WITH(read_options("linear_solvr=ma57"), Contains("did you mean 'linear_solver'"));
    CHECK_THROWS_WITH(read_options("tol=-1"), Contains("'tol' must be a positive number"));
    CHECK_THROWS_WITH(read_options("max_iter=2.5"), Contains("'max_iter' must be a whole number"));
    CHECK_THROWS_WITH(read_options("tol"), Contains("'tol' has no value"));
    CHECK_THROWS_WITH(read_options("tol='1"), Contains("never closed"));
    CHECK_THROWS_WITH(read_options("obj_scaling_factor=-1"), Contains("negate the objective"));
}

TEST_CASE("an option file overrides the other options, and its mistakes have a line") {
    Folder folder;
    const auto read_file = [&folder](const std::string& text) {
        return read_options("option_file_name='" + folder.write("a b=c.opt", text).string() + "' max_iter=7");
    };
    const Options options =
        read_file("\xEF\xBB\xBF# max_iter 1\r\nmax_iter 3 # so few\r\n\r\nseed\t4\r\nmax_iter 5");
    CHECK(options.max_iterations == 3);
    CHECK(options.seed == 4);
    CHECK_THROWS_WITH(read_file("tol 1e-8\n\nmax_itr 3\n"), Contains("c.opt:3: unknown option 'max_itr'"));
}

}  // namespace proxlag::test
