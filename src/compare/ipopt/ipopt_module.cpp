// Hands a Problem to the Ipopt library, 3.11 or later.
#include <sstream>

#include <IpIpoptApplication.hpp>
#include <IpTNLP.hpp>

#include "compare/peer.hpp"
#include "problem/evaluator.hpp"
#include "proxlag/function_problem.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

using Count = Ipopt::Index;

Eigen::Map<const Vector> view(const double* data, Index size) { return {data, size}; }

bool copy_out(ConstVectorRef from, double* to) {
    std::copy_n(from.data(), from.size(), to);
    return all_finite(from);
}

bool copy_pattern(const SparseMatrix& matrix, Count* rows, Count* columns) {
    std::copy_n(matrix.innerIndexPtr(), matrix.nonZeros(), rows);
    for (int j = 0; j < matrix.cols(); ++j) {
        std::fill(columns + matrix.outerIndexPtr()[j], columns + matrix.outerIndexPtr()[j + 1], j);
    }
    return true;
}

class Adapter final : public Ipopt::TNLP {
public:
    Adapter(Problem& problem, const PeerRequest& request, Result& result)
        : problem_(problem), request_(request), result_(result), evaluator_(problem, budget_) {
        has_hessian = !request.limited_memory && evaluator_.prepare_hessian();
    }

    bool has_hessian = false;

    bool get_nlp_info(Count& n, Count& m, Count& jacobian_size, Count& hessian_size,
                      IndexStyleEnum& style) override {
        n = static_cast<Count>(problem_.variable_count());
        m = static_cast<Count>(problem_.constraint_count());
        jacobian_size = static_cast<Count>(evaluator_.last_jacobian().nonZeros());
        hessian_size = has_hessian ? static_cast<Count>(evaluator_.last_hessian().nonZeros()) : 0;
        style = C_STYLE;
        return true;
    }
    bool get_bounds_info(Count, double* lower, double* upper, Count, double* row_lower,
                         double* row_upper) override {
        copy_out(problem_.lower, lower);
        copy_out(problem_.upper, upper);
        copy_out(problem_.constraint_lower, row_lower);
        copy_out(problem_.constraint_upper, row_upper);
        return true;
    }
    bool get_starting_point(Count, bool, double* x, bool, double*, double*, Count, bool, double*) override {
        return copy_out(problem_.start, x);
    }
    bool eval_f(Count n, const double* x, bool, double& value) override {
        value = at(x, n).objective();
        return std::isfinite(value);
    }
    bool eval_grad_f(Count n, const double* x, bool, double* out) override {
        return copy_out(at(x, n).gradient(), out);
    }
    bool eval_g(Count n, const double* x, bool, Count, double* out) override {
        return copy_out(at(x, n).constraints(), out);
    }
    bool eval_jac_g(Count n, const double* x, bool, Count, Count, Count* rows, Count* columns,
                    double* entries) override {
        if (entries == nullptr) return copy_pattern(evaluator_.last_jacobian(), rows, columns);
        return copy_out(entries_of(at(x, n).jacobian()), entries);
    }
    bool eval_h(Count n, const double* x, bool, double weight, Count m, const double* y, bool, Count,
                Count* upper_columns, Count* upper_rows, double* entries) override {
        if (entries == nullptr) return copy_pattern(evaluator_.last_hessian(), upper_rows, upper_columns);
        return copy_out(entries_of(at(x, n).hessian(weight, view(y, m))), entries);
    }
    bool intermediate_callback(Ipopt::AlgorithmMode mode, Count iteration, double objective, double violation,
                               double dual, double, double, double, double, double, Count,
                               const Ipopt::IpoptData*, Ipopt::IpoptCalculatedQuantities*) override {
        result_.iterations = iteration;
        if (request_.on_iteration && mode == Ipopt::RegularMode)
            request_.on_iteration(objective, violation, dual);
        return budget_.seconds() < request_.time_limit;
    }
    void finalize_solution(Ipopt::SolverReturn, Count n, const double* x, const double* lower_duals,
                           const double* upper_duals, Count m, const double*, const double* y,
                           double objective, const Ipopt::IpoptData*,
                           Ipopt::IpoptCalculatedQuantities*) override {
        if (x == nullptr) return;
        result_.x = view(x, n);
        result_.multipliers = view(y, m);
        result_.lower_bound_multipliers = view(lower_duals, n);
        result_.upper_bound_multipliers = view(upper_duals, n);
        result_.objective = problem_.negated_objective ? -objective : objective;
        result_.evaluations = evaluator_.counts;
    }

private:
    Evaluator& at(const double* x, Count n) {
        evaluator_.move_to(view(x, n));
        return evaluator_;
    }

    Problem& problem_;
    const PeerRequest& request_;
    Result& result_;
    Budget budget_;
    Evaluator evaluator_;
};

Status translate(Ipopt::ApplicationReturnStatus status) {
    switch (status) {
        case Ipopt::Solve_Succeeded:
        case Ipopt::Solved_To_Acceptable_Level:
        case Ipopt::Feasible_Point_Found: return Status::solved;
        case Ipopt::Infeasible_Problem_Detected: return Status::infeasible;
        case Ipopt::Diverging_Iterates: return Status::unbounded;
        case Ipopt::Maximum_Iterations_Exceeded: return Status::iteration_limit;
        case Ipopt::User_Requested_Stop: return Status::time_limit;
        case Ipopt::Invalid_Number_Detected: return Status::evaluation_error;
        default: return Status::stalled;
    }
}

void optimise(Problem& problem, const PeerRequest& request, Result& result) {
    const Ipopt::SmartPtr<Ipopt::IpoptApplication> ipopt = IpoptApplicationFactory();
    const Stopwatch preparing;
    auto* const adapter = new Adapter(problem, request, result);
    const Ipopt::SmartPtr<Ipopt::TNLP> owner = adapter;
    const bool is_linear = problem.has_linear_constraints();
    const double seconds_before = preparing.seconds();
    std::istringstream settings(
        concat("print_level 0\nsb yes\ntol ", request.tolerance, "\nconstr_viol_tol ",
               request.constraint_tolerance, is_linear ? "\njac_c_constant yes\njac_d_constant yes" : "",
               is_linear && problem.has_quadratic_objective() ? "\nhessian_constant yes" : "",
               adapter->has_hessian ? "" : "\nhessian_approximation limited-memory", "\n"));
    ipopt->Initialize(settings);
    const Stopwatch solving;
    const Ipopt::ApplicationReturnStatus status = ipopt->OptimizeTNLP(owner);
    result.seconds = seconds_before + solving.seconds();
    result.status = translate(status);
    result.message = concat("Ipopt's status is ", static_cast<int>(status));
}

/// The first solve of a process also starts MUMPS and BLAS, which is no part of any problem's time.
void start_up() {
    FunctionProblem problem(
        1, 0,
        {.objective = [](ConstVectorRef x) { return x[0] * x[0] / 2; },
         .gradient = [](ConstVectorRef x, VectorRef out) { out = x; },
         .hessian = [](ConstVectorRef, double weight, ConstVectorRef, VectorRef out) { out[0] = weight; }});
    problem.start.setOnes();
    Result ignored;
    optimise(problem, {1e-8, 1e-8, infinity, false, {}}, ignored);
}

}  // namespace

extern "C" [[gnu::visibility("default")]] void proxlag_solve_with_ipopt(Problem& problem,
                                                                        const PeerRequest& request,
                                                                        Result& result) {
    start_up();
    optimise(problem, request, result);
}

}  // namespace proxlag
