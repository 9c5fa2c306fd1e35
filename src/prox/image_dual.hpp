// The prox of an image's total variation, by Beck and Teboulle's fast gradient projection on the dual:
//     x = clip(z - step D'v),   y+ = project(v + D x / (8 step)),   v = y+ + momentum (y+ - y).
// The momentum is that of Chambolle and Dossal, J. Optim. Theory Appl. 166 (2015). Several steps share a pass
// over the image, each a column behind the last, so that they work in the cache.
#pragma once

#include "prox/dual_prox.hpp"
#include "support/cache_aligned.hpp"

namespace proxlag {

class ImageDual {
public:
    /// Of the point that the multipliers give. They are a subgradient within `residual` of its differences.
    struct Accuracy {
        double value = 0, residual = 0, gap = 0;
    };
    /// A pixel's multipliers lie in a square or a disc. Single precision speeds up the projection on a disc.
    enum class Projection { square, disc, disc_from_single };

    ImageDual(double weight, Index rows, Index columns, bool is_isotropic);

    [[nodiscard]] double variation(ConstVectorRef x) const;
    /// A bound on the square of D's norm.
    [[nodiscard]] double squared_norm() const { return columns_ > 1 ? 8 : 4; }

    void clear();
    /// A pixel's multipliers are adjacent.
    void assign(ConstVectorRef multipliers);
    void begin(const ProxTask& task);
    void ascend(const ProxTask& task, Index steps);
    Accuracy measure(const ProxTask& task, Vector& x);

private:
    struct Parameters;
    /// What is kept of each column: y, v and z.
    enum Part : Index { down, across, leading_down, leading_across, centre, parts };

    /// Column -1 is zero, and so is the entry before each part. So are the multipliers of the differences
    /// that the last row and the last column lack.
    [[nodiscard]] double* at(Index column, Index part) {
        return &columns_data_[((column + 1) * parts + part) * stride_];
    }
    /// Each step of a pass has two columns of x to itself.
    [[nodiscard]] double* recovered(Index step, Index column);
    void recover(const ProxTask& task, Part first, Index column, double* x);
    void ascend_column(const ProxTask& task, Index step, Index column);
    void drop_momentum();

    double weight_;
    Index rows_, columns_, stride_;
    Projection projection_;
    AlignedNumbers columns_data_, recovered_;
    std::vector<float, CacheAlignedAllocator<float>> guesses_;
    Index steps_ = 0;
    double last_residual_ = 0;
};

}  // namespace proxlag
