#include "problem/prox_probe.hpp"

#include <random>

#include "support/numeric.hpp"

namespace proxlag {

struct ProxProbe::Parameters {
    // Lengths are relative to the size of x, and steps to that over the size of the slopes.

    /// How far from a point its one-sided slopes are taken, and the step, which leaves room for tenfold
    /// slopes.
    static constexpr double nearby = 1e-6, tiny_step = 1e-7;
    /// Where that step does not get past the point, one this much shorter tells a steep slope from the
    /// domain's end.
    static constexpr double steepness = 1e6;
    /// The step and the difference for the prox's derivative.
    static constexpr double moderate_step = 1e-3, difference = 1e-7;
    /// Derivatives this near to 0 or 1 are those numbers.
    static constexpr double derivative_error = 1e-7;
    /// The prox is led to the point by Newton's method, in so many steps and to this distance.
    static constexpr int most_corrections = 4;
    static constexpr double same_point = 1e-10;
    /// Together they reach ten sizes of x along a straight piece.
    static constexpr double huge_step = 1e5, slope_excess = 1e-4;
};

bool seems_separable(Regularizer& term, Index size) {
    constexpr double rounding = 1e-12;
    std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): any fixed sequence will do.
    const auto draw = [&random] { return std::uniform_real_distribution(-1.0, 1.0)(random); };
    Vector z(size);
    Vector before(size);
    Vector after(size);
    for (const double scale : {1.0, 1e2, 1e-2, 1e5}) {
        for (const double step : {1e-3 * scale, 0.1 * scale, 10 * scale}) {
            for (double& entry : z) entry = scale * draw();
            term.prox(z, step, before);
            Vector other = z;
            for (double& entry : other) entry = draw() > 0 ? entry : scale * draw();
            term.prox(other, step, after);
            if (!all_finite(before) ||
                ((other.array() == z.array()) && !((after - before).array().abs() <= rounding * scale)).any())
                return false;
        }
    }
    return true;
}

ProxProbe::ProxProbe(Index size) : pieces_(size) {
    for (Vector* vector : {&x_, &z_, &output_, &other_output_}) vector->resize(size);
    for (Survey* found : {&here_, &there_}) {
        for (Vector* vector : {&found->point, &found->left, &found->right, &found->slope, &found->curvature,
                               &found->kink_at, &found->lower, &found->upper})
            vector->resize(size);
    }
}

void ProxProbe::restart(Regularizer& term) {
    term_ = &term;
    slope_size_ = 1;
    has_pieces_ = false;
}

double ProxProbe::moderate_step(const Vector& x, double slope) const {
    return Parameters::moderate_step * std::max(1.0, max_norm(x)) / std::max(slope, slope_size_);
}

const std::vector<Piece>& ProxProbe::pieces(const Vector& x) {
    if (has_pieces_ && (same_bits(x, x_) || pieces_still_hold(x))) return pieces_;
    has_pieces_ = false;
    size_ = std::max(1.0, max_norm(x));
    here_.point = x_ = x;
    survey(here_);
    for (Index j = 0; j < x.size(); ++j) {
        const double nearest =
            x[j] - here_.lower[j] < here_.upper[j] - x[j] ? here_.lower[j] : here_.upper[j];
        // A curved piece does not show its ends, and most kinks are at zero.
        there_.point[j] = here_.is_on_kink(j) ? here_.kink_at[j] : std::isfinite(nearest) ? nearest : 0;
    }
    survey(there_);
    for (Index j = 0; j < x.size(); ++j) pieces_[j] = piece_of(j);
    has_pieces_ = true;
    return pieces_;
}

bool ProxProbe::pieces_still_hold(const Vector& x) {
    const double step = moderate_step(x);
    for (Index j = 0; j < x.size(); ++j) {
        const Piece& piece = pieces_[j];
        const double to_end = std::min(x[j] - piece.lower, piece.upper - x[j]);
        const double offset = x[j] - piece.kink_at;
        if (x[j] != x_[j] && (piece.curvature != 0 || (to_end <= 0 && offset != 0) ||
                              (piece.kink > 0 && to_end < std::abs(offset) / 2)))
            return false;
        z_[j] = x[j] + step * (piece.slope + (offset > 0 ? piece.kink : offset < 0 ? -piece.kink : 0));
    }
    term_->prox(z_, step, output_);
    if (!(max_norm(output_ - x) <= relative_round_off * size_)) return false;
    x_ = x;
    return true;
}

void ProxProbe::survey(Survey& found) {
    const auto largest_slope = [&found] {
        const auto finite = [](const Vector& slopes) {
            return max_norm(slopes.array().isFinite().select(slopes, 0));
        };
        return std::max(finite(found.left), finite(found.right));
    };
    for (int round = 0; round < 2; ++round) {
        find_one_sided_slopes(found.point, -1, found.left);
        find_one_sided_slopes(found.point, 1, found.right);
        const double ratio = largest_slope() / slope_size_;
        if (&found != &here_ || ratio < Parameters::nearby || (ratio > 0.1 && ratio < 10)) break;
        slope_size_ *= ratio;
    }
    find_local_model(found);
    find_next_kinks(found, -1, found.lower);
    find_next_kinks(found, 1, found.upper);
}

void ProxProbe::find_one_sided_slopes(const Vector& x, double side, Vector& slopes) {
    z_ = x.array() + side * Parameters::nearby * size_;
    slopes.setConstant(side * infinity);
    const double first_step = Parameters::tiny_step * size_ / slope_size_;
    for (const double step : {first_step, first_step / Parameters::steepness}) {
        term_->prox(z_, step, output_);
        for (Index j = 0; j < x.size(); ++j) {
            // A projection on the domain's end reads as a slope that grows as the step shrinks.
            const bool is_past = side * (output_[j] - x[j]) > 0 &&
                                 std::abs(z_[j] - output_[j]) < Parameters::nearby * size_ / 2;
            if (std::isinf(slopes[j]) && is_past) slopes[j] = (z_[j] - output_[j]) / step;
        }
        if (all_finite(slopes)) return;
    }
}

void ProxProbe::find_local_model(Survey& found) {
    const Vector& x = found.point;
    const double step = Parameters::moderate_step * size_ / slope_size_;
    const double difference = Parameters::difference * size_;
    for (Index j = 0; j < x.size(); ++j) {
        const double left = std::isfinite(found.left[j])
                                ? found.left[j]
                                : std::min(found.right[j], slope_size_) - 2 * slope_size_;
        const double right =
            std::isfinite(found.right[j]) ? found.right[j] : std::max(left, -slope_size_) + 2 * slope_size_;
        z_[j] = x[j] + step * (left + right) / 2;
    }
    for (int round = 0, unsettled = 1; round < Parameters::most_corrections && unsettled > 0; ++round) {
        term_->prox(z_, step, output_);
        found.slope = z_.array() + difference;
        term_->prox(found.slope, step, other_output_);
        unsettled = 0;
        for (Index j = 0; j < x.size(); ++j) {
            const double derivative = (other_output_[j] - output_[j]) / (found.slope[j] - z_[j]);
            const double miss = x[j] - output_[j];
            const bool is_flat = !(derivative > Parameters::derivative_error);
            const bool is_straight = is_flat || std::abs(derivative - 1) < Parameters::derivative_error;
            found.kink_at[j] = !is_flat                                       ? not_a_number
                               : std::abs(miss) <= relative_round_off * size_ ? x[j]
                                                                              : output_[j];
            found.curvature[j] = is_straight ? 0 : (1 / derivative - 1) / step;
            found.slope[j] = (z_[j] - output_[j]) / step + found.curvature[j] * miss;
            if (is_flat || std::abs(miss) <= Parameters::same_point * size_) continue;
            z_[j] += miss / derivative;
            ++unsettled;
        }
    }
}

void ProxProbe::find_next_kinks(const Survey& found, double side, Vector& kinks) {
    const Vector& slopes = side > 0 ? found.right : found.left;
    const double step = Parameters::huge_step * size_ / slope_size_;
    const double excess = side * step * Parameters::slope_excess * slope_size_;
    z_ = (found.point + step * slopes.array().isFinite().select(slopes, 0).matrix()).array() + excess;
    term_->prox(z_, step, output_);
    z_.array() += excess;
    term_->prox(z_, step, other_output_);
    const auto is_kink = (other_output_ - output_).array().abs() <= Parameters::same_point * size_ &&
                         side * (output_ - found.point).array() > Parameters::nearby * size_;
    kinks = is_kink.select(output_, side * infinity);
}

Piece ProxProbe::piece_of(Index j) const {
    const double x = here_.point[j];
    Piece piece{here_.lower[j], here_.upper[j], here_.slope[j], here_.curvature[j]};
    if (!there_.is_on_kink(j)) return piece;
    const double at = piece.kink_at = there_.kink_at[j];
    const double left = there_.left[j];
    const double right = there_.right[j];
    const bool can_cross = std::isfinite(right - left) && left < right;
    if (can_cross) piece.kink = (right - left) / 2;
    if (at <= x)
        piece.lower = can_cross ? there_.lower[j] : std::isfinite(left) && at == x ? piece.lower : at;
    if (at >= x)
        piece.upper = can_cross ? there_.upper[j] : std::isfinite(right) && at == x ? piece.upper : at;
    if (!here_.is_on_kink(j)) {
        piece.slope -= std::copysign(piece.kink, x - at);
    } else if (std::isfinite(left) || std::isfinite(right)) {
        piece.slope = can_cross ? (left + right) / 2 : std::isfinite(right) ? right : left;
    }
    return piece;
}

}  // namespace proxlag
