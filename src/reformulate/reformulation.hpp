#pragma once

#include "problem/start.hpp"
#include "support/numeric.hpp"
#include "support/work.hpp"

namespace proxlag {

/// Another statement of a problem, which the levels below solve in its place. It refers to the original.
/// Reformulations stack: a start is lifted through each in turn, and the result restored on the way back.
class Reformulation {
public:
    virtual ~Reformulation() = default;

    virtual Problem& problem() = 0;
    /// Copies what may have changed in the original since the last solve.
    virtual void synchronise() = 0;
    /// Each returns storage of its own, which is valid until its next call.
    virtual const Start& lift(const Start& start) = 0;
    virtual const Result& restore(const Result& result) = 0;
};

/// Copies a result but for its point and multipliers, whose lengths a reformulation changes.
inline void copy_verdict(const Result& from, const Problem& original, Result& to) {
    const auto copy_witness = [](const Vector& witness, Index size, Vector& copy) {
        copy = witness.head(std::min(size, witness.size()));
        if (max_norm(copy) > 0) copy /= max_norm(copy);
    };
    copy_witness(from.ray, original.variable_count(), to.ray);
    copy_witness(from.infeasibility_multipliers, original.constraint_count(), to.infeasibility_multipliers);
    to.status = from.status;
    to.message.reserve(text_capacity);
    to.message = from.message;
    to.objective = from.objective;
    to.residuals = from.residuals;
}

}  // namespace proxlag
