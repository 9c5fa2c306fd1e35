#include "prox/abandonable.hpp"

#include "support/budget.hpp"
#include "support/unshared.hpp"

namespace proxlag {
namespace {

/// The decomposition of a square matrix of this order takes about a tenth of a second.
constexpr double quick_order = 350;

class AbandonableTerm final : public Regularizer {
public:
    explicit AbandonableTerm(std::shared_ptr<Regularizer> term) : model_(std::move(term)) {}

    void check_size(Index size) const override { model_->check_size(size); }
    [[nodiscard]] bool is_convex() const override { return model_->is_convex(); }
    [[nodiscard]] bool has_prox_jacobian() const override { return model_->has_prox_jacobian(); }

    double value(ConstVectorRef x) override {
        return run(x, [](Call& call) { call.value = call.term->value(call.z); }).value;
    }

    double prox(ConstVectorRef z, double step, VectorRef x) override {
        x = run(z, [step](Call& call) { call.value = call.term->prox(call.z, step, call.out); }).out;
        return call_->value;
    }

    void multiply_prox_jacobian(const ProxPoint& point, ConstVectorRef v, VectorRef out) override {
        call().v = v;
        out = run(point.z, [step = point.step](Call& call) {
                  call.term->multiply_prox_jacobian({call.z, call.z, call.z, call.z, step}, call.v, call.out);
              }).out;
    }

private:
    /// All that a call touches. One that is abandoned keeps it.
    struct Call {
        std::shared_ptr<Regularizer> term;
        Vector z{}, v{}, out{};
        double value = 0;
    };

    Call& call() {
        if (!call_) call_ = std::make_shared<Call>(Call{unshared(model_)});
        return *call_;
    }

    template <class Job>
    Call& run(ConstVectorRef z, Job job) {
        call().z = z;
        call_->out.resize(z.size());
        std::shared_ptr<Call> running = std::move(call_);
        run_interruptibly([running, job] { job(*running); });
        call_ = std::move(running);
        return *call_;
    }

    std::shared_ptr<Regularizer> model_;
    std::shared_ptr<Call> call_;
};

}  // namespace

std::shared_ptr<Regularizer> abandonable_if_large(std::shared_ptr<Regularizer> term, Index rows,
                                                  Index columns) {
    const double work = static_cast<double>(rows) * static_cast<double>(columns) *
                        static_cast<double>(std::min(rows, columns));
    if (work < quick_order * quick_order * quick_order) return term;
    return make_remakeable<Regularizer, AbandonableTerm>(std::move(term));
}

}  // namespace proxlag
