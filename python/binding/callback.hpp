#pragma once

#include <memory>

#include "arrays.hpp"
#include "support/budget.hpp"
#include "support/text.hpp"

namespace proxlag::python {

/// A Python function that may be called, copied and destroyed on any thread. The solver runs without the GIL,
/// so each call takes it.
class Callback {
public:
    /// `name` is for messages.
    Callback(nb::object function, const char* name)
        : function_(new nb::object(std::move(function)),
                    [](nb::object* object) {
                        const nb::gil_scoped_acquire gil;
                        delete object;
                    }),
          name_(name) {}

    /// Hands what the function returns to `use`, with the GIL held.
    template <class Use, class... Arguments>
    auto call(const Use& use, const Arguments&... arguments) const {
        const nb::gil_scoped_acquire gil;
        // What the function asks of this library is no part of the running solve.
        const auto unwatched = Budget::scope(nullptr);
        return use((*function_)(convert(arguments)...));
    }

    template <class... Arguments>
    void fill(VectorRef out, const Arguments&... arguments) const {
        call(
            [&](const nb::object& object) {
                const auto returned = nb::cast<InputArray>(object);
                if (entries(returned).size() != out.size())
                    reject(name_, " returned ", returned.size(), " numbers, not ", out.size());
                out = entries(returned);
            },
            arguments...);
    }

    template <class... Arguments>
    [[nodiscard]] double number(const Arguments&... arguments) const {
        double value = 0;
        fill(Eigen::Map<Vector>(&value, 1), arguments...);
        return value;
    }

private:
    static nb::object convert(ConstVectorRef vector) { return to_numpy(vector); }
    static double convert(double number) { return number; }
    static const char* convert(const char* text) { return text; }

    std::shared_ptr<nb::object> function_;
    const char* name_;
};

}  // namespace proxlag::python
