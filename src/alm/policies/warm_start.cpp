#include "alm/policies/built_in.hpp"

namespace proxlag {
namespace {

class ConstantWarmStart final : public WarmStartPolicy {
public:
    explicit ConstantWarmStart(WarmStart choice) : choice_(choice) {}

    WarmStart next(const OuterState& /*state*/) override { return choice_; }

private:
    WarmStart choice_;
};

}  // namespace

std::shared_ptr<WarmStartPolicy> make_warm_start_policy(const Options::WarmStarting& options) {
    return std::make_shared<ConstantWarmStart>(options.policy);
}

}  // namespace proxlag
