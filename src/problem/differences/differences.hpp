#pragma once

// A Jacobian by differences, with a bound on each entry's error. They are forward, at one call a column,
// until the solver finds that too coarse. Then they are central, with steps fitted to the function: see
// central_differences.hpp.
//
// A forward step is sqrt(epsilon) times the variable's length. Its error of truncation only shifts the
// solution by half a step, so the bound counts the rounding alone: noise / step.

#include "problem/differences/central_differences.hpp"
#include "problem/differences/inexact_derivatives.hpp"

namespace proxlag {

class Differences {
public:
    Differences(Stencil::Function function, const Sparsity& pattern, Index rows, Index columns);
    Differences(const Differences&) = delete;
    Differences& operator=(const Differences&) = delete;

    /// Without its duplicates, and in the order of the entries.
    [[nodiscard]] Sparsity pattern() const { return stencil_.pattern(); }
    [[nodiscard]] Index rows() const { return stencil_.values.size(); }
    /// No point leaves these. A column without room is zero.
    Vector& lower() { return stencil_.lower; }
    Vector& upper() { return stencil_.upper; }
    /// If one of these has entries, it replaces the choice of steps.
    Vector absolute_steps, relative_steps;

    void restart();
    /// `values` are the function's at x.
    const Vector& measure(ConstVectorRef x, ConstVectorRef values);
    /// Turns to central differences, or has the noise measured anew far from where it was. Last, after a
    /// stall, the errors take in the slopes that noise makes useless. False if there is nothing to gain.
    bool refine(bool has_stalled);
    [[nodiscard]] bool is_rough() const { return central_.is_rough(); }

    // These describe the last measurement.
    /// Whether a forward difference read as zero, or its step may be too long for a variable with an offset.
    [[nodiscard]] bool is_doubtful() const { return is_doubtful_; }
    /// Adds the bounds on the errors of J'weights. At a kink they span the slopes on both sides.
    void add_errors(ConstVectorRef weights, ErrorSources sources, VectorRef out) const;
    [[nodiscard]] double noise(ConstVectorRef weights) const {
        return weights.cwiseAbs().dot(central_.noise);
    }

private:
    struct Parameters;
    [[nodiscard]] double length(Index j) const;
    /// False if an entry is undefined, or all are zero.
    bool measure_forward();
    /// Whether a small variable's short step has changed no value by much more than its rounding.
    [[nodiscard]] bool is_too_short(Index j) const;
    [[nodiscard]] bool reads_zero(Index j) const;
    void find_idle_columns();
    void measure_with_given_steps();

    Stencil stencil_;
    CentralDifferences central_{stencil_};
    /// The first point, the size of each variable there if that is small, and the lengths at the last.
    Vector origin_, typical_, lengths_;
    /// Columns that have read as zero even over a long step.
    std::vector<bool> is_idle_;
    bool has_origin_ = false, is_central_ = false, is_current_ = false, is_doubtful_ = false,
         is_at_noise_floor_ = false;
};

}  // namespace proxlag
