#pragma once

#include <vector>

#include "proxlag/options.hpp"

namespace proxlag {

/// The reference value that a line search must improve on: the last value (monotone), a running average
/// (De Marchi), or the largest of the last few (Kanzow and Mehlitz).
class Merit {
public:
    explicit Merit(const Options::Inner& options);

    void start(double value);
    void add(double value);
    [[nodiscard]] double reference() const { return reference_; }

private:
    MeritKind kind_;
    double weight_;
    std::vector<double> recent_;
    std::size_t oldest_ = 0;
    double reference_ = 0;
};

}  // namespace proxlag
