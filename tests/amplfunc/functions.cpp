// A library of imported functions, for AMPLFUNC.
#include <cmath>
#include <cstring>

#define NO_STDIO1
#include <funcadd.h>

namespace {

double fail(arglist* al, const char* text) {
    const std::size_t size = std::strlen(text) + 1;
    al->Errmsg = static_cast<char*>(al->AE->Tempmem(al->TMI, size));
    al->AE->SnprintF(al->Errmsg, size, "%s", text);
    return 0;
}

/// a^2 b log(c).
double blend(arglist* al) {
    const double a = al->ra[0];
    const double b = al->ra[1];
    const double c = al->ra[2];
    if (c <= 0) return fail(al, "c must be positive");
    const double log_c = std::log(c);
    const double slopes[] = {2 * a * b * log_c, a * a * log_c, a * a * b / c};
    const double curvatures[] = {2 * b * log_c, 2 * a * log_c, 0,
                                 2 * a * b / c, a * a / c,     -a * a * b / (c * c)};
    if (al->derivs != nullptr) std::memcpy(al->derivs, slopes, sizeof slopes);
    if (al->hes != nullptr) std::memcpy(al->hes, curvatures, sizeof curvatures);
    return a * a * b * log_c;
}

/// exp(k x), where k is the length of a string. It has no second derivative.
double growth(arglist* al) {
    if (al->at[0] != -1 || al->at[1] != 0) return fail(al, "expected a string and a number");
    if (al->hes != nullptr) return fail(al, "\"no second derivative");
    const auto rate = static_cast<double>(std::strlen(al->sa[0]));
    const double value = std::exp(rate * al->ra[0]);
    if (al->derivs != nullptr) al->derivs[0] = rate * value;
    return value;
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void funcadd_ASL(AmplExports* ae) {
    ae->Addfunc("blend", blend, FUNCADD_REAL_VALUED, 3, nullptr, ae);
    ae->Addfunc("growth", growth, FUNCADD_STRING_ARGS, -3, nullptr, ae);
}
