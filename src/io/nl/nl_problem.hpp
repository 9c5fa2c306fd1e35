#pragma once

#include <filesystem>
#include <memory>

#include "proxlag/model.hpp"

struct ASL;

namespace proxlag {

/// What a .nl file holds beside the functions.
struct NlDetails {
    /// The header's options and tolerance, which a .sol file must repeat.
    std::vector<int> header_options;
    double bound_tolerance = 0;
    Index integer_variables = 0;
    /// The file's starting duals, as the y of f + y'c. Empty if it has none.
    Vector start_multipliers;
};

/// A .nl file, read and evaluated by the AMPL solver library. That library has global state, so all
/// such problems share one lock.
class NlProblem final : public ModelProblem {
public:
    /// Throws InputError where the library would have ended the process.
    static std::unique_ptr<NlProblem> read(const std::filesystem::path& path);

    double objective(ConstVectorRef x) override;
    void gradient(ConstVectorRef x, VectorRef out) override;
    void constraints(ConstVectorRef x, VectorRef out) override;
    void jacobian_transpose_product(ConstVectorRef x, ConstVectorRef v, VectorRef out) override;
    std::optional<Sparsity> jacobian_sparsity() override;
    void jacobian(ConstVectorRef x, VectorRef entries) override;
    std::optional<Sparsity> hessian_sparsity() override;
    void hessian(ConstVectorRef x, double weight, ConstVectorRef y, VectorRef entries) override;

    NlDetails details;

    struct Release {
        void operator()(ASL* asl) const;
    };
    using Handle = std::unique_ptr<ASL, Release>;

private:
    explicit NlProblem(Handle handle);

    Handle handle_;
    Vector objective_weights_;
    bool hessian_is_set_up_ = false;
};

}  // namespace proxlag
