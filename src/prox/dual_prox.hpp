// What the terms h(A x) share, whose prox is found on its dual: when to stop, and the point to beat.
#pragma once

#include "linalg/sparse.hpp"
#include "proxlag/regularizer.hpp"

namespace proxlag {

/// minimise h(A x) + |x - centre|^2 / (2 step) within the bounds.
struct ProxTask {
    Vector centre, lower, upper;
    double step = 1;
    bool is_bounded = false;
};

class DualProx : public Regularizer {
public:
    double prox(ConstVectorRef z, double step, VectorRef x) final;
    [[nodiscard]] bool accepts_bounds(ConstVectorRef, ConstVectorRef) const final { return true; }
    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) final;

    [[nodiscard]] bool is_inexact() const final { return true; }
    void set_accuracy(const ProxAccuracy& accuracy) final;
    [[nodiscard]] ProxReport last_prox() const final { return report_; }

protected:
    virtual void forget_dual() = 0;
    /// A bound on the square of A's norm.
    [[nodiscard]] virtual double squared_norm() const = 0;
    virtual void begin() = 0;
    /// Takes some steps, and returns how many.
    virtual Index advance() = 0;
    /// These describe the present multipliers. They are a subgradient of h within residual() of A point().
    [[nodiscard]] virtual const Vector& point() const = 0;
    virtual double value_at_point() = 0;
    virtual double residual() = 0;
    virtual double gap() = 0;
    virtual void end() {}

    ProxTask task;

private:
    double minimise(ConstVectorRef z, double step, VectorRef x);
    bool is_accurate();
    [[nodiscard]] double cost(ConstVectorRef x, double value) const;

    ProxAccuracy accuracy_;
    ProxReport report_;
};

}  // namespace proxlag
