#pragma once

// Central differences with steps fitted to the function. A step h starts at cbrt(epsilon) times the
// variable's length L. Four things then change it:
//   - Noise: h grows until a value changes by noise L / h, which balances the noise against the truncation.
//   See
//     Shi, Xie, Xuan and Nocedal, "Adaptive finite-difference interval estimation for noisy derivative-free
//     optimization", SIAM J. Sci. Comput. 44 (2022). This also serves single precision and rounded outputs.
//   - An offset, as in map coordinates: L shrinks while the slopes converge.
//   - A row that changes by its own size over a far shorter length, as with a rate constant that starts at 0.
//   - A kink: the slopes on the two sides differ by as much over a shorter step.

#include "problem/differences/stencil.hpp"

namespace proxlag {

class CentralDifferences {
public:
    /// A larger value may be an offset, which says nothing of the length over which the function changes.
    static constexpr double possible_offset = 100;

    explicit CentralDifferences(Stencil& stencil);

    void restart();
    /// Sets the stencil's slopes, at its point.
    void measure(ConstVectorRef lengths);
    /// Sets the errors of the stencil's slopes as they are, from the rounding and the noise.
    void bound_errors();
    /// True if the noise was measured far from the stencil's point. It is then measured again next time.
    bool forgets_distant_noise();
    /// Shortens the lengths that have proved to be offsets. It tests those above `least_offset`, once each.
    const Vector& without_offsets(ConstVectorRef lengths, double least_offset);
    [[nodiscard]] bool has_tested_offset(Index j) const { return offset_factors_[j] > 0; }
    /// Whether noise or a kink has been met.
    [[nodiscard]] bool is_rough() const;

    /// For each row, what was measured.
    Vector noise;
    /// For each entry. A jump is the slope on the right less that on the left, at a kink.
    Vector errors, jumps;

private:
    struct Parameters;
    using Group = Stencil::Group;
    void measure_noise();
    [[nodiscard]] double size_of(Index j) const;
    /// Sets sizes_ to those of the rows' terms.
    void measure_sizes();
    [[nodiscard]] double noise_of(Index row) const;
    /// The largest change of a value in the column, over what the noise asks for.
    [[nodiscard]] double signal(Index j) const;
    void fit_steps_to_noise(const Group& group);
    void fit_length_to_offset(const Group& group, Index j);
    [[nodiscard]] double natural_length(Index j, Index entry) const;
    /// False if no step needed it.
    bool shorten_steps(const Group& group, bool is_first);
    void find_kinks(const Group& group);
    /// Whether each kink is crossed by one variable alone.
    bool are_kinks_separable();
    void keep(const Group& group);
    void take_back(Index entry);

    Stencil& stencil_;
    /// For each column, its length and what lasts from point to point: its factors for offset and noise.
    Vector lengths_, offset_factors_, noise_factors_;
    Vector noise_point_, moves_, sizes_, largest_slopes_;
    /// The entries before the last measurement, and the steps that the present ones were measured with.
    Vector kept_slopes_, kept_curvatures_, entry_steps_;
    Matrix samples_;
    bool has_noise_ = false, has_met_kink_ = false;
};

}  // namespace proxlag
