#include "sensitivity/proximal_map.hpp"

#include "linalg/sparse.hpp"
#include "support/numeric.hpp"

namespace proxlag {
namespace {

struct MapParameters {
    /// The relative moves of a difference, and of the test for a kink.
    static constexpr double difference_step = 1e-6, kink_step = 1e-5;
    /// Smaller entries of a Jacobian by differences are round-off.
    static constexpr double least_entry = 1e-8;
    /// A smooth map's slopes differ by far less over so short a move.
    static constexpr double kink_size = 1e-2;
};

double size_or_one(ConstVectorRef z) { return z.isZero(0) ? 1 : max_norm(z); }

}  // namespace

void ProximalMap::visit_jacobian(const std::function<void(Index, Index, double)>& visit) const {
    const Index size = z.size();
    const Index period = group_size > 0 ? group_size : size;
    check_nonzeros(size * period, "the Jacobian of a term or a set");
    const double step = MapParameters::difference_step * size_or_one(z);
    Vector product(size);
    Vector behind(size);
    for (Index k = 0; k < period; ++k) {
        const Vector v = Vector::NullaryExpr(size, [&](Index j) { return j % period == k ? 1.0 : 0.0; });
        if (multiply) {
            multiply(v, product);
        } else {
            apply(z + step * v, product);
            apply(z - step * v, behind);
            product = (product - behind) / (2 * step);
        }
        for (Index i = 0; i < size; ++i) {
            if (std::abs(product[i]) > (multiply ? relative_round_off : MapParameters::least_entry))
                visit(i, i - i % period + k, product[i]);
        }
    }
}

bool ProximalMap::is_near_kink() const {
    const double step = MapParameters::kink_step * size_or_one(z);
    const Vector move = Vector::NullaryExpr(
        z.size(), [step](Index k) { return step * std::cos(square(static_cast<double>(k + 1))); });
    Vector ahead(z.size());
    Vector behind(z.size());
    apply(z + move, ahead);
    apply(z - move, behind);
    return max_norm(ahead + behind - 2 * image) > MapParameters::kink_size * step;
}

}  // namespace proxlag
