// dense_kernels LIBRARY: dense products and factors, beside SciPy's build of OpenBLAS.
#include <dlfcn.h>

#include <cstdio>

#include "linalg/gram_product.hpp"
#include "linalg/symmetric_solver.hpp"
#include "model/data_matrix.hpp"
#include "support/stopwatch.hpp"
#include "support/workers.hpp"

namespace {

using namespace proxlag;

constexpr int order = 2000;
constexpr double one = 1;
constexpr double zero = 0;
constexpr int unit_stride = 1;

struct OpenBlas {
    void* library;

    template <class... Arguments>
    void call(const char* name, Arguments... arguments) const {
        // NOLINTNEXTLINE(cppcoreguidelines-pro-type-reinterpret-cast): what dlsym is for.
        reinterpret_cast<void (*)(Arguments...)>(dlsym(library, name))(arguments...);
    }
};

double least_milliseconds(int repeats, const auto& work) {
    double least = infinity;
    for (int repeat = 0; repeat < repeats; ++repeat) {
        const Stopwatch stopwatch;
        work();
        least = std::min(least, 1e3 * stopwatch.seconds());
    }
    return least;
}

void compare(const char* name, const OpenBlas& peer, int repeats, const auto& ours, const auto& theirs) {
    std::printf("| %s ", name);
    for (const int threads : {1, 2}) {
        Workers workers(threads);
        const auto scope = Workers::scope(&workers);
        peer.call("scipy_openblas_set_num_threads", threads);
        std::printf("| %.3g ", least_milliseconds(repeats, ours));
        std::printf("| %.3g ", least_milliseconds(repeats, theirs));
    }
    std::printf("|\n");
}

void compare_products(const OpenBlas& peer, const Matrix& a) {
    const model::DataMatrix data(a);
    const Vector v = Vector::Ones(order);
    Vector out(order);
    compare(
        "A v", peer, 50, [&] { data.multiply(v, out); },
        [&] {
            peer.call("scipy_dgemv_", "N", &order, &order, &one, a.data(), &order, v.data(), &unit_stride,
                      &zero, out.data(), &unit_stride);
        });
    GramProduct gram;
    gram.reserve(order);
    Matrix square = Matrix::Zero(order, order);
    compare(
        "AᵀA", peer, 5, [&] { gram.add(a, v.data(), square.data()); },
        [&] {
            peer.call("scipy_dsyrk_", "L", "T", &order, &order, &one, a.data(), &order, &zero, square.data(),
                      &order);
        });
}

/// Both sides first copy the matrix.
void compare_factors(const OpenBlas& peer, const Matrix& a) {
    const Sparsity pattern = Sparsity::lower_triangle(order);
    SymmetricSolver solver(pattern, order);
    solver.set_entries(0, Vector::NullaryExpr(pattern.size(), [&](Index k) {
                           return a(pattern.rows[k], pattern.columns[k]);
                       }));
    const Mask all(order, 1);
    Vector shift = Vector::Zero(order);
    Matrix copy = a;
    int failure = 0;
    compare(
        "Factor", peer, 5,
        [&] {
            shift.array() += 1;
            failure += solver.factor(all, shift, 0) ? 0 : 1;
        },
        [&] {
            copy = a;
            peer.call("scipy_dpotrf_", "L", &order, copy.data(), &order, &failure);
        });
}

}  // namespace

int main(int argc, char** argv) {
    const OpenBlas peer{argc == 2 ? dlopen(argv[1], RTLD_NOW) : nullptr};
    if (peer.library == nullptr) {
        std::printf("Name SciPy's OpenBLAS library, or run scripts/benchmark dense_kernels.\n");
        return 2;
    }
    const Matrix a = Matrix::Random(order, order) + order * Matrix::Identity(order, order);
    std::printf("| Order %d | One thread, ms | OpenBLAS | Two threads | OpenBLAS |\n|---|---|---|---|---|\n",
                order);
    compare_products(peer, a);
    compare_factors(peer, a);
}
