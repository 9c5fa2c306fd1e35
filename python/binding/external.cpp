// External functions and differences whose functions are Python's.
#include "proxlag/external.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "callback.hpp"
#include "model/built_model.hpp"
#include "reformulate/differenced_problem.hpp"

namespace proxlag::python {
namespace {

Expression make_external(const std::string& name, Index rows, const nb::dict& given,
                         const SparsityArrays& pattern, bool is_linear, double difference_step,
                         const std::vector<Expression>& arguments) {
    ExternalFunction function{.name = name,
                              .shape = rows,
                              .jacobian_sparsity = to_sparsity(pattern),
                              .difference_step = difference_step,
                              .is_linear = is_linear};
    const auto with = [&given](const char* key, auto&& use) {
        if (given.contains(key)) use(Callback(given[key], key));
    };
    const auto of_point = [](const Callback& f) {
        return [f](ConstVectorRef u, VectorRef out) { f.fill(out, u); };
    };
    const auto of_vector = [](const Callback& f) {
        return [f](ConstVectorRef u, ConstVectorRef v, VectorRef out) { f.fill(out, u, v); };
    };
    with("value", [&](const Callback& f) { function.value = of_point(f); });
    with("jacobian", [&](const Callback& f) { function.jacobian = of_point(f); });
    with("jacobian_product", [&](const Callback& f) { function.jacobian_product = of_vector(f); });
    with("jacobian_transpose_product",
         [&](const Callback& f) { function.jacobian_transpose_product = of_vector(f); });
    with("hessian_product", [&](const Callback& f) {
        function.hessian_product = [f](ConstVectorRef u, ConstVectorRef w, ConstVectorRef v, VectorRef out) {
            f.fill(out, u, w, v);
        };
    });
    return external(function, arguments);
}

/// The value of a model's first external function at x, and its Jacobian's entries, rows and columns. At the
/// last point of a solve they cost no call.
nb::tuple first_external_at(Problem& problem, const InputArray& x) {
    model::Tape& tape = problem.model_facts()->built().tape();
    const model::ExternalCall& call = *tape.calls.at(0);
    const Vector values = tape.evaluate(entries(x)).segment(call.first_row(), call.rows());
    tape.partials(tape.stages.front());
    return nb::make_tuple(to_numpy(values), to_numpy(call.entries()), call.pattern().rows,
                          call.pattern().columns);
}

std::shared_ptr<Differences> make_differences(const nb::object& function, Index rows, const InputArray& lower,
                                              const InputArray& upper, const InputArray& absolute_steps,
                                              const InputArray& relative_steps) {
    const Index columns = entries(lower).size();
    auto differences = std::make_shared<Differences>(
        [f = Callback(function, "a function")](ConstVectorRef x, VectorRef out) { f.fill(out, x); },
        Sparsity::dense(rows, columns), rows, columns);
    differences->lower() = entries(lower);
    differences->upper() = entries(upper);
    differences->absolute_steps = entries(absolute_steps);
    differences->relative_steps = entries(relative_steps);
    return differences;
}

std::shared_ptr<Problem> with_differences(
    std::shared_ptr<Problem> problem,
    const std::vector<std::pair<std::shared_ptr<Differences>, Index>>& given) {
    std::vector<DifferencedProblem::Part> parts;
    parts.reserve(given.size());
    for (const auto& [differences, first_row] : given) parts.push_back({differences, first_row});
    return std::make_shared<DifferencedProblem>(std::move(problem), std::move(parts));
}

}  // namespace

void bind_external(nb::module_& module) {
    module
        .def("external", make_external, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
             nb::arg(), nb::arg())
        .def("first_external_at", first_external_at)
        .def("gradient",
             [](Problem& problem, const InputArray& x) {
                 Vector gradient = Vector::Zero(problem.variable_count());
                 problem.gradient(entries(x), gradient);
                 return to_numpy(gradient);
             })
        .def("differences", make_differences)
        .def("with_differences", with_differences);
    nb::class_<Differences>(module, "Differences")
        .def("refine", [](Differences& differences) { return differences.refine(false); })
        .def("measure", [](Differences& differences, const InputArray& x, const InputArray& values) {
            return to_numpy(differences.measure(entries(x), entries(values)));
        });
}

}  // namespace proxlag::python
