#pragma once

#include <vector>

#include "problem/evaluator.hpp"
#include "problem/prox_probe.hpp"
#include "support/kernels.hpp"

namespace proxlag {

/// The subdifferential of a piece at x, an interval.
struct Slopes {
    double least, most;
};
Slopes slopes_at(const Piece& piece, double x);

/// A problem's whole g, times a weight: its bounds, and its terms on their separate blocks.
class NonsmoothSum final : public Regularizer {
public:
    NonsmoothSum(const Problem& problem, Evaluator& evaluator);

    /// From now on, what a term does not tell of its pieces or of its prox's Jacobian is inferred from its
    /// prox.
    void probe_terms();
    /// Reads the problem's bounds anew.
    void restart();
    /// For when the evaluator's units have changed. The variables of a term must share one.
    void read_bounds();
    [[nodiscard]] const Vector& lower() const { return lower_; }
    [[nodiscard]] const Vector& upper() const { return upper_; }
    void set_weight(double weight) {
        weight_ = weight;
        linearised_step_ = 0;
    }
    /// For when the last prox was taken under so different a weight that its subgradient is of no use.
    void forget_subgradients() {
        for (Block& block : blocks_) block.step = 0;
    }

    /// Whether x, in the user's units, is outside the domain of a separable term such as a cardinality limit.
    bool has_unchosen_terms(ConstVectorRef x);
    /// Drops those terms until end_relaxation().
    void relax_unchosen_terms(ConstVectorRef x);
    void end_relaxation();

    double value(ConstVectorRef x) override { return weight_ * unweighted_value(x); }
    double unweighted_value(ConstVectorRef x);
    double prox(ConstVectorRef z, double step, VectorRef x) override;
    /// Takes the forward-backward step in one pass, if g is of the kind that allows it.
    bool takes_fused_step(ProxStep& point);
    [[nodiscard]] bool has_pieces() const override;
    void pieces(ConstVectorRef x, Piece* out) override;
    [[nodiscard]] bool is_convex() const override;
    [[nodiscard]] bool is_inexact() const override;
    void set_accuracy(const ProxAccuracy& accuracy) override;
    [[nodiscard]] ProxReport last_prox() const override;

    /// Whether each term has pieces or a Jacobian of its own.
    [[nodiscard]] bool has_prox_jacobian() const override;
    /// The point's bounds are not read, since they are a part of g.
    void multiply_prox_jacobian(const ProxPoint& point, ConstVectorRef v, VectorRef out) override;

    /// Sets each entry of `residual` to a bound on the distance from -gradient to the subdifferential.
    /// Terms with pieces give it exactly. The others give the subgradient that their last prox revealed,
    /// with its rounding and its reported error, or infinity if that prox did not end at x.
    void residual(ConstVectorRef x, ConstVectorRef gradient, VectorRef residual);

    /// The part of -gradient that only the bounds can balance: negative at a lower bound.
    void bound_multipliers(ConstVectorRef x, ConstVectorRef gradient, VectorRef multipliers);

    /// The slope of the steepest term: how much it changes, for each entry, when they all move by one.
    double largest_slope(ConstVectorRef x);

    /// Whether a term covers the variable.
    [[nodiscard]] bool covers(Index variable) const { return covered_[variable]; }

private:
    struct Block {
        Regularizer* function = nullptr;
        const std::vector<Index>* variables = nullptr;
        bool bounded = false, relaxed = false;
        /// The block's vectors are in the user's units, which are the solver's times this.
        double unit = 1;
        Vector lower, upper, scratch, to_beat;
        /// The last prox.
        Vector input, output;
        double step = 0, output_value = 0;
        ProxReport report;
        std::vector<Piece> pieces;
        /// Gives all the pieces of a term that has none. For a convex term it gives those that hold a
        /// variable.
        std::optional<ProxProbe> probe;
        bool takes_differences = false;
        /// The prox at which the Jacobian is taken, and room for a product with it.
        Vector linearised_input, linearised_output, product;

        [[nodiscard]] bool has_pieces() const { return !pieces.empty() || variables->empty(); }
        void gather(ConstVectorRef from, Vector& to) const;
    };

    static void multiply_by_difference(Block& block, double step);
    void linearise_prox(const ProxPoint& point);
    static bool is_unchosen(Block& block, ConstVectorRef x);
    /// The block's weighted pieces at x, without the bounds.
    const std::vector<Piece>& pieces_of(Block& block, ConstVectorRef x) const;
    [[nodiscard]] Piece within_bounds(Piece piece, Index variable) const;
    void residual_by_probe(Block& block, ConstVectorRef gradient, VectorRef residual) const;
    static bool holds_an_entry(Block& block, ConstVectorRef x);
    void residual_from_prox(Block& block, ConstVectorRef x, ConstVectorRef gradient,
                            VectorRef residual) const;

    const Problem& problem_;
    Evaluator& evaluator_;
    Vector lower_, upper_;
    std::vector<Block> blocks_;
    std::vector<bool> covered_;
    /// Set if g is the bounds and at most one such term on all variables.
    std::optional<kernels::Shrinkage> shrinkage_;
    double weight_ = 1;
    /// The diagonal of the prox's Jacobian where g is separable.
    Vector prox_slopes_, linearised_input_;
    double linearised_step_ = 0;
};

}  // namespace proxlag
