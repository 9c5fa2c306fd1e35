#include "steppers/barrier/cone.hpp"

#include "steppers/barrier/cone_scaling.hpp"
#include "steppers/barrier/semidefinite_scaling.hpp"

namespace proxlag {

double Cone::margin(ConstVectorRef s) const {
    return order == 0 ? cone::margin(s) : semidefinite::least_eigenvalue(semidefinite::symmetric(s));
}

void Cone::enter(double least, double fraction, VectorRef s) const {
    if (order == 0) {
        const double norm = s.tail(size - 1).norm();
        s[0] = std::max(s[0], norm + std::max(least, fraction * norm));
        return;
    }
    semidefinite::Square matrix = semidefinite::symmetric(s);
    matrix.diagonal().array() += std::max(0.0, std::max(least, fraction * s.norm()) - margin(s));
    s = matrix.reshaped();
}

double Cone::logarithm(ConstVectorRef s) const {
    return order == 0 ? std::log(cone::determinant(s)) / 2
                      : semidefinite::log_determinant(semidefinite::symmetric(s));
}

double Cone::logarithm_slope(ConstVectorRef s, ConstVectorRef step) const {
    if (order == 0) return (2 * s[0] * step[0] - s.dot(step)) / cone::determinant(s);
    return semidefinite::inverse(semidefinite::symmetric(s)).reshaped().dot(step);
}

void Cone::invert(ConstVectorRef s, double factor, VectorRef out) const {
    if (order == 0) return cone::invert(s, factor, out);
    out = factor * semidefinite::inverse(semidefinite::symmetric(s)).reshaped();
}

double Cone::exit_rate(ConstVectorRef s, ConstVectorRef step) const {
    return order == 0 ? cone::exit_rate(s, step)
                      : semidefinite::exit_rate(semidefinite::symmetric(s), semidefinite::symmetric(step));
}

}  // namespace proxlag
