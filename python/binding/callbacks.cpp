// Problems whose functions are Python's.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>

#include "callback.hpp"
#include "proxlag/function_problem.hpp"

namespace proxlag::python {
namespace {

std::shared_ptr<Problem> make_problem(const nb::dict& given, Index constraint_count,
                                      const SparsityArrays& jacobian_pattern,
                                      const SparsityArrays& hessian_pattern) {
    const auto with = [&given](const char* name, auto&& use) {
        if (given.contains(name)) use(Callback(given[name], name));
    };
    Functions functions;
    with("objective",
         [&](const Callback& f) { functions.objective = [f](ConstVectorRef x) { return f.number(x); }; });
    with("gradient", [&](const Callback& f) {
        functions.gradient = [f](ConstVectorRef x, VectorRef out) { f.fill(out, x); };
    });
    with("constraints", [&](const Callback& f) {
        functions.constraints = [f](ConstVectorRef x, VectorRef out) { f.fill(out, x); };
    });
    with("jacobian", [&](const Callback& f) {
        functions.jacobian = [f](ConstVectorRef x, VectorRef out) { f.fill(out, x); };
    });
    with("jacobian_transpose_product", [&](const Callback& f) {
        functions.jacobian_transpose_product = [f](ConstVectorRef x, ConstVectorRef v, VectorRef out) {
            f.fill(out, x, v);
        };
    });
    with("hessian", [&](const Callback& f) {
        functions.hessian = [f](ConstVectorRef x, double weight, ConstVectorRef y, VectorRef out) {
            f.fill(out, x, weight, y);
        };
    });
    with("hessian_product", [&](const Callback& f) {
        functions.hessian_product = [f](ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v,
                                        VectorRef out) { f.fill(out, x, weight, y, v); };
    });
    functions.jacobian_sparsity = to_sparsity(jacobian_pattern);
    functions.hessian_sparsity = to_sparsity(hessian_pattern);
    const auto vector = [&given](const char* name) {
        return Vector(entries(nb::cast<InputArray>(given[name])));
    };
    auto problem = std::make_shared<FunctionProblem>(vector("start").size(), constraint_count, functions);
    problem->start = vector("start");
    problem->lower = vector("lower");
    problem->upper = vector("upper");
    problem->constraint_lower = vector("constraint_lower");
    problem->constraint_upper = vector("constraint_upper");
    return problem;
}

}  // namespace

void bind_callbacks(nb::module_& module) {
    module.def("callback_problem", make_problem, nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none());
}

}  // namespace proxlag::python
