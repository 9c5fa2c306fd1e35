#include "reformulate/presolve/reductions.hpp"

#include <numeric>
#include <tuple>

#include "support/limit_poll.hpp"

namespace proxlag {

struct Reductions::Parameters {
    /// Two numbers that differ by less of their terms are the same.
    static constexpr double round_off = 1e-13;
    /// Variables that differ more in size are not merged, since one would lose the other's digits.
    static constexpr double widest_spread = 1e4;
    /// Each pass over the rows goes the other way, so that it follows a chain in either order.
    static constexpr int most_passes = 12;
};

namespace {

/// The x for which coefficient x + constant is within the interval.
Interval solve_for(Interval values, double coefficient, double constant) {
    const double first = (values.lower - constant) / coefficient;
    const double second = (values.upper - constant) / coefficient;
    return {std::min(first, second), std::max(first, second)};
}

/// Of the end that is nearer zero. The other may stand for no bound.
double finite_size(Interval interval) {
    const double size = std::min(std::abs(interval.lower), std::abs(interval.upper));
    return std::isinf(size) ? 0 : size;
}

}  // namespace

Reductions::Reductions(const Problem& problem, const model::Stage& rows)
    : problem_(problem),
      stage_(rows),
      starts_(problem.constraint_count() + 1),
      is_linear_(problem.constraint_count(), true),
      places_(problem.variable_count(), -1),
      is_cut_(problem.variable_count()) {
    for (Index k = 0; k < rows.links.size(); ++k) {
        const int row = rows.links.rows[k] - rows.first_row;
        if (k < rows.linear_terms) ++starts_[row + 1];
        if (k >= rows.linear_terms || rows.links.columns[k] >= problem.variable_count())
            is_linear_[row] = false;
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
}

void Reductions::reset() {
    lower = problem_.lower;
    upper = problem_.upper;
    row_lower = problem_.constraint_lower;
    row_upper = problem_.constraint_upper;
    is_removed_.assign(is_linear_.size(), false);
    links_.assign(places_.size(), {});
    steps_.clear();
    forced_.clear();
}

Reductions::Image Reductions::image_of(int variable) const {
    Image image{variable, 1, 0};
    for (; links_[image.root].parent >= 0; image.root = links_[image.root].parent) {
        image.offset += image.factor * links_[image.root].offset;
        image.factor *= links_[image.root].factor;
    }
    return image;
}

Index Reductions::count_of(Kind kind) const { return std::ranges::count(steps_, kind, &Step::kind); }

void Reductions::read_form(int row, Form& form) {
    form.terms.clear();
    form.constant = stage_.constants.values[row];
    form.size = std::abs(form.constant);
    for (int k = starts_[row]; k < starts_[row + 1]; ++k) {
        const auto [root, factor, offset] = image_of(stage_.links.columns[k]);
        const double entry = stage_.partials.values[k];
        const double fixed = is_fixed(root) ? factor * lower[root] : 0;
        form.constant += entry * (offset + fixed);
        form.size += std::abs(entry) * (std::abs(offset) + std::abs(fixed));
        if (is_fixed(root)) continue;
        if (places_[root] < 0) {
            places_[root] = static_cast<int>(form.terms.size());
            form.terms.push_back({root, 0});
        }
        double& sum = form.terms[places_[root]].coefficient;
        sum += entry * factor;
        if (std::abs(sum) <= Parameters::round_off * std::abs(entry * factor)) sum = 0;
    }
    for (const Term& term : form.terms) places_[term.root] = -1;
    std::erase_if(form.terms, [](const Term& term) { return term.coefficient == 0; });
}

bool Reductions::tighten(double& least, double& most, Interval wanted, double round_off, Step& step) {
    if (!(wanted.lower <= most + round_off && wanted.upper >= least - round_off) ||
        !is_interval(wanted.lower, wanted.upper))
        return false;
    step.sets_lower = wanted.lower > least;
    step.sets_upper = wanted.upper < most;
    const Interval before{least, most};
    least = clip(wanted.lower, before.lower, before.upper);
    most = clip(wanted.upper, before.lower, before.upper);
    // A bound that was there before is met exactly.
    if (most - least <= round_off) least = most = step.sets_lower ? most : least;
    return true;
}

bool Reductions::reduce_by_activity(int row) {
    Interval activity{form_.constant, form_.constant};
    // A row of fixed variables has nothing but the user's round-off to be judged by.
    const double size = form_.terms.empty() ? std::max(1.0, form_.size) : form_.size;
    Interval sizes{size, size};
    for (const auto& [root, coefficient] : form_.terms) {
        const double low = coefficient * (coefficient > 0 ? lower[root] : upper[root]);
        const double high = coefficient * (coefficient > 0 ? upper[root] : lower[root]);
        activity = {activity.lower + low, activity.upper + high};
        sizes = {sizes.lower + std::abs(low), sizes.upper + std::abs(high)};
    }
    const auto reaches = [](double value, double bound, double terms) {
        return std::isfinite(value) && std::abs(value - bound) <= Parameters::round_off * terms;
    };
    Step step{.kind = Kind::redundant, .row = row};
    if (!(activity.lower >= row_lower[row] || reaches(activity.lower, row_lower[row], sizes.lower)) ||
        !(activity.upper <= row_upper[row] || reaches(activity.upper, row_upper[row], sizes.upper))) {
        step.kind = Kind::forcing;
        step.sets_upper = reaches(activity.lower, row_upper[row], sizes.lower);
        step.sets_lower = !step.sets_upper && reaches(activity.upper, row_lower[row], sizes.upper);
        if (!step.sets_lower && !step.sets_upper) return false;
        step.first_term = static_cast<int>(forced_.size());
        for (const auto& [root, coefficient] : form_.terms)
            lower[root] = upper[root] = (coefficient > 0) == step.sets_upper ? lower[root] : upper[root];
        forced_.insert(forced_.end(), form_.terms.begin(), form_.terms.end());
        step.end_term = static_cast<int>(forced_.size());
    }
    steps_.push_back(step);
    return true;
}

bool Reductions::reduce_singleton(int row) {
    if (form_.terms.size() != 1) return false;
    const auto [root, coefficient] = form_.terms.front();
    const Interval values{row_lower[row], row_upper[row]};
    const double round_off =
        Parameters::round_off * (form_.size + finite_size(values)) / std::abs(coefficient);
    Step step{.kind = Kind::singleton, .row = row, .kept = root, .coefficient = coefficient};
    if (!tighten(lower[root], upper[root], solve_for(values, coefficient, form_.constant), round_off, step))
        return false;
    steps_.push_back(step);
    return true;
}

bool Reductions::reduce_doubleton(int row) {
    if (form_.terms.size() != 2 || row_lower[row] != row_upper[row]) return false;
    // The smaller tree goes below the larger, which keeps every path short.
    const bool keeps_first = links_[form_.terms[0].root].size >= links_[form_.terms[1].root].size;
    const auto [kept, coefficient] = form_.terms[keeps_first ? 0 : 1];
    const auto [eliminated, pivot] = form_.terms[keeps_first ? 1 : 0];
    Link& root = links_[kept];
    Link& link = links_[eliminated];
    const double factor = -coefficient / pivot;
    const double offset = (row_lower[row] - form_.constant) / pivot;
    const double least = std::min(root.least_factor, std::abs(factor) * link.least_factor);
    const double largest = std::max(root.largest_factor, std::abs(factor) * link.largest_factor);
    if (!(largest <= Parameters::widest_spread * least) || !std::isfinite(offset)) return false;

    const Interval values{lower[eliminated], upper[eliminated]};
    const double round_off =
        Parameters::round_off * (std::abs(offset) + finite_size(values)) / std::abs(factor);
    Step step{Kind::doubleton, false, false, row, kept, eliminated, coefficient, pivot};
    if (!tighten(lower[kept], upper[kept], solve_for(values, factor, offset), round_off, step)) return false;
    root = {.size = root.size + link.size, .least_factor = least, .largest_factor = largest};
    link = {.parent = kept, .factor = factor, .offset = offset};
    steps_.push_back(step);
    return true;
}

bool Reductions::reduce(int row) {
    read_form(row, form_);
    is_removed_[row] = std::isfinite(form_.size) &&
                       (reduce_by_activity(row) || reduce_singleton(row) || reduce_doubleton(row));
    return is_removed_[row];
}

bool Reductions::reduce_duplicate(int row, int kept) {
    read_form(row, form_);
    read_form(kept, other_form_);
    if (form_.terms.size() != other_form_.terms.size() || form_.terms.empty()) return false;
    for (Form* form : {&form_, &other_form_}) std::ranges::sort(form->terms, {}, &Term::root);
    const double ratio = form_.terms[0].coefficient / other_form_.terms[0].coefficient;
    const auto is_multiple = [ratio](const Term& term, const Term& other) {
        return term.root == other.root && std::abs(term.coefficient - ratio * other.coefficient) <=
                                              4 * epsilon * std::abs(term.coefficient);
    };
    // The kept row's tolerance must do for both.
    if (!(std::abs(ratio) <= 1) || !std::ranges::equal(form_.terms, other_form_.terms, is_multiple))
        return false;
    const Interval values{row_lower[row], row_upper[row]};
    const double round_off =
        Parameters::round_off * (other_form_.size + (form_.size + finite_size(values)) / std::abs(ratio));
    Step step{.kind = Kind::duplicate, .row = row, .kept = kept, .coefficient = ratio};
    const Interval wanted = solve_for(values, ratio, form_.constant - ratio * other_form_.constant);
    if (!tighten(row_lower[kept], row_upper[kept], wanted, round_off, step)) return false;
    steps_.push_back(step);
    is_removed_[row] = true;
    return true;
}

void Reductions::propagate() {
    const auto rows = static_cast<int>(is_linear_.size());
    bool has_changed = true;
    for (int pass = 0; has_changed && pass < Parameters::most_passes; ++pass) {
        has_changed = false;
        for (int k = 0; k < rows; ++k) {
            check_limits_at(k);
            const int row = pass % 2 == 0 ? k : rows - 1 - k;
            if (!is_linear_[row] || is_removed_[row] || !reduce(row)) continue;
            has_changed = has_changed || steps_.back().kind != Kind::redundant;
        }
    }
}

// Multiples of one row have the same weighted mean of their entries, and sort next to the largest of them.
void Reductions::find_duplicates() {
    struct Key {
        std::uint32_t roots;
        float mean;
        double negated_size;
        int row;
    };
    std::vector<Key> keys;
    for (int row = 0; row < count(is_linear_); ++row) {
        check_limits_at(row);
        if (!is_linear_[row] || is_removed_[row]) continue;
        read_form(row, form_);
        std::uint32_t roots = 0;
        double sum = 0;
        double size = 0;
        for (const auto& [root, coefficient] : form_.terms) {
            const std::uint32_t mixed = (static_cast<std::uint32_t>(root) + 1) * 0x9E3779B1U;
            roots += mixed ^ (mixed >> 15U);
            sum += coefficient * mixed;
            size += std::abs(coefficient);
        }
        if (std::isfinite(sum / size))
            keys.push_back({roots, static_cast<float>(std::abs(sum) / size), -size, row});
    }
    std::ranges::sort(
        keys, {}, [](const Key& key) { return std::tuple(key.roots, key.mean, key.negated_size, key.row); });
    for (Index k = 1, first = 0; k < count(keys); ++k) {
        const bool is_alike = keys[k].roots == keys[first].roots && keys[k].mean == keys[first].mean;
        if (!is_alike || !reduce_duplicate(keys[k].row, keys[first].row)) first = k;
    }
}

void Reductions::find() {
    reset();
    propagate();
    find_duplicates();
    recorded_ = steps_;
}

bool Reductions::repeat() {
    reset();
    return std::ranges::all_of(recorded_, [this](const Step& step) {
        return step.kind == Kind::duplicate ? reduce_duplicate(step.row, step.kept) : reduce(step.row);
    });
}

}  // namespace proxlag
