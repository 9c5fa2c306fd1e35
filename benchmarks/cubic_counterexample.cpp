// Sections 3.2 and 3.3 of De Marchi and Themelis: minimise (2/9)|x|^3. Prints one CSV row an iterate.
#include <algorithm>
#include <iostream>

#include <proxlag/proxlag.hpp>

namespace {

using namespace proxlag;

struct Experiment {
    const char* name;
    /// Of the box, and of the directions.
    double bound;
    bool uses_newton;
    double start, first_step;
};

/// With Newton directions the function continues linearly outside the box, so it has a Lipschitz constant.
class Cubic final : public Subproblem {
public:
    explicit Cubic(const Experiment& experiment)
        : knee_(experiment.uses_newton ? experiment.bound : infinity),
          box_(terms::box(-experiment.bound, experiment.bound)) {}

    double value(ConstVectorRef x) override {
        const double inner = std::min(std::abs(x[0]), knee_);
        return 2.0 / 9 * inner * inner * (3 * std::abs(x[0]) - 2 * inner);
    }
    void gradient(ConstVectorRef x, VectorRef out) override {
        out[0] = std::copysign(2.0 / 3 * std::pow(std::min(std::abs(x[0]), knee_), 2), x[0]);
    }
    Regularizer& nonsmooth() override { return *box_; }

private:
    double knee_;
    std::shared_ptr<Regularizer> box_;
};

class PaperDirection final : public Direction {
public:
    PaperDirection(const Experiment& experiment, const char* method)
        : experiment_(experiment), method_(method) {}

    void start(Subproblem&, Index, const InnerRequest&) override {}

    bool propose(Subproblem&, const ProxStep& from, double, VectorRef target) override {
        const double x = from.x[0];
        std::cout << experiment_.name << ',' << method_ << ',' << iteration_++ << ',' << std::abs(x) << '\n';
        const double move =
            experiment_.uses_newton ? newton_move(from) : 9 / (2 * from.step * x) * (x - from.x_bar[0]);
        target[0] = x + std::clamp(move, -experiment_.bound, experiment_.bound);
        return true;
    }

private:
    /// A regularised Newton step on the forward-backward envelope.
    [[nodiscard]] double newton_move(const ProxStep& from) const {
        const double x = from.x[0];
        const bool is_cubic = std::abs(x) <= experiment_.bound;
        const double contraction = 1 - from.step * (is_cubic ? 4.0 / 3 * std::abs(x) : 0);
        const double residual = (x - from.x_bar[0]) / from.step;
        const double residual_slope =
            (1 - (std::abs(from.x_bar[0]) < experiment_.bound ? contraction : 0)) / from.step;
        const double curvature =
            contraction * residual_slope - from.step * (is_cubic ? std::copysign(4.0 / 3, x) : 0) * residual;
        return -contraction * residual / std::max(curvature, 1e-6);
    }

    Experiment experiment_;
    const char* method_;
    int iteration_ = 0;
};

}  // namespace

int main() {
    std::cout << "experiment,method,iteration,distance\n";
    for (const Experiment& experiment : {Experiment{"unbounded", infinity, false, 1, 0.9},
                                         {"boxed", 100, false, 1, 0.9},
                                         {"newton", 100, true, 1, 0.85}}) {
        for (const char* method : {"panoc", "panoc_plus"}) {
            Options options;
            options.set("inner.method", method);
            options.inner.merit = MeritKind::monotone;
            options.inner.alpha = experiment.uses_newton ? 0.95 : 16.0 / 27;
            options.inner.first_step = experiment.first_step;
            Cubic problem(experiment);
            Vector x = Vector::Constant(1, experiment.start);
            make_inner_solver(options.inner, std::make_shared<PaperDirection>(experiment, method))
                ->solve(problem, x, {1e-12, std::isinf(experiment.bound) ? 40 : 400});
        }
    }
}
