// Projections onto a union of intervals (the nearest clipped point) and onto |x|_0 <= k (the k entries, or
// groups, largest in size). For the latter see Beck, "First-Order Methods in Optimization" (2017), chapter 6.
#include <algorithm>
#include <numeric>

#include "prox/arguments.hpp"
#include "proxlag/catalogue.hpp"
#include "support/numeric.hpp"
#include "support/unshared.hpp"

namespace proxlag {
namespace {

/// Each entry lies in one of some intervals, which are apart and rise.
class IntervalUnion final : public Regularizer {
public:
    explicit IntervalUnion(std::vector<Interval> intervals) : intervals_(std::move(intervals)) {}

    [[nodiscard]] std::optional<DiscreteForm> discrete_form() const override {
        return DiscreteForm{.intervals = intervals_};
    }

    double value(ConstVectorRef x) override {
        const auto is_member = [this](double entry) { return nearest(entry, {}) == entry; };
        return std::all_of(x.begin(), x.end(), is_member) ? 0 : infinity;
    }

    double prox(ConstVectorRef z, double /*step*/, VectorRef x) override {
        for (Index j = 0; j < z.size(); ++j) x[j] = nearest(z[j], {});
        return 0;
    }

    [[nodiscard]] bool accepts_bounds(ConstVectorRef lower, ConstVectorRef upper) const override {
        for (Index j = 0; j < lower.size(); ++j) {
            if (meeting({lower[j], upper[j]}).empty()) return false;
        }
        return true;
    }

    double bounded_prox(ConstVectorRef z, double /*step*/, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        for (Index j = 0; j < z.size(); ++j) x[j] = nearest(z[j], {lower[j], upper[j]});
        return 0;
    }

private:
    [[nodiscard]] std::span<const Interval> meeting(Interval bounds) const {
        const auto first = std::ranges::lower_bound(intervals_, bounds.lower, {}, &Interval::upper);
        return {first, std::ranges::upper_bound(first, intervals_.end(), bounds.upper, {}, &Interval::lower)};
    }

    [[nodiscard]] double nearest(double z, Interval bounds) const {
        const std::span<const Interval> allowed = meeting(bounds);
        const auto point_of = [&](const Interval& interval) {
            return clip(std::isnan(z) ? 0 : z, std::max(interval.lower, bounds.lower),
                        std::min(interval.upper, bounds.upper));
        };
        const auto above =
            std::ranges::lower_bound(allowed.begin(), allowed.end() - 1, z, {}, &Interval::upper);
        const bool is_nearer_below = above != allowed.begin() && z - above[-1].upper <= point_of(*above) - z;
        return point_of(is_nearer_below ? above[-1] : *above);
    }

    std::vector<Interval> intervals_;
};

/// Of each run of groups, at most so many are not zero.
class Cardinality final : public Regularizer {
public:
    Cardinality(const char* name, const DiscreteForm& form) : name_(name), form_(form) {}

    [[nodiscard]] std::optional<DiscreteForm> discrete_form() const override { return form_; }

    void check_size(Index size) const override {
        const Index length = form_.group_size * std::max<Index>(1, form_.groups_per_limit);
        if (size % length != 0) reject(name_, ": ", size, " variables do not make groups of ", length);
    }

    double value(ConstVectorRef x) override { return is_within_limits(x.array() != 0) ? 0 : infinity; }

    double prox(ConstVectorRef z, double /*step*/, VectorRef x) override {
        x = z;
        gains_ = z.cwiseAbs();
        // Squares could overflow or vanish, so single entries are compared as they are.
        if (form_.group_size > 1) gains_ = gains_.cwiseAbs2();
        return keep_largest_gains(x);
    }

    [[nodiscard]] bool accepts_bounds(ConstVectorRef lower, ConstVectorRef upper) const override {
        return is_within_limits(lower.array() > 0 || upper.array() < 0);
    }

    // An entry gains what its clipped value saves over zero, and must be kept if zero is out of bounds.
    double bounded_prox(ConstVectorRef z, double /*step*/, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        x = z.cwiseMax(lower).cwiseMin(upper);
        gains_ = (lower.array() > 0 || upper.array() < 0).select(infinity, x.cwiseProduct(2 * z - x));
        return keep_largest_gains(x);
    }

private:
    /// In entries.
    [[nodiscard]] Index run_length(Index size) const {
        return form_.groups_per_limit > 0 ? form_.groups_per_limit * form_.group_size : size;
    }

    template <class Marks>
    [[nodiscard]] Index groups_with(const Marks& marks) const {
        if (form_.group_size == 1) return marks.count();
        Index groups = 0;
        for (Index j = 0; j < marks.size(); j += form_.group_size)
            groups += marks.segment(j, form_.group_size).any() ? 1 : 0;
        return groups;
    }

    template <class Marks>
    [[nodiscard]] bool is_within_limits(const Marks& marks) const {
        const Index length = run_length(marks.size());
        for (Index first = 0; first < marks.size(); first += length) {
            if (groups_with(marks.segment(first, length)) > form_.at_most) return false;
        }
        return true;
    }

    double keep_largest_gains(VectorRef x) {
        const Index size = form_.group_size;
        const Index groups = run_length(x.size()) / size;
        if (form_.at_most >= groups) return 0;
        for (Index k = 0; size > 1 && k < x.size() / size; ++k)
            gains_[k] = gains_.segment(k * size, size).sum();
        const auto gains_more = [this](Index a, Index b) {
            return gains_[a] > gains_[b] || (gains_[a] == gains_[b] && a < b);
        };
        order_.resize(groups);
        for (Index first = 0; first < x.size() / size; first += groups) {
            std::iota(order_.begin(), order_.end(), first);
            std::ranges::nth_element(order_, order_.begin() + form_.at_most, gains_more);
            for (Index k = form_.at_most; k < groups; ++k) std::fill_n(&x[order_[k] * size], size, 0);
        }
        return 0;
    }

    const char* name_;
    DiscreteForm form_;
    Vector gains_;
    std::vector<Index> order_;
};

}  // namespace

std::shared_ptr<Regularizer> terms::finite_set(std::vector<double> values) {
    if (values.empty()) reject("finite_set: there are no values");
    for (const double value : values) checked_argument("finite_set", "each value", value, true, "finite");
    std::ranges::sort(values);
    std::vector<Interval> points;
    for (const double value : values) {
        if (points.empty() || points.back().upper < value) points.push_back({value, value});
    }
    return std::make_shared<IntervalUnion>(std::move(points));
}

std::shared_ptr<Regularizer> terms::on_off(double lower, double upper) {
    if (!is_interval(lower, upper)) reject("on_off: no value lies between ", lower, " and ", upper);
    std::vector<Interval> intervals{{lower, upper}};
    if (lower > 0 || upper < 0) intervals.insert(lower > 0 ? intervals.begin() : intervals.end(), {0, 0});
    return std::make_shared<IntervalUnion>(std::move(intervals));
}

std::shared_ptr<Regularizer> terms::cardinality(Index at_most, Index group_size) {
    const char* const name = "cardinality";
    return make_remakeable<Regularizer, Cardinality>(
        name, DiscreteForm{.groups_per_limit = nonnegative(name, "the group size", group_size),
                           .at_most = nonnegative(name, "at_most", at_most)});
}

std::shared_ptr<Regularizer> terms::group_cardinality(Index at_most, Index group_size) {
    const char* const name = "group_cardinality";
    if (group_size == 0) reject(name, ": the groups must be given, by 'by' or by 'group_size'");
    return make_remakeable<Regularizer, Cardinality>(
        name, DiscreteForm{.group_size = positive(name, "the group size", group_size),
                           .at_most = nonnegative(name, "at_most", at_most)});
}

}  // namespace proxlag
