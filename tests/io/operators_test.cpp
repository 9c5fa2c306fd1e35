// Every operator of the .nl format, on the variables 2.5 and -1.25.
#include <set>

#include "io/nl/operators.hpp"
#include "proxlag/files.hpp"
#include "support/helpers.hpp"

namespace proxlag::test {
namespace {

constexpr double x = 2.5, y = -1.25;

std::shared_ptr<Problem> minimising(std::string words) {
    std::ranges::replace(words, ' ', '\n');
    const std::string text =
        "g3 1 1 0\n 2 0 1 0 0\n 0 1\n 0 0\n 0 2 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\nO0 0\n" +
        words + "\nx2\n0 2.5\n1 -1.25\nb\n3\n3\n";
    return read_problem(Folder().write("a.nl", text)).problem;
}

const std::vector<std::pair<std::string, double>>& meanings() {
    static const std::vector<std::pair<std::string, double>> all{
        // clang-format off
        {"o0 v0 v1", x + y}, {"o1 v0 v1", x - y}, {"o2 v0 v1", x * y}, {"o3 v0 v1", x / y}, {"o4 v1 n1", -0.25},
        {"o4 v0 n-0.75", 0.25}, {"o5 v0 v1", std::pow(x, y)}, {"o6 v0 v1", x - y}, {"o6 v1 v0", 0},
        {"o11 3 v0 v1 n0", y}, {"o12 3 v0 v1 n0", x}, {"o13 v1", -2}, {"o14 v1", -1}, {"o15 v1", -y}, {"o16 v0", -x},
        {"o20 n0 v0", 1}, {"o20 n0 n0", 0}, {"o21 v1 v0", 1}, {"o21 v0 n0", 0}, {"o22 v1 v0", 1}, {"o22 n1 n1", 0},
        {"o23 n1 n1", 1}, {"o24 v0 v1", 0}, {"o28 v0 v1", 1}, {"o29 n1 n1", 0}, {"o30 v0 v1", 1}, {"o34 v0", 0},
        {"o35 o22 v0 v1 v0 v1", y}, {"o37 v1", std::tanh(y)}, {"o38 v1", std::tan(y)}, {"o39 v0", std::sqrt(x)},
        {"o40 v1", std::sinh(y)}, {"o41 v1", std::sin(y)}, {"o42 v0", std::log10(x)}, {"o43 v0", std::log(x)},
        {"o44 v1", std::exp(y)}, {"o45 v1", std::cosh(y)}, {"o46 v1", std::cos(y)}, {"o47 o3 v1 v0", std::atanh(-0.5)},
        {"o48 v1 v0", std::atan2(y, x)}, {"o49 v1", std::atan(y)}, {"o50 v1", std::asinh(y)},
        {"o51 o3 v1 v0", std::asin(-0.5)}, {"o52 v0", std::acosh(x)}, {"o53 o3 v1 v0", std::acos(-0.5)},
        {"o54 3 v0 v1 n2", 3.25}, {"o55 v1 n0.5", -2}, {"o56 o2 v0 n1234 n2", 3100}, {"o56 o3 v1 n700 n3", -0.00179},
        {"o56 n0 n3", 0}, {"o57 o3 v0 n3 n2", 0.83}, {"o57 o2 v1 n101 n-1", -130}, {"o58 o3 v1 n7 n2", -0.17},
        {"o58 n0.29 n2", 0.29}, {"o59 3 o22 v1 v0 o22 v0 v1 n1", 2}, {"o60 4 n2 n2 v0 n2", 2},
        {"o62 n2 v0", 1}, {"o62 n3 v0", 0}, {"o63 n2 v0", 0}, {"o63 n3 v0", 1}, {"o66 n2 v0", 0}, {"o67 n3 v0", 1},
        {"o68 n2 v0", 1}, {"o69 n2 v0", 1}, {"o64 3 n-1 n-1 n2 n1 n5 v0", 2 + 5 * 1.5},
        {"o64 3 n-1 n-1 n2 n1 n5 v1", -2 + 0.25}, {"o70 3 v0 v1 n1", 1}, {"o70 3 v0 n0 n1", 0}, {"o71 3 n0 v1 v0", 1},
        {"o71 3 n0 n0 n0", 0}, {"o72 v0 n0 n1", 0}, {"o72 n0 n0 n1", 1}, {"o73 v0 v1", 1}, {"o73 v0 n0", 0},
        {"o76 v0 n1.5", std::pow(x, 1.5)}, {"o77 v1", y * y}, {"o78 n3 v1", std::pow(3, y)},
        {"o79 v1", 1 / (1 + std::exp(-y))}, {"o80 v1 n1.5", -std::pow(-y, 1.5)},
        // clang-format on
    };
    return all;
}

}  // namespace

TEST_CASE("each operator of a .nl file has its value, and the derivatives of that") {
    for (const auto& [words, value] : meanings()) {
        CAPTURE(words);
        const auto problem = minimising(words);
        CHECK(problem->objective(problem->start) == Approx(value).epsilon(1e-14));
        const DerivativeErrors errors = check_derivatives(*problem, problem->start);
        CHECK(errors.gradient.value_or(1) < 1e-6);
        CHECK(errors.hessian.value_or(1) < 1e-6);
    }
}

TEST_CASE("every other operator's number is refused") {
    std::set<int> tested;
    for (const auto& meaning : meanings()) tested.insert(std::stoi(meaning.first.substr(1)));
    for (int code = 0; code <= nl::last_opcode; ++code) {
        CAPTURE(code);
        if (!tested.contains(code))
            CHECK_THROWS_WITH(minimising("o" + std::to_string(code) + " v0 v1"), Contains("is unknown"));
    }
}

}  // namespace proxlag::test
