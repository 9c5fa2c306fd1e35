#pragma once

#include <utility>

namespace proxlag {

/// Gives a variable its present value back at the end of the scope.
template <class Value>
class Restorer {
public:
    explicit Restorer(Value& variable) : variable_(variable), before_(variable) {}
    Restorer(Value& variable, Value meanwhile) : Restorer(variable) { variable = std::move(meanwhile); }
    Restorer(const Restorer&) = delete;
    Restorer& operator=(const Restorer&) = delete;
    ~Restorer() { restore(); }

    void restore() const { variable_ = before_; }

private:
    Value& variable_;
    Value before_;
};

}  // namespace proxlag
