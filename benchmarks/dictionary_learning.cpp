// Section 5 of De Marchi, "Proximal gradient methods beyond monotony". Prints one CSV row a run.
#include <algorithm>
#include <iostream>
#include <random>

#include <proxlag/proxlag.hpp>

namespace {

using namespace proxlag;

constexpr Index length = 10;
constexpr Index atoms = 20;
constexpr Index signals = 30;
constexpr Index dictionary_size = length * atoms;
constexpr Index code_size = atoms * signals;

/// |Y - D C|^2 / 2 + 0.01 |C|_0, with unit columns in D. x holds D and then C.
class Learning final : public Subproblem {
public:
    explicit Learning(Matrix target) : target_(std::move(target)) {}

    double value(ConstVectorRef x) override {
        error_.noalias() = dictionary(x) * codes(x);
        error_ -= target_;
        return 0.5 * error_.squaredNorm();
    }
    // pg asks for the gradient only where it has just asked for the value.
    void gradient(ConstVectorRef x, VectorRef out) override {
        Eigen::Map<Matrix>(out.data(), length, atoms).noalias() = error_ * codes(x).transpose();
        Eigen::Map<Matrix>(out.data() + dictionary_size, atoms, signals).noalias() =
            dictionary(x).transpose() * error_;
    }
    Regularizer& nonsmooth() override { return terms; }
    // The paper stops on the Euclidean norm.
    double stationarity(ConstVectorRef, ConstVectorRef gradient, ConstVectorRef subgradient,
                        double) override {
        return (gradient + subgradient).norm();
    }

    struct Terms final : Regularizer {
        double value(ConstVectorRef x) override {
            return spheres->value(x.head(dictionary_size)) + count->value(x.tail(code_size));
        }
        double prox(ConstVectorRef z, double step, VectorRef x) override {
            ++proxes;
            return spheres->prox(z.head(dictionary_size), step, x.head(dictionary_size)) +
                   count->prox(z.tail(code_size), step, x.tail(code_size));
        }
        std::shared_ptr<Regularizer> spheres = proxlag::terms::sphere(1, length),
                                     count = proxlag::terms::l0(0.01);
        Index proxes = 0;
    };
    Terms terms;

private:
    static Eigen::Map<const Matrix> dictionary(ConstVectorRef x) { return {x.data(), length, atoms}; }
    static Eigen::Map<const Matrix> codes(ConstVectorRef x) {
        return {x.data() + dictionary_size, atoms, signals};
    }

    Matrix target_, error_;
};

}  // namespace

int main(int argc, char** argv) {
    std::cout << "instance,stepsize,merit,converged,proxes,objective\n";
    for (int instance = 0; instance < (argc > 1 ? std::stoi(argv[1]) : 100); ++instance) {
        std::mt19937 engine(instance);
        const auto normal = [&engine] { return std::normal_distribution()(engine); };
        const Matrix dictionary = Matrix(Matrix::NullaryExpr(length, atoms, normal)).colwise().normalized();
        Matrix codes = Matrix::Zero(atoms, signals);
        for (auto column : codes.colwise()) {
            column.head(3) = Vector::NullaryExpr(3, normal);
            std::shuffle(column.begin(), column.end(), engine);
        }
        const Vector start = Vector::NullaryExpr(dictionary_size + code_size, normal);
        for (const char* stepsize : {"plain", "spectral"}) {
            for (const char* merit : {"monotone", "average", "max"}) {
                Options options;
                options.inner.method = InnerMethod::pg;
                options.inner.first_step = 1;
                options.set("inner.stepsize", stepsize);
                options.set("inner.merit", merit);
                Learning problem(dictionary * codes);
                Vector x = start;
                const InnerResult result =
                    make_inner_solver(options.inner)->solve(problem, x, {1e-6, 1000000});
                std::cout << instance << ',' << stepsize << ',' << merit << ','
                          << (result.status == InnerStatus::converged) << ',' << problem.terms.proxes << ','
                          << problem.value(x) + problem.terms.value(x) << std::endl;
            }
        }
    }
}
