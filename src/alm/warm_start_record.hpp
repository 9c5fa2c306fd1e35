// A warm start is a hint. It may cost what the last cold start did, and is then given up, so that a solve
// costs at most about twice a cold one. Where that keeps happening, ever more hints are passed over.
#pragma once

#include <algorithm>
#include <utility>

#include "proxlag/types.hpp"

namespace proxlag {

class WarmStartRecord {
public:
    /// In factorisations.
    [[nodiscard]] Index allowance() const { return cold_cost_ + spare_cost; }
    /// Asked once for each warm start that is not a solution as it stands.
    bool passes_over() { return std::exchange(to_pass_over_, std::max<Index>(0, to_pass_over_ - 1)) > 0; }

    void note_cold_solve(Index factorizations) { cold_cost_ = factorizations; }
    void note_success() { pause_ = 0; }
    void note_failure() { to_pass_over_ = pause_ = std::clamp<Index>(2 * pause_, 1, longest_pause); }

private:
    static constexpr Index spare_cost = 3, usual_cold_cost = 40, longest_pause = 32;

    Index cold_cost_ = usual_cold_cost, pause_ = 0, to_pass_over_ = 0;
};

}  // namespace proxlag
