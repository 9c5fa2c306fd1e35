#include "alm/units/curvature_scaling.hpp"

#include "alm/units/rescaling.hpp"
#include "support/numeric.hpp"

namespace proxlag {

struct CurvatureScaling::Parameters {
    /// The units are rounded to powers of two, so a rough estimate will do.
    static constexpr int probes = 8, rounds = 4;
    /// The relative move of a difference of gradients.
    static constexpr double difference_step = 1e-7;
    /// A row that is shorter beside the longest may belong to a variable that has no curvature only here.
    static constexpr double least_length = 1e-2;
    /// Factors within this of one another are not worth the inner solver's memory.
    static constexpr double notable_spread = 4;
};

CurvatureScaling::CurvatureScaling(AugmentedLagrangian& lagrangian) : lagrangian_(lagrangian) {
    for (Vector* vector : {&gradient_, &direction_, &product_, &factors_, &lengths_})
        vector->resize(lagrangian.problem().variable_count());
}

bool CurvatureScaling::measure_rows(ConstVectorRef x, std::minstd_rand& random) {
    const NonsmoothSum& g = lagrangian_.nonsmooth();
    const double step = Parameters::difference_step * std::max(1.0, max_norm(x)) / max_norm(factors_);
    lengths_.setZero(x.size());
    for (int probe = 0; probe < Parameters::probes; ++probe) {
        for (Index j = 0; j < x.size(); ++j)
            direction_[j] = std::bernoulli_distribution()(random) ? factors_[j] : -factors_[j];
        if (lagrangian_.has_hessian_product()) {
            lagrangian_.hessian_product(x, direction_, product_);
        } else {
            direction_ = (x + step * direction_).cwiseMax(g.lower()).cwiseMin(g.upper());
            lagrangian_.gradient(direction_, product_);
            product_ -= gradient_;
        }
        lengths_ += product_.cwiseProduct(factors_).cwiseAbs2();
    }
    lengths_ = lengths_.cwiseSqrt();
    return all_finite(lengths_) && max_norm(lengths_) > 0;
}

bool CurvatureScaling::apply(Iterate& iterate) {
    const Index n = iterate.x.size();
    lagrangian_.gradient(iterate.x, gradient_);
    factors_.setOnes(n);
    std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): any fixed sequence will do.
    for (int round = 0; round < Parameters::rounds; ++round) {
        if (!measure_rows(iterate.x, random)) return false;
        const double longest = max_norm(lengths_);
        factors_.array() *=
            (lengths_.array() > 0)
                .select((lengths_.array() / longest).max(Parameters::least_length).rsqrt(), 1);
        round_to_units(lagrangian_.problem(), factors_);
    }
    if (max_norm(factors_) <= Parameters::notable_spread * factors_.minCoeff()) return false;
    factors_ /= power_of_two_near(std::exp(factors_.array().log().mean()));
    change_units(lagrangian_, factors_, iterate);
    return true;
}

}  // namespace proxlag
