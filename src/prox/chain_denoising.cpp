#include "prox/chain_denoising.hpp"

#include "support/numeric.hpp"

namespace proxlag {

void ChainDenoiser::minimise(ConstVectorRef z, double weight, VectorRef x) {
    const Index n = z.size();
    for (Vector* vector : {&knots_, &gains_}) vector->resize(2 * n);
    for (Vector* vector : {&floors_, &ceilings_}) vector->resize(n);
    // A larger weight gives the mean too, but would cost it its digits.
    weight = std::min(weight, (z.array() - z.mean()).abs().sum());
    Index first = n;
    Index end = n;
    for (Index k = 0; k < n; ++k) {
        // Beyond the knots the derivative is t - z_k, less or plus the weight.
        const double outer = k > 0 ? weight : 0;
        const double level = k + 1 < n ? weight : 0;
        double slope = 1;
        double offset = -z[k] - outer;
        for (; first < end && slope * knots_[first] + offset < -level; ++first) {
            slope += gains_[first];
            offset -= gains_[first] * knots_[first];
        }
        floors_[k] = (-level - offset) / slope;
        const double left_slope = slope;

        slope = 1;
        offset = -z[k] + outer;
        for (; first < end && slope * knots_[end - 1] + offset > level; --end) {
            slope -= gains_[end - 1];
            offset += gains_[end - 1] * knots_[end - 1];
        }
        ceilings_[k] = (level - offset) / slope;
        knots_[--first] = floors_[k];
        gains_[first] = left_slope;
        knots_[end] = ceilings_[k];
        gains_[end++] = -slope;
    }
    x[n - 1] = floors_[n - 1];
    for (Index k = n - 2; k >= 0; --k) x[k] = std::min(std::max(x[k + 1], floors_[k]), ceilings_[k]);
}

}  // namespace proxlag
