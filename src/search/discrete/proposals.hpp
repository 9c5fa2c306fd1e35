#pragma once

#include <algorithm>
#include <array>

#include "reformulate/disjunctions.hpp"

namespace proxlag {

/// The few branches that a model predicts to be best, with the points that it predicts, best first.
class Proposals {
public:
    struct Proposal {
        double prediction = infinity;
        Branch branch;
        Vector x;
    };

    /// Sizes all of them, so that a repeated solve allocates nothing.
    void restart(const Branch& present, ConstVectorRef x) {
        present_ = &present;
        for (Proposal& proposal : list_) {
            proposal.prediction = infinity;
            proposal.branch = present;
            proposal.x = x;
        }
    }

    void offer(double prediction, const Branch& branch, ConstVectorRef x) {
        if (!(prediction < list_.back().prediction) || branch == *present_ ||
            std::ranges::find(list_, branch, &Proposal::branch) != list_.end())
            return;
        list_.back().prediction = prediction;
        list_.back().branch = branch;
        list_.back().x = x;
        std::rotate(
            std::ranges::upper_bound(list_.begin(), list_.end() - 1, prediction, {}, &Proposal::prediction),
            list_.end() - 1, list_.end());
    }

    [[nodiscard]] auto begin() const { return list_.begin(); }
    [[nodiscard]] auto end() const { return std::ranges::find(list_, infinity, &Proposal::prediction); }

private:
    static constexpr std::size_t most = 6;

    std::array<Proposal, most> list_;
    const Branch* present_ = nullptr;
};

}  // namespace proxlag
