// Problems and terms whose functions are Python's. The solver runs without the GIL, so each call takes it.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>

#include "arrays.hpp"
#include "proxlag/function_problem.hpp"
#include "support/text.hpp"

namespace proxlag::python {
namespace {

/// A Python function that may be called, copied and destroyed on any thread.
class Callback {
public:
    Callback(nb::object function, const char* name)
        : function_(new nb::object(std::move(function)),
                    [](nb::object* object) {
                        const nb::gil_scoped_acquire gil;
                        delete object;
                    }),
          name_(name) {}

    template <class... Arguments>
    void fill(VectorRef out, const Arguments&... arguments) const {
        const nb::gil_scoped_acquire gil;
        const auto returned = nb::cast<InputArray>((*function_)(convert(arguments)...));
        if (entries(returned).size() != out.size())
            reject(name_, " returned ", returned.size(), " numbers, not ", out.size());
        out = entries(returned);
    }

    [[nodiscard]] double number(ConstVectorRef x) const {
        double value = 0;
        fill(Eigen::Map<Vector>(&value, 1), x);
        return value;
    }

private:
    static nb::object convert(ConstVectorRef vector) { return to_numpy(vector); }
    static double convert(double number) { return number; }

    std::shared_ptr<nb::object> function_;
    const char* name_;
};

class CallbackTerm final : public Regularizer {
public:
    CallbackTerm(nb::object value, nb::object prox)
        : value_(std::move(value), "value"), prox_(std::move(prox), "prox") {}

    double value(ConstVectorRef x) override { return value_.number(x); }
    double prox(ConstVectorRef z, double step, VectorRef x) override {
        prox_.fill(x, z, step);
        return value(x);
    }

private:
    Callback value_, prox_;
};

using Pattern = std::optional<std::pair<IndexArray, IndexArray>>;

std::optional<Sparsity> to_sparsity(const Pattern& pattern) {
    if (!pattern) return std::nullopt;
    const auto& [rows, columns] = *pattern;
    return Sparsity{{rows.data(), rows.data() + rows.size()},
                    {columns.data(), columns.data() + columns.size()}};
}

std::shared_ptr<Problem> make_problem(const nb::dict& given, Index constraint_count,
                                      const Pattern& jacobian_pattern, const Pattern& hessian_pattern) {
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
    module.def("callback_term", [](nb::object value, nb::object prox) -> std::shared_ptr<Regularizer> {
        return std::make_shared<CallbackTerm>(std::move(value), std::move(prox));
    });
    module.def("callback_problem", make_problem, nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none());
}

}  // namespace proxlag::python
