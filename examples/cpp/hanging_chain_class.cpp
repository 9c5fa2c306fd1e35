// A chain of rigid links, as a class with sparse derivatives. One solver follows it as its end is moved.
#include <iostream>

#include <proxlag/proxlag.hpp>

using proxlag::ConstVectorRef;
using proxlag::Index;
using proxlag::Sparsity;
using proxlag::VectorRef;

/// Joint k is at (x[2k], x[2k+1]). Row k is the squared length of link k.
class Chain final : public proxlag::Problem {
public:
    explicit Chain(int links) : Problem(2 * Index{links + 1}, links), links_(links) {
        constraint_lower.setConstant(1.0 / (links * links));
        constraint_upper = constraint_lower;
        for (Index k = 0; k <= links; ++k) {
            const double along = static_cast<double>(k) / links;
            start.segment(2 * k, 2) << 0.5 * along, along * (along - 1);
        }
        pin(0, 0);
    }

    void pin(Index joint, double across) {
        lower.segment(2 * joint, 2) << across, 0;
        upper.segment(2 * joint, 2) << across, 0;
    }

    double objective(ConstVectorRef x) override { return x.reshaped(2, links_ + 1).row(1).mean(); }
    void gradient(ConstVectorRef /*x*/, VectorRef out) override {
        out = Eigen::Vector2d(0, 1.0 / (links_ + 1)).replicate(links_ + 1, 1);
    }
    void constraints(ConstVectorRef x, VectorRef out) override {
        for (Index k = 0; k < links_; ++k) out[k] = link(x, k).squaredNorm();
    }

    std::optional<Sparsity> jacobian_sparsity() override {
        Sparsity pattern;
        for (int k = 0; k < links_; ++k) {
            pattern.rows.insert(pattern.rows.end(), 4, k);
            pattern.columns.insert(pattern.columns.end(), {2 * k, 2 * k + 1, 2 * k + 2, 2 * k + 3});
        }
        return pattern;
    }
    void jacobian(ConstVectorRef x, VectorRef entries) override {
        for (Index k = 0; k < links_; ++k) entries.segment(4 * k, 4) << -2 * link(x, k), 2 * link(x, k);
    }

    // Neighbouring links repeat positions on the diagonal, and the solver adds them.
    std::optional<Sparsity> hessian_sparsity() override {
        Sparsity pattern;
        for (int j = 0; j < 2 * links_; ++j) {
            pattern.rows.insert(pattern.rows.end(), {j, j + 2, j + 2});
            pattern.columns.insert(pattern.columns.end(), {j, j + 2, j});
        }
        return pattern;
    }
    void hessian(ConstVectorRef /*x*/, double /*weight*/, ConstVectorRef y, VectorRef entries) override {
        for (Index j = 0; j < 2 * Index{links_}; ++j)
            entries.segment(3 * j, 3) = y[j / 2] * Eigen::Vector3d(2, 2, -2);
    }

private:
    static Eigen::Vector2d link(ConstVectorRef x, Index k) {
        return x.segment(2 * k + 2, 2) - x.segment(2 * k, 2);
    }

    int links_;
};

int main() {
    constexpr int links = 40;
    Chain chain(links);
    chain.pin(links, 0.5);
    proxlag::Solver solver(chain);
    proxlag::Result result = solver.solve();
    for (const double span : {0.6, 0.7, 0.8}) {
        chain.pin(links, span);
        result = solver.solve(result.x, result.multipliers);
        std::cout << "span " << span << ": " << to_string(result.status) << " in " << result.iterations
                  << " iterations, sag " << -result.x[links + 1] << '\n';
    }
    return result.status == proxlag::Status::solved ? 0 : 1;
}
