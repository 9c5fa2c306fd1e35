// Projections onto a finite set (the nearest value) and onto |x|_0 <= k (the k entries largest in size). For
// the latter see Beck, "First-Order Methods in Optimization" (2017), chapter 6.
#include <algorithm>
#include <numeric>

#include "core/numeric.hpp"
#include "prox/arguments.hpp"
#include "proxlag/catalogue.hpp"

namespace proxlag {
namespace {

class FiniteSet final : public Regularizer {
public:
    explicit FiniteSet(std::vector<double> values) : values_(std::move(values)) {
        std::ranges::sort(values_);
    }

    double value(ConstVectorRef x) override {
        const auto is_member = [this](double entry) { return std::ranges::binary_search(values_, entry); };
        return std::all_of(x.begin(), x.end(), is_member) ? 0 : infinity;
    }

    double prox(ConstVectorRef z, double /*step*/, VectorRef x) override {
        for (Index j = 0; j < z.size(); ++j) x[j] = nearest(z[j], -infinity, infinity);
        return 0;
    }

    [[nodiscard]] bool accepts_bounds(ConstVectorRef lower, ConstVectorRef upper) const override {
        for (Index j = 0; j < lower.size(); ++j) {
            if (std::ranges::lower_bound(values_, lower[j]) == std::ranges::upper_bound(values_, upper[j]))
                return false;
        }
        return true;
    }

    double bounded_prox(ConstVectorRef z, double /*step*/, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        for (Index j = 0; j < z.size(); ++j) x[j] = nearest(z[j], lower[j], upper[j]);
        return 0;
    }

    [[nodiscard]] bool has_pieces() const override { return true; }

    void pieces(ConstVectorRef x, Piece* out) override {
        for (Index j = 0; j < x.size(); ++j) out[j] = {.lower = x[j], .upper = x[j]};
    }

private:
    [[nodiscard]] double nearest(double z, double lower, double upper) const {
        const auto first = std::ranges::lower_bound(values_, lower);
        const auto last = std::ranges::upper_bound(values_, upper) - 1;
        const auto above = std::lower_bound(first, last, z);
        return above != first && z - above[-1] <= *above - z ? above[-1] : *above;
    }

    std::vector<double> values_;
};

class Cardinality final : public Regularizer {
public:
    explicit Cardinality(Index at_most) : at_most_(at_most) {}

    double value(ConstVectorRef x) override { return nonzeros(x) <= at_most_ ? 0 : infinity; }

    double prox(ConstVectorRef z, double /*step*/, VectorRef x) override {
        x = z;
        gains_ = z.cwiseAbs();
        return keep_largest_gains(x);
    }

    [[nodiscard]] bool accepts_bounds(ConstVectorRef lower, ConstVectorRef upper) const override {
        return (lower.array() > 0 || upper.array() < 0).count() <= at_most_;
    }

    // An entry gains what its clipped value saves over zero, and must be kept if zero is out of bounds.
    double bounded_prox(ConstVectorRef z, double /*step*/, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        x = z.cwiseMax(lower).cwiseMin(upper);
        gains_ = (lower.array() > 0 || upper.array() < 0).select(infinity, x.cwiseProduct(2 * z - x));
        return keep_largest_gains(x);
    }

    [[nodiscard]] bool has_pieces() const override { return true; }

    void pieces(ConstVectorRef x, Piece* out) override {
        const bool is_full = nonzeros(x) >= at_most_;
        for (Index j = 0; j < x.size(); ++j)
            out[j] = is_full && x[j] == 0 ? Piece{.lower = 0, .upper = 0} : Piece();
    }

private:
    static Index nonzeros(ConstVectorRef x) { return (x.array() != 0).count(); }

    double keep_largest_gains(VectorRef x) {
        if (at_most_ >= x.size()) return 0;
        order_.resize(x.size());
        std::iota(order_.begin(), order_.end(), 0);
        const auto gains_more = [this](Index a, Index b) {
            return gains_[a] > gains_[b] || (gains_[a] == gains_[b] && a < b);
        };
        std::ranges::nth_element(order_, order_.begin() + at_most_, gains_more);
        for (Index k = at_most_; k < x.size(); ++k) x[order_[k]] = 0;
        return 0;
    }

    Index at_most_;
    Vector gains_;
    std::vector<Index> order_;
};

}  // namespace

std::shared_ptr<Regularizer> terms::finite_set(std::vector<double> values) {
    if (values.empty()) reject("finite_set: there are no values");
    for (const double value : values) checked_argument("finite_set", "each value", value, true, "finite");
    return std::make_shared<FiniteSet>(std::move(values));
}

std::shared_ptr<Regularizer> terms::cardinality(Index at_most) {
    return std::make_shared<Cardinality>(nonnegative("cardinality", "at_most", at_most));
}

}  // namespace proxlag
