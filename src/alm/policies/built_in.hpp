#pragma once

#include <memory>

#include "proxlag/policies.hpp"

namespace proxlag {

std::shared_ptr<TolerancePolicy> make_tolerance_policy(const Options::InnerTolerance& options);
std::shared_ptr<PenaltyPolicy> make_penalty_policy(const Options::Penalty& options);
std::shared_ptr<WarmStartPolicy> make_warm_start_policy(const Options::WarmStarting& options);

}  // namespace proxlag
