#include "steppers/barrier/cone_scaling.hpp"

#include "support/numeric.hpp"

namespace proxlag::cone {
namespace {

template <class Entries>
auto rest(Entries&& s) {
    return s.tail(s.size() - 1);
}

}  // namespace

double margin(ConstVectorRef s) { return s[0] - rest(s).norm(); }

double determinant(ConstVectorRef s) {
    const double norm = rest(s).norm();
    return (s[0] - norm) * (s[0] + norm);
}

void invert(ConstVectorRef s, double factor, VectorRef out) {
    out = -factor / determinant(s) * s;
    out[0] = -out[0];
}

// Minus the least eigenvalue of the step, once s has been taken to (1, 0).
double exit_rate(ConstVectorRef s, ConstVectorRef step) {
    const double root = std::sqrt(determinant(s));
    const double along = (s[0] * step[0] - rest(s).dot(rest(step))) / root;
    const double across = (rest(step) - (along + step[0]) / (s[0] + root) * rest(s)).norm();
    return (across - along) / root;
}

double Scaling::find(ConstVectorRef s, ConstVectorRef z, VectorRef w) {
    const double s_root = std::sqrt(determinant(s));
    const double z_root = std::sqrt(determinant(z));
    const double length = std::sqrt(2 * (1 + std::max(1.0, s.dot(z) / (s_root * z_root))));
    rest(w) = (rest(s) / s_root - rest(z) / z_root) / length;
    w[0] = std::sqrt(1 + rest(w).squaredNorm());
    return std::sqrt(s_root / z_root);
}

void Scaling::multiply(int power, VectorRef x) const {
    const double product = rest(w_).dot(rest(x));
    rest(x) += (power * x[0] + product / (1 + w_[0])) * rest(w_);
    x[0] = w_[0] * x[0] + power * product;
    x *= power > 0 ? eta_ : 1 / eta_;
}

void Scaling::add_squared_product(ConstVectorRef x, VectorRef out) const {
    const double product = 2 * w_.dot(x);
    out[0] += square(eta_) * (product * w_[0] - x[0]);
    rest(out) += square(eta_) * (product * rest(w_) + rest(x));
}

// W / eta has the eigenvalue (w_0 + |w_1|)^(+-1) along (1, +-w_1 / |w_1|), and 1 elsewhere.
void Scaling::split(VectorRef u, VectorRef v) const {
    const double norm = rest(w_).norm();
    const double largest = w_[0] + norm;
    u[0] = eta_ * std::sqrt(norm * largest);
    v[0] = u[0] / largest;
    rest(u) = (norm > 0 ? u[0] / norm : 0) * rest(w_);
    rest(v) = rest(u) / -largest;
}

// W x, where x solves lambda o x = mu e - (inverse(W) ds) o (W dz), and a o b = (a'b, a_0 b_1 + b_0 a_1).
void Scaling::correct(double mu, ConstVectorRef z, VectorRef slack_step, VectorRef multiplier_step,
                      VectorRef scratch) const {
    VectorRef& x = slack_step;
    multiply(-1, x);
    multiply(1, multiplier_step);
    const double head = mu - x.dot(multiplier_step);
    rest(x) = -multiplier_step[0] * rest(x) - x[0] * rest(multiplier_step);
    VectorRef& lambda = scratch;
    lambda = z;
    multiply(1, lambda);
    x[0] = (lambda[0] * head - rest(lambda).dot(rest(x))) / determinant(lambda);
    rest(x) = (rest(x) - x[0] * rest(lambda)) / lambda[0];
    multiply(1, x);
}

}  // namespace proxlag::cone
