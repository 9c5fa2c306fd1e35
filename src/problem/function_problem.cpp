#include "proxlag/function_problem.hpp"

#include "support/text.hpp"

namespace proxlag {

FunctionProblem::FunctionProblem(Index variable_count, Index constraint_count, Functions functions)
    : Problem(variable_count, constraint_count), functions_(std::move(functions)) {
    const Functions& given = functions_;
    if (!given.objective) reject("functions.objective is missing");
    if (!given.gradient) reject("functions.gradient is missing");
    if (given.hessian_sparsity && !given.hessian) reject("functions.hessian is missing beside its sparsity");
    if (given.jacobian_sparsity && !given.jacobian) {
        reject("functions.jacobian is missing beside its sparsity");
    }
    if (constraint_count == 0) {
        if (given.constraints) reject("functions.constraints is given, but constraint_count is 0");
        return;
    }
    if (!given.constraints) reject("functions.constraints is missing");
    if (!given.jacobian && !given.jacobian_transpose_product) {
        reject("functions.jacobian_transpose_product is missing, and so is functions.jacobian");
    }
}

double FunctionProblem::objective(ConstVectorRef x) { return functions_.objective(x); }

void FunctionProblem::gradient(ConstVectorRef x, VectorRef out) { functions_.gradient(x, out); }

void FunctionProblem::constraints(ConstVectorRef x, VectorRef out) { functions_.constraints(x, out); }

void FunctionProblem::jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) {
    functions_.jacobian_transpose_product(x, v, out);
}

std::optional<Sparsity> FunctionProblem::jacobian_sparsity() {
    if (!functions_.jacobian || functions_.jacobian_sparsity) return functions_.jacobian_sparsity;
    return Sparsity::dense(constraint_count(), variable_count());
}

void FunctionProblem::jacobian(ConstVectorRef x, VectorRef entries) { functions_.jacobian(x, entries); }

std::optional<Sparsity> FunctionProblem::hessian_sparsity() {
    if (!functions_.hessian || functions_.hessian_sparsity) return functions_.hessian_sparsity;
    return Sparsity::lower_triangle(variable_count());
}

void FunctionProblem::hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) {
    functions_.hessian(x, weight, y, entries);
}

bool FunctionProblem::has_hessian_product() const { return static_cast<bool>(functions_.hessian_product); }

void FunctionProblem::hessian_product(ConstVectorRef x, double weight, ConstVectorRef y, ConstVectorRef v,
                                      VectorRef out) {
    functions_.hessian_product(x, weight, y, v, out);
}

}  // namespace proxlag
