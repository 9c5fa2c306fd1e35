#include "io/nl/function_call.hpp"

#include <forward_list>

#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag::nl {
namespace {

/// The root of the rounding error, which suits a forward difference.
constexpr double difference_step = 1.5e-8;

/// A library's function of those arguments that vary, with the others fixed.
class BoundFunction final : public model::ImportedFunction {
public:
    BoundFunction(const LibraryFunction& function, const std::vector<CallArgument>& given)
        : function_(function) {
        for (const CallArgument& argument : given) {
            if (const auto* text = std::get_if<std::string>(&argument)) {
                arguments_.strings.push_back(strings_.emplace_front(*text).c_str());
                arguments_.places.push_back(-static_cast<int>(arguments_.strings.size()));
                continue;
            }
            const auto number = std::get<model::Scalar>(argument);
            if (number.is_active()) varying_.push_back(count(arguments_.numbers));
            arguments_.places.push_back(static_cast<int>(arguments_.numbers.size()));
            arguments_.numbers.push_back(number.value);
            arguments_.is_constant.push_back(number.is_active() ? 0 : 1);
        }
        function.check(arguments_);
        const std::size_t n = arguments_.numbers.size();
        gradient_.resize(n);
        hessian_.resize(n * (n + 1) / 2);
    }

    double evaluate(std::span<const double> x, std::span<double> gradient,
                    std::span<double> hessian) const override {
        const std::optional<double> value = call(x, !gradient.empty(), !hessian.empty());
        if (!value && !hessian.empty()) return difference_gradients(x, gradient, hessian);
        for (Index k = 0; k < count(gradient); ++k)
            gradient[k] = value ? gradient_[varying_[k]] : not_a_number;
        for (Index j = 0, entry = 0; entry < count(hessian); ++j) {
            for (Index i = 0; i <= j; ++i)
                hessian[entry++] = hessian_[varying_[i] + varying_[j] * (varying_[j] + 1) / 2];
        }
        return value.value_or(not_a_number);
    }

    [[nodiscard]] double constant_value() const {
        const std::optional<double> value = call({}, false, false);
        if (!value) reject("the imported function fails on its constant arguments: ", error_);
        return *value;
    }

private:
    std::optional<double> call(std::span<const double> x, bool with_gradient, bool with_hessian) const {
        for (Index k = 0; k < count(x); ++k) {
            // A library may not expect it.
            if (!std::isfinite(x[k])) return std::nullopt;
            arguments_.numbers[varying_[k]] = x[k];
        }
        return function_.call(arguments_, with_gradient ? gradient_ : std::span<double>(),
                              with_hessian ? hessian_ : std::span<double>(), error_);
    }

    /// For a function that has no second derivatives.
    double difference_gradients(std::span<const double> x, std::span<double> gradient,
                                std::span<double> hessian) const {
        const double value = evaluate(x, gradient, {});
        std::vector<double> moved(x.begin(), x.end());
        std::vector<double> slopes(x.size());
        for (Index j = 0, entry = 0; j < count(x); ++j) {
            const double step = difference_step * (x[j] == 0 ? 1 : x[j]);
            moved[j] = x[j] + step;
            if (std::isnan(evaluate(moved, slopes, {}))) {
                moved[j] = x[j] - step;
                evaluate(moved, slopes, {});
            }
            for (Index i = 0; i <= j; ++i) hessian[entry++] = (slopes[i] - gradient[i]) / (moved[j] - x[j]);
            moved[j] = x[j];
        }
        return value;
    }

    LibraryFunction function_;
    std::forward_list<std::string> strings_;
    std::vector<Index> varying_;
    /// Workspace. Each problem that is read has its own.
    mutable LibraryArguments arguments_;
    mutable std::vector<double> gradient_, hessian_;
    mutable std::string error_;
};

}  // namespace

model::Scalar call_function(model::Graph& graph, const LibraryFunction& function,
                            const std::vector<CallArgument>& arguments) {
    const auto bound = std::make_shared<BoundFunction>(function, arguments);
    std::vector<model::Scalar> varying;
    for (const CallArgument& argument : arguments) {
        const auto* number = std::get_if<model::Scalar>(&argument);
        if (number != nullptr && number->is_active()) varying.push_back(*number);
    }
    return varying.empty() ? bound->constant_value() : graph.call(bound, varying);
}

}  // namespace proxlag::nl
