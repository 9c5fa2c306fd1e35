// A number as the unevaluated sum of two doubles, which has about 32 digits: Dekker, "A floating-point
// technique for extending the available precision", Numer. Math. 18 (1971). Errors are small beside the
// operands, as in plain floating point.
#pragma once

#include <cmath>

namespace proxlag {

struct DoubleDouble {
    double high = 0, low = 0;

    DoubleDouble() = default;
    // NOLINTNEXTLINE(google-explicit-constructor): it stands in for a double.
    DoubleDouble(double value) : high(value) {}
    /// The second must be the smaller.
    DoubleDouble(double large, double small) : high(large + small), low(small - (high - large)) {}
    explicit operator double() const { return high; }

    friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
        DoubleDouble product;
        product.high = a.high * b.high;
        product.low =
            std::fma(a.high, b.low, std::fma(a.low, b.high, std::fma(a.high, b.high, -product.high)));
        return product;
    }
    DoubleDouble& operator-=(DoubleDouble other) {
        const double difference = high - other.high;
        const double part = difference - high;
        const double error = (high - (difference - part)) - (other.high + part);
        return *this = {difference, error + (low - other.low)};
    }
    friend DoubleDouble operator/(double a, DoubleDouble b) {
        const double first = a / b.high;
        DoubleDouble rest = a;
        rest -= b * first;
        return {first, rest.high / b.high};
    }
};

}  // namespace proxlag
