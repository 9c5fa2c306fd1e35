// Proposes x_bar - X w, where w minimises |r - R w|, r is the residual, and X and R hold the last differences
// of x_bar and r. Walker and Ni, "Anderson acceleration for fixed-point iterations", SIAM J. Numer. Anal. 49
// (2011).
#pragma once

#include <Eigen/Cholesky>

#include "proxlag/inner_solver.hpp"

namespace proxlag {

/// Anderson acceleration (type II) of the map from x to x_bar: it proposes the combination of recent
/// x_bars whose residuals cancel best.
class AndersonDirection final : public Direction {
public:
    explicit AndersonDirection(Index memory) : memory_(memory), factor_(memory) {}

    void start(Subproblem& subproblem, Index size, const InnerRequest& request) override;
    bool propose(Subproblem& subproblem, const ProxStep& from, double threshold, VectorRef target) override;
    void adjust(VectorRef trial) override;
    void accept(const ProxStep& from, const ProxStep& to, double fraction) override;

private:
    void restart();

    Index memory_, next_ = 0, stored_ = 0;
    /// Differences of x_bar, and of the residual, each scaled to a unit residual.
    Matrix point_changes_, residual_changes_;
    Matrix gram_;
    Eigen::LDLT<Matrix> factor_;
    Vector residual_, weights_;
    /// Where g has pieces, trial points stay within those of x_bar.
    std::vector<Piece> pieces_;
};

}  // namespace proxlag
