#include "problem/nonsmooth_sum.hpp"

#include <algorithm>
#include <random>

#include "support/numeric.hpp"

namespace proxlag {
namespace {

double distance_to(Slopes slopes, double value) {
    return std::abs(value - clip(value, slopes.least, slopes.most));
}

std::optional<kernels::Shrinkage> as_shrinkage(const Regularizer& term) {
    const std::optional<ConicForm> form = term.has_pieces() ? term.conic_form() : std::nullopt;
    if (!form || form->kind != ConicForm::Kind::norm || form->group_size != 1 || form->matrix != nullptr)
        return std::nullopt;
    return kernels::Shrinkage{form->size, form->ridge, form->lower, form->upper};
}

}  // namespace

Slopes slopes_at(const Piece& piece, double x) {
    return {x <= piece.lower ? -infinity : piece.slope + (x > piece.kink_at ? piece.kink : -piece.kink),
            x >= piece.upper ? infinity : piece.slope + (x < piece.kink_at ? -piece.kink : piece.kink)};
}

void NonsmoothSum::Block::gather(ConstVectorRef from, Vector& to) const {
    for (Index k = 0; k < to.size(); ++k) to[k] = unit * from[(*variables)[k]];
}

NonsmoothSum::NonsmoothSum(const Problem& problem, Evaluator& evaluator)
    : problem_(problem), evaluator_(evaluator), covered_(problem.variable_count()) {
    for (const Problem::Term& term : problem.nonsmooth) {
        Block& block = blocks_.emplace_back();
        block.function = term.function.get();
        block.variables = &term.variables;
        for (Vector* vector : {&block.lower, &block.upper, &block.scratch, &block.input, &block.output}) {
            vector->setZero(count(term.variables));
        }
        if (block.function->has_pieces()) block.pieces.resize(term.variables.size());
        for (const Index j : term.variables) covered_[j] = true;
    }
}

void NonsmoothSum::probe_terms() {
    for (Block& block : blocks_) {
        block.function = problem_.nonsmooth.at(&block - blocks_.data()).function.get();
        Regularizer& term = *block.function;
        const Index size = block.input.size();
        if (block.probe || term.is_inexact() || term.has_prox_jacobian() || term.conic_form()) continue;
        if (term.has_pieces() ? term.is_convex() : seems_separable(term, size)) {
            block.probe.emplace(size).restart(term);
            block.pieces.resize(size);
            for (Vector* vector : {&block.linearised_input, &block.product}) vector->resize(size);
        }
        block.takes_differences = !block.has_pieces() && term.is_convex();
    }
}

void NonsmoothSum::read_bounds() {
    lower_ = problem_.lower.cwiseQuotient(evaluator_.units());
    upper_ = problem_.upper.cwiseQuotient(evaluator_.units());
    for (Block& block : blocks_)
        block.unit = block.variables->empty() ? 1 : evaluator_.units()[block.variables->front()];
}

void NonsmoothSum::restart() {
    shrinkage_.reset();
    if (blocks_.empty()) shrinkage_.emplace();
    for (Block& block : blocks_) {
        const Problem::Term& term = problem_.nonsmooth.at(&block - blocks_.data());
        block.function = term.function.get();
        block.variables = &term.variables;
        if (count(term.variables) == problem_.variable_count()) shrinkage_ = as_shrinkage(*term.function);
    }
    read_bounds();
    for (Block& block : blocks_) {
        block.report = {};
        if (block.probe) block.probe->restart(*block.function);
        block.function->set_accuracy({.tolerance = infinity, .warm_start = false});
        block.gather(lower_, block.lower);
        block.gather(upper_, block.upper);
        block.step = 0;
        block.bounded = (block.lower.array() > -infinity).any() || (block.upper.array() < infinity).any();
    }
}

bool NonsmoothSum::is_unchosen(Block& block, ConstVectorRef x) {
    if (!block.function->has_pieces()) return false;
    block.gather(x, block.scratch);
    // The default start chooses nothing, though it may happen to be in the domain.
    if (block.scratch.isZero(0)) block.scratch.setConstant(nearly_a_projection);
    block.scratch = block.scratch.cwiseMax(block.lower).cwiseMin(block.upper);
    return !std::isfinite(block.function->value(block.scratch));
}

bool NonsmoothSum::has_unchosen_terms(ConstVectorRef x) {
    return std::ranges::any_of(blocks_, [&](Block& block) { return is_unchosen(block, x); });
}

void NonsmoothSum::relax_unchosen_terms(ConstVectorRef x) {
    for (Block& block : blocks_) block.relaxed = is_unchosen(block, x);
}

void NonsmoothSum::end_relaxation() {
    for (Block& block : blocks_) block.relaxed = false;
}

double NonsmoothSum::unweighted_value(ConstVectorRef x) {
    if (!kernels::is_within(x.data(), lower_.data(), upper_.data(), x.size())) return infinity;
    double sum = 0;
    for (Block& block : blocks_) {
        block.gather(x, block.scratch);
        const bool is_known = block.step > 0 && same_bits(block.scratch, block.output);
        sum += block.relaxed ? 0 : is_known ? block.output_value : block.function->value(block.scratch);
    }
    return sum;
}

double NonsmoothSum::prox(ConstVectorRef z, double step, VectorRef x) {
    ++evaluator_.counts.proxes;
    x = z.cwiseMax(lower_).cwiseMin(upper_);
    double sum = 0;
    for (Block& block : blocks_) {
        if (block.relaxed) continue;
        block.gather(z, block.input);
        // Until the prox has returned, which it may never do, its output is of no use.
        block.step = 0;
        const double own_step = step * weight_ * square(block.unit);
        block.output_value = block.bounded ? block.function->bounded_prox(block.input, own_step, block.lower,
                                                                          block.upper, block.output)
                                           : block.function->prox(block.input, own_step, block.output);
        block.step = own_step;
        sum += block.output_value;
        block.report = block.function->last_prox();
        evaluator_.counts.prox_iterations += block.report.iterations;
        for (Index k = 0; k < block.output.size(); ++k)
            x[(*block.variables)[k]] = block.output[k] / block.unit;
    }
    return weight_ * sum;
}

bool NonsmoothSum::takes_fused_step(ProxStep& point) {
    if (!shrinkage_ || (!blocks_.empty() && blocks_.front().relaxed)) return false;
    ++evaluator_.counts.proxes;
    kernels::Shrinkage term = *shrinkage_;
    const double unit = blocks_.empty() ? 1 : blocks_.front().unit;
    term = {term.l1 * weight_ * unit, term.l2 * weight_ * square(unit), term.lower / unit, term.upper / unit};
    kernels::forward_backward(term, lower_.data(), upper_.data(), point);
    return true;
}

// Signs at random, since a term such as a total variation does not notice a common shift. An indicator has no
// slope, and does not count.
double NonsmoothSum::largest_slope(ConstVectorRef x) {
    double slope = 0;
    for (Block& block : blocks_) {
        if (block.relaxed || block.scratch.size() == 0) continue;
        block.gather(x, block.scratch);
        const double here = block.function->value(block.scratch);
        std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): any fixed sequence will do.
        for (double& entry : block.scratch) {
            const double sign = entry != 0 ? entry : std::uniform_real_distribution(-1.0, 1.0)(random);
            entry += std::copysign(block.unit, sign);
        }
        const double change = std::abs(block.function->value(block.scratch) - here);
        if (std::isfinite(change))
            slope = std::max(slope, change / static_cast<double>(block.scratch.size()));
    }
    return slope;
}

bool NonsmoothSum::is_convex() const {
    return std::ranges::all_of(blocks_, [](const Block& block) { return block.function->is_convex(); });
}

bool NonsmoothSum::has_pieces() const {
    return std::ranges::all_of(blocks_, [](const Block& block) { return block.has_pieces(); });
}

bool NonsmoothSum::is_inexact() const {
    return std::ranges::any_of(blocks_, [](const Block& block) { return block.function->is_inexact(); });
}

void NonsmoothSum::set_accuracy(const ProxAccuracy& accuracy) {
    for (Block& block : blocks_) {
        if (!block.function->is_inexact()) continue;
        ProxAccuracy own = accuracy;
        own.tolerance /= weight_ * block.unit;
        own.seconds = evaluator_.budget.seconds_left();
        if (accuracy.to_beat != nullptr) {
            block.to_beat.resize(block.input.size());
            block.gather(*accuracy.to_beat, block.to_beat);
            own.to_beat = &block.to_beat;
        }
        block.function->set_accuracy(own);
    }
}

ProxReport NonsmoothSum::last_prox() const {
    ProxReport total;
    for (const Block& block : blocks_) {
        total.error = worse(total.error, weight_ * block.unit * block.report.error);
        total.gap += weight_ * block.report.gap;
        total.iterations += block.report.iterations;
    }
    return total;
}

const std::vector<Piece>& NonsmoothSum::pieces_of(Block& block, ConstVectorRef x) const {
    block.gather(x, block.scratch);
    if (block.relaxed) {
        std::ranges::fill(block.pieces, Piece());
    } else if (!block.function->has_pieces()) {
        block.pieces = block.probe->pieces(block.scratch);
    } else {
        block.function->pieces(block.scratch, block.pieces.data());
        for (Index k = 0; block.probe && k < count(block.pieces); ++k) {
            if (block.pieces[k].lower == block.pieces[k].upper)
                block.pieces[k] = block.probe->pieces(block.scratch)[k];
        }
    }
    for (Piece& piece : block.pieces) {
        piece.lower /= block.unit;
        piece.upper /= block.unit;
        piece.kink_at /= block.unit;
        piece.slope *= weight_ * block.unit;
        piece.curvature *= weight_ * square(block.unit);
        piece.kink *= weight_ * block.unit;
    }
    return block.pieces;
}

Piece NonsmoothSum::within_bounds(Piece piece, Index variable) const {
    piece.lower = std::max(piece.lower, lower_[variable]);
    piece.upper = std::min(piece.upper, upper_[variable]);
    return piece;
}

void NonsmoothSum::pieces(ConstVectorRef x, Piece* out) {
    for (Index j = 0; j < x.size(); ++j) out[j] = {lower_[j], upper_[j]};
    for (Block& block : blocks_) {
        const Piece* piece = pieces_of(block, x).data();
        for (const Index j : *block.variables) out[j] = within_bounds(*piece++, j);
    }
}

void NonsmoothSum::residual(ConstVectorRef x, ConstVectorRef gradient, VectorRef residual) {
    for (Index j = 0; j < x.size(); ++j) {
        const bool held = gradient[j] > 0 ? x[j] <= lower_[j] : x[j] >= upper_[j];
        residual[j] = held && !std::isnan(gradient[j]) ? 0 : std::abs(gradient[j]);
    }
    for (Block& block : blocks_) {
        if (!block.function->has_pieces() || (block.probe && holds_an_entry(block, x))) {
            residual_from_prox(block, x, gradient, residual);
            if (block.probe) residual_by_probe(block, gradient, residual);
            continue;
        }
        const Piece* piece = pieces_of(block, x).data();
        for (const Index j : *block.variables) {
            residual[j] = distance_to(slopes_at(within_bounds(*piece++, j), x[j]), -gradient[j]);
        }
    }
}

// Such a piece tells nothing of the slopes beside it.
bool NonsmoothSum::holds_an_entry(Block& block, ConstVectorRef x) {
    if (block.relaxed) return false;
    block.gather(x, block.scratch);
    block.function->pieces(block.scratch, block.pieces.data());
    return std::ranges::any_of(block.pieces, [](const Piece& piece) { return piece.lower == piece.upper; });
}

void NonsmoothSum::residual_from_prox(Block& block, ConstVectorRef x, ConstVectorRef gradient,
                                      VectorRef residual) const {
    block.gather(x, block.scratch);
    const bool ended_at_x = block.step > 0 && block.scratch == block.output;
    const double per_step = weight_ * block.unit / block.step;
    for (Index k = 0; k < block.output.size(); ++k) {
        const Index j = (*block.variables)[k];
        const double subgradient = (block.input[k] - block.output[k]) * per_step;
        const double rounding = epsilon * std::abs(block.output[k]) * per_step;
        residual[j] = ended_at_x ? std::abs(gradient[j] + subgradient) + rounding +
                                       weight_ * block.unit * block.report.error
                                 : infinity;
    }
}

// Newton steps end where no prox has. One from there, along the gradient, ends within the residual times a
// short step.
void NonsmoothSum::residual_by_probe(Block& block, ConstVectorRef gradient, VectorRef residual) const {
    Vector& forward = block.linearised_input;
    Vector& backward = block.product;
    const double to_solver = weight_ * block.unit;
    for (Index k = 0; k < forward.size(); ++k) forward[k] = gradient[(*block.variables)[k]] / to_solver;
    const double step = block.probe->moderate_step(block.scratch, max_norm(forward));
    forward = block.scratch - step * forward;
    if (!all_finite(forward)) return;
    block.bounded ? block.function->bounded_prox(forward, step, block.lower, block.upper, backward)
                  : block.function->prox(forward, step, backward);
    for (Index k = 0; k < forward.size(); ++k) {
        const double move = std::abs(backward[k] - block.scratch[k]) + epsilon * std::abs(forward[k]);
        double& entry = residual[(*block.variables)[k]];
        entry = std::min(entry, to_solver * move / step);
    }
}

void NonsmoothSum::bound_multipliers(ConstVectorRef x, ConstVectorRef gradient, VectorRef multipliers) {
    multipliers = -gradient;
    for (Block& block : blocks_) {
        if (!block.has_pieces()) continue;
        const Piece* piece = pieces_of(block, x).data();
        for (const Index j : *block.variables) {
            const Slopes slopes = slopes_at(*piece++, x[j]);
            multipliers[j] -= clip(multipliers[j], slopes.least, slopes.most);
        }
    }
    for (Index j = 0; j < x.size(); ++j) {
        if (multipliers[j] < 0 ? x[j] > lower_[j] : x[j] < upper_[j]) multipliers[j] = 0;
    }
}

}  // namespace proxlag
