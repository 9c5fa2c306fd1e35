#pragma once

#include <memory>

#include "proxlag/options.hpp"
#include "proxlag/regularizer.hpp"
#include "proxlag/types.hpp"

namespace proxlag {

/// What an inner solver reports after each iteration.
struct InnerIterate {
    /// Iterations of this subproblem so far.
    Index iteration;
    /// The output of a prox, so a point in the domain of g.
    VectorView x;
    /// psi(x) + g(x), or NaN from a method that does not compute it.
    double value;
    /// The value that the method's line search compares with.
    double merit;
    double residual;
    double step;
};

/// A point, and the proximal-gradient step from it.
struct ProxStep {
    Vector x;
    Vector gradient;
    /// prox(x - step gradient).
    Vector x_bar;
    /// The subgradient of g at x_bar that the prox revealed.
    Vector subgradient;
    double step = 0;
    /// psi(x), psi(x_bar) and g(x_bar).
    double value = 0, bar_value = 0, bar_nonsmooth = 0;
    /// <gradient, x_bar - x> and |x_bar - x|^2.
    double slope = 0, squared_length = 0;
    double round_off = 0;

    /// The forward-backward envelope at x.
    [[nodiscard]] double envelope() const {
        return value + slope + squared_length / (2 * step) + bar_nonsmooth;
    }
};

/// A second-order model of psi at x that keeps its kinks:
///     psi(x + d) ~ constant + gradient'd + d'Hd / 2 + sum_i weight_i dist^2((Jd)_i, [lower_i, upper_i]) / 2
struct KinkedModel {
    Vector gradient;
    /// The upper triangle of H.
    const Eigen::SparseMatrix<double>* hessian = nullptr;
    const Eigen::SparseMatrix<double>* jacobian = nullptr;
    Vector weights, lower, upper;
};

class CurvedSubproblem;

/// minimise psi(x) + g(x), with psi smooth.
class Subproblem {
public:
    virtual ~Subproblem() = default;

    /// psi(x); not finite where it is undefined.
    virtual double value(ConstVectorRef x) = 0;
    virtual void gradient(ConstVectorRef x, VectorRef out) = 0;
    virtual Regularizer& nonsmooth() = 0;

    /// The rounding error to allow in `value`, which is what value() returned last.
    virtual double round_off(double value);

    /// Bounds the distance, in the maximum norm, from zero to the subdifferential of psi + g at x.
    /// `subgradient` is the one of g at x that a prox with this step revealed.
    virtual double stationarity(ConstVectorRef x, ConstVectorRef gradient, ConstVectorRef subgradient,
                                double step);

    /// To be called after each iteration. False means stop.
    virtual bool proceed(const InnerIterate& /*iterate*/) { return true; }

    /// From the point's x, gradient and step, fills in all that needs no value of psi.
    virtual void forward_backward(ProxStep& point);

    /// out = the generalised Hessian of psi at x, times v.
    [[nodiscard]] virtual bool has_hessian_product() const { return false; }
    virtual void hessian_product(ConstVectorRef x, ConstVectorRef v, VectorRef out);

    /// Null unless the problem has a Jacobian and a Hessian, and its sets have boxes. Valid until the next
    /// gradient or model is asked for.
    virtual const KinkedModel* second_order_model(ConstVectorRef /*x*/) { return nullptr; }

    /// For the library's own use.
    [[nodiscard]] virtual CurvedSubproblem* curved() { return nullptr; }
};

struct InnerRequest {
    double tolerance = 1e-6;
    Index max_iterations = 100000;
    /// The subproblem resembles the last one, so stepsize and curvature may be kept.
    bool keep_memory = false;
    /// A model made at the start is thought to hold as far as a solution, so caution would only cost time.
    bool near_solution = false;
};

enum class InnerStatus { converged, iteration_limit, stalled, stopped, undefined };

struct InnerResult {
    InnerStatus status = InnerStatus::undefined;
    Index iterations = 0;
    double residual = infinity;
    /// Set by a method for convex problems that has seen proof that this is not one.
    bool met_nonconvexity = false;
};

class InnerSolver {
public:
    virtual ~InnerSolver() = default;
    /// Starts from x and leaves its last iterate there.
    virtual InnerResult solve(Subproblem& subproblem, VectorRef x, const InnerRequest& request) = 0;
};

/// Proposes the fast steps that PANOC tries before it falls back on x_bar.
class Direction {
public:
    virtual ~Direction() = default;

    /// Called before each subproblem.
    virtual void start(Subproblem& subproblem, Index size, const InnerRequest& request) = 0;

    /// Sets `target` to x + d, or returns false to take the plain step. A target at which psi + g is at
    /// most `threshold` is sure to be accepted.
    virtual bool propose(Subproblem& subproblem, const ProxStep& from, double threshold,
                         VectorRef target) = 0;

    /// May move a point between x_bar and the target, to keep it where g is smooth.
    virtual void adjust(VectorRef /*trial*/) {}

    /// Reports the accepted step, of which `fraction` followed the proposal.
    virtual void accept(const ProxStep& /*from*/, const ProxStep& /*to*/, double /*fraction*/) {}

    /// Whether propose() needs the gradient at x_bar, which makes the full stopping test free.
    [[nodiscard]] virtual bool uses_bar_gradient() const { return false; }

    /// Whether the last target, or before any the start, is best left as it is. Several proposals in a row
    /// then make up one direction, with no proximal-gradient step between them.
    [[nodiscard]] virtual bool wants_to_continue() const { return false; }

    /// Iterations without progress after which PANOC gives up.
    [[nodiscard]] virtual Index patience() const { return 100; }
};

/// A built-in inner solver. `direction`, if given, replaces options.direction.
std::unique_ptr<InnerSolver> make_inner_solver(const Options::Inner& options,
                                               std::shared_ptr<Direction> direction = nullptr);

}  // namespace proxlag
