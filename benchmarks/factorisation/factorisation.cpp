// factorisation THREADS MODEL.nl: orders and factors a matrix with the pattern of the model's [H, J'; J, 0],
// beside CHOLMOD and MUMPS. Its diagonal dominates, so that nobody needs to pivot. CHOLMOD's is positive.
// Each solver's line has the fill, the seconds to order and to factor, and the error of a solve.
#include <dmumps_c.h>
#include <suitesparse/cholmod.h>

#include <cstdio>
#include <string>

#include "io/nl/nl_file.hpp"
#include "linalg/sparse.hpp"
#include "linalg/symmetric_solver.hpp"
#include "support/stopwatch.hpp"
#include "support/workers.hpp"

namespace {

using namespace proxlag;

/// The upper triangle. The diagonal entries of the rows have this sign.
SparseMatrix newton_matrix(Problem& problem, double sign) {
    const auto n = static_cast<int>(problem.variable_count());
    const Index size = n + problem.constraint_count();
    std::vector<Eigen::Triplet<double>> entries;
    Vector diagonal = Vector::Ones(size);
    const auto add = [&](const Sparsity& pattern, int first_row) {
        for (Index k = 0; k < pattern.size(); ++k) {
            const int row = first_row + pattern.rows[k];
            const int column = pattern.columns[k];
            if (row == column) continue;
            entries.emplace_back(std::min(row, column), std::max(row, column), std::sin(row + 2 * column));
            ++diagonal[row];
            ++diagonal[column];
        }
    };
    add(problem.hessian_sparsity().value_or(Sparsity()), 0);
    add(problem.jacobian_sparsity().value_or(Sparsity()), n);
    for (int j = 0; j < size; ++j) entries.emplace_back(j, j, j < n ? diagonal[j] : sign * diagonal[j]);
    SparseMatrix matrix(size, size);
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
}

Sparsity pattern_of(const SparseMatrix& matrix, int base) {
    Sparsity pattern;
    for (int j = 0; j < matrix.cols(); ++j) {
        for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry) {
            pattern.rows.push_back(entry.index() + base);
            pattern.columns.push_back(j + base);
        }
    }
    return pattern;
}

Vector product_with_ones(const SparseMatrix& matrix) {
    return matrix.selfadjointView<Eigen::Upper>() * Vector::Ones(matrix.cols());
}

double least_seconds(const auto& work) {
    double least = infinity;
    const Stopwatch all;
    for (int repeat = 0; repeat < 3 || all.seconds() < 0.05; ++repeat) {
        const Stopwatch stopwatch;
        work();
        least = std::min(least, stopwatch.seconds());
    }
    return least;
}

void report(const char* name, double fill, double ordering, double factoring, ConstVectorRef ones) {
    std::printf("%s %.0f %g %g %g\n", name, fill, ordering, factoring, (ones.array() - 1).abs().maxCoeff());
}

void time_proxlag(SparseMatrix matrix, Index negatives) {
    const Sparsity pattern = pattern_of(matrix, 0);
    const Mask all(matrix.cols(), 1);
    const Stopwatch stopwatch;
    SymmetricSolver solver(pattern, matrix.cols(), SymmetricSolver::Ordering::dissection_if_cheaper);
    const double ordering = stopwatch.seconds();
    const Vector shift = Vector::Zero(matrix.cols());
    const double factoring = least_seconds([&] {
        solver.set_entries(0, entries_of(matrix));
        solver.factor(all, shift, negatives);
    });
    Vector x = product_with_ones(matrix);
    solver.solve(x, infinity);
    report("proxlag", static_cast<double>(solver.fill() + matrix.cols()), ordering, factoring, x);
}

void time_cholmod(const SparseMatrix& matrix) {
    cholmod_common common;
    cholmod_start(&common);
    const auto size = static_cast<std::size_t>(matrix.cols());
    cholmod_sparse* upper =
        cholmod_allocate_sparse(size, size, matrix.nonZeros(), 1, 1, 1, CHOLMOD_REAL, &common);
    std::copy_n(matrix.outerIndexPtr(), size + 1, static_cast<int*>(upper->p));
    std::copy_n(matrix.innerIndexPtr(), matrix.nonZeros(), static_cast<int*>(upper->i));
    std::copy_n(matrix.valuePtr(), matrix.nonZeros(), static_cast<double*>(upper->x));
    const Stopwatch stopwatch;
    cholmod_factor* factor = cholmod_analyze(upper, &common);
    const double ordering = stopwatch.seconds();
    const double factoring = least_seconds([&] { cholmod_factorize(upper, factor, &common); });
    cholmod_dense* right = cholmod_zeros(size, 1, CHOLMOD_REAL, &common);
    std::ranges::copy(product_with_ones(matrix), static_cast<double*>(right->x));
    cholmod_dense* x = cholmod_solve(CHOLMOD_A, factor, right, &common);
    report("CHOLMOD", common.lnz, ordering, factoring,
           Eigen::Map<Vector>(static_cast<double*>(x->x), matrix.cols()));
    for (cholmod_dense** dense : {&x, &right}) cholmod_free_dense(dense, &common);
    cholmod_free_factor(&factor, &common);
    cholmod_free_sparse(&upper, &common);
    cholmod_finish(&common);
}

void time_mumps(SparseMatrix matrix) {
    enum Job { initialise = -1, finish = -2, analyse = 1, factor = 2, solve = 3 };
    constexpr int only_process = -987654;
    DMUMPS_STRUC_C mumps{};
    const auto run = [&](Job job) {
        mumps.job = job;
        dmumps_c(&mumps);
    };
    mumps.par = 1;
    mumps.sym = 2;
    mumps.comm_fortran = only_process;
    run(initialise);
    // No output, and no scaling, which the others do not do either.
    mumps.icntl[0] = mumps.icntl[1] = mumps.icntl[2] = mumps.icntl[3] = mumps.icntl[7] = 0;
    Sparsity pattern = pattern_of(matrix, 1);
    Vector x = product_with_ones(matrix);
    mumps.n = static_cast<int>(matrix.cols());
    mumps.nnz = matrix.nonZeros();
    mumps.irn = pattern.rows.data();
    mumps.jcn = pattern.columns.data();
    mumps.a = matrix.valuePtr();
    mumps.rhs = x.data();
    const Stopwatch stopwatch;
    run(analyse);
    const double ordering = stopwatch.seconds();
    const double factoring = least_seconds([&] { run(factor); });
    run(solve);
    report("MUMPS", mumps.infog[28], ordering, factoring, x);
    run(finish);
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 3) {
        std::printf("Give the number of threads and a .nl file, or run scripts/benchmark factorisation.\n");
        return 2;
    }
    Workers workers(std::stoi(argv[1]));
    const auto scope = Workers::scope(&workers);
    const std::shared_ptr<ModelProblem> problem = read_nl(argv[2]).problem;
    time_proxlag(newton_matrix(*problem, -1), problem->constraint_count());
    time_cholmod(newton_matrix(*problem, 1));
    time_mumps(newton_matrix(*problem, -1));
}
