// Remarks on input that can be read, but perhaps not as its author meant.
#pragma once

#include <algorithm>
#include <utility>

#include "support/text.hpp"

namespace proxlag {

/// Collects the warnings of this thread while it lives. With none, they are dropped.
class WarningScope {
public:
    WarningScope() : outer_(std::exchange(innermost(), this)) {}
    WarningScope(const WarningScope&) = delete;
    WarningScope& operator=(const WarningScope&) = delete;
    ~WarningScope() { innermost() = outer_; }

    /// More of them would only bury the first.
    [[nodiscard]] static bool wants_more() {
        return innermost() != nullptr && innermost()->warnings.size() < most;
    }
    static void add(std::string text) {
        if (wants_more() && std::ranges::count(innermost()->warnings, text) == 0)
            innermost()->warnings.push_back(std::move(text));
    }

    std::vector<std::string> warnings;

private:
    static constexpr std::size_t most = 20;

    static WarningScope*& innermost() {
        static thread_local WarningScope* scope = nullptr;
        return scope;
    }

    WarningScope* outer_;
};

template <class... Parts>
void warn(const Parts&... parts) {
    WarningScope::add(concat(parts...));
}

}  // namespace proxlag
