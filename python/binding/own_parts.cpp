// Terms and sets that are written in Python. Each is known through the adapter of python/proxlag/parts.py,
// which is called with the name of a method and its arguments.
#include <nanobind/stl/optional.h>

#include "callback.hpp"
#include "proxlag/model.hpp"
#include "support/unshared.hpp"

namespace proxlag::python {
namespace {

constexpr auto ignore = [](const nb::object&) {};

template <class Value>
Value item(const nb::handle& facts, const char* name) {
    return nb::cast<Value>(facts[name]);
}

std::shared_ptr<Regularizer> own_term(const Callback& adapter);

class OwnTerm final : public Regularizer {
public:
    explicit OwnTerm(Callback adapter) : adapter_(std::move(adapter)) {
        adapter_.call([this](const nb::object& facts) { read(facts); }, "facts");
    }

    double value(ConstVectorRef x) override { return adapter_.number("value", x); }
    double prox(ConstVectorRef z, double step, VectorRef x) override {
        adapter_.fill(x, "prox", z, step);
        return value(x);
    }
    [[nodiscard]] bool accepts_bounds(ConstVectorRef lower, ConstVectorRef upper) const override {
        return has_bounded_prox_ && adapter_.number("accepts_bounds", lower, upper) != 0;
    }
    double bounded_prox(ConstVectorRef z, double step, ConstVectorRef lower, ConstVectorRef upper,
                        VectorRef x) override {
        adapter_.fill(x, "bounded_prox", z, step, lower, upper);
        return value(x);
    }

    [[nodiscard]] bool has_pieces() const override { return has_pieces_ || discrete_form_; }
    void pieces(ConstVectorRef x, Piece* out) override {
        if (!has_pieces_) return Regularizer::pieces(x, out);
        Eigen::Matrix<double, 6, Eigen::Dynamic> table(6, x.size());
        adapter_.fill(Eigen::Map<Vector>(table.data(), table.size()), "pieces", x);
        for (const auto& piece : table.colwise())
            *out++ = {piece[0], piece[1], piece[2], piece[3], piece[4], piece[5]};
    }

    [[nodiscard]] bool is_inexact() const override { return is_inexact_; }
    void set_accuracy(const ProxAccuracy& accuracy) override {
        if (!is_inexact_) return;
        adapter_.call(ignore, "set_accuracy", accuracy.tolerance,
                      accuracy.criterion == ProxCriterion::gap ? "gap" : "stationarity",
                      accuracy.warm_start ? 1.0 : 0.0,
                      accuracy.to_beat != nullptr ? *accuracy.to_beat : Vector(), accuracy.seconds);
    }
    [[nodiscard]] ProxReport last_prox() const override {
        Eigen::Vector3d report = Eigen::Vector3d::Zero();
        if (is_inexact_) adapter_.fill(report, "last_prox");
        return {report[0], report[1], static_cast<Index>(report[2])};
    }

    [[nodiscard]] bool has_prox_jacobian() const override { return has_prox_jacobian_; }
    void multiply_prox_jacobian(const ProxPoint& point, ConstVectorRef v, VectorRef out) override {
        adapter_.fill(out, "multiply_prox_jacobian", point.z, point.x, point.lower, point.upper, point.step,
                      v);
    }

    [[nodiscard]] bool is_convex() const override { return is_convex_; }
    [[nodiscard]] std::optional<ConicForm> conic_form() const override { return conic_form_; }
    void take_dual(ConstVectorRef dual) override { adapter_.call(ignore, "take_dual", dual); }
    [[nodiscard]] std::optional<DiscreteForm> discrete_form() const override { return discrete_form_; }
    [[nodiscard]] bool is_steep_penalty() const override { return is_steep_penalty_; }
    [[nodiscard]] std::shared_ptr<Regularizer> domain_hull() const override { return domain_hull_; }

private:
    void read(const nb::object& facts) {
        is_convex_ = item<bool>(facts, "is_convex");
        is_steep_penalty_ = item<bool>(facts, "is_steep_penalty");
        is_inexact_ = item<bool>(facts, "last_prox");
        has_bounded_prox_ = item<bool>(facts, "bounded_prox");
        has_pieces_ = item<bool>(facts, "pieces");
        has_prox_jacobian_ = item<bool>(facts, "multiply_prox_jacobian");
        if (const nb::object form = facts["conic_form"]; !form.is_none()) read_conic_form(form);
        if (const nb::object form = facts["discrete_form"]; !form.is_none()) read_discrete_form(form);
        if (const nb::object hull = facts["domain_hull"]; !hull.is_none())
            domain_hull_ = own_term({hull, "a term"});
    }

    void read_conic_form(const nb::object& form) {
        const nb::object matrix = form["matrix"];
        if (!matrix.is_none()) {
            matrix_ = to_sparse(nb::cast<Index>(matrix[0]), nb::cast<Index>(matrix[1]),
                                nb::cast<IndexArray>(matrix[2]), nb::cast<IndexArray>(matrix[3]),
                                nb::cast<InputArray>(matrix[4]));
        }
        conic_form_ = {.kind = static_cast<ConicForm::Kind>(item<int>(form, "kind")),
                       .size = item<double>(form, "size"),
                       .group_size = item<Index>(form, "group_size"),
                       .matrix = matrix.is_none() ? nullptr : &matrix_,
                       .ridge = item<double>(form, "ridge"),
                       .lower = item<double>(form, "lower"),
                       .upper = item<double>(form, "upper"),
                       .has_slow_prox = item<bool>(form, "has_slow_prox")};
    }

    void read_discrete_form(const nb::object& form) {
        for (const nb::handle ends : form["intervals"])
            intervals_.push_back({nb::cast<double>(ends[0]), nb::cast<double>(ends[1])});
        discrete_form_ = {
            .intervals = intervals_,
            .group_size = item<Index>(form, "group_size"),
            .groups_per_limit = item<Index>(form, "groups_per_limit"),
            .at_most = item<std::optional<Index>>(form, "at_most").value_or(DiscreteForm().at_most),
            .cost = item<double>(form, "cost")};
    }

    Callback adapter_;
    bool is_convex_ = false, is_steep_penalty_ = false, is_inexact_ = false;
    bool has_bounded_prox_ = false, has_pieces_ = false, has_prox_jacobian_ = false;
    std::optional<ConicForm> conic_form_;
    Eigen::SparseMatrix<double, Eigen::RowMajor> matrix_;
    std::optional<DiscreteForm> discrete_form_;
    std::vector<DiscreteForm::Interval> intervals_;
    std::shared_ptr<Regularizer> domain_hull_;
};

/// It is made again for each problem, and so reads what the object then tells.
std::shared_ptr<Regularizer> own_term(const Callback& adapter) {
    return make_remakeable<Regularizer, OwnTerm>(adapter);
}

class OwnSet final : public Set {
public:
    explicit OwnSet(Callback adapter) : adapter_(std::move(adapter)) {
        adapter_.call([this](const nb::object& facts) { read(facts); }, "facts");
    }

    void project(ConstVectorRef z, VectorRef nearest) override { adapter_.fill(nearest, "project", z); }
    [[nodiscard]] bool has_boxes() const override { return has_nearest_box_ || boxes_; }
    void nearest_box(ConstVectorRef z, VectorRef lower, VectorRef upper) override {
        if (!has_nearest_box_) return Set::nearest_box(z, lower, upper);
        Vector both(2 * z.size());
        adapter_.fill(both, "nearest_box", z);
        lower = both.head(z.size());
        upper = both.tail(z.size());
    }
    [[nodiscard]] bool is_convex() const override { return is_convex_; }
    [[nodiscard]] const BoxUnion* box_union() const override { return boxes_ ? &*boxes_ : nullptr; }
    [[nodiscard]] bool is_second_order_cone() const override { return is_second_order_cone_; }
    [[nodiscard]] bool is_semidefinite_cone() const override { return is_semidefinite_cone_; }
    [[nodiscard]] bool has_projection_jacobian() const override { return has_projection_jacobian_; }
    void multiply_projection_jacobian(ConstVectorRef z, ConstVectorRef v, VectorRef out) override {
        adapter_.fill(out, "multiply_projection_jacobian", z, v);
    }

private:
    void read(const nb::object& facts) {
        is_convex_ = item<bool>(facts, "is_convex");
        is_second_order_cone_ = item<bool>(facts, "is_second_order_cone");
        is_semidefinite_cone_ = item<bool>(facts, "is_semidefinite_cone");
        has_nearest_box_ = item<bool>(facts, "nearest_box");
        has_projection_jacobian_ = item<bool>(facts, "multiply_projection_jacobian");
        if (const nb::object boxes = facts["box_union"]; !boxes.is_none())
            boxes_ = {to_matrix(nb::cast<InputArray>(boxes[0])), to_matrix(nb::cast<InputArray>(boxes[1]))};
    }

    Callback adapter_;
    bool is_convex_ = false, is_second_order_cone_ = false, is_semidefinite_cone_ = false;
    bool has_nearest_box_ = false, has_projection_jacobian_ = false;
    std::optional<BoxUnion> boxes_;
};

std::shared_ptr<Set> own_set(nb::object adapter) {
    return make_remakeable<Set, OwnSet>(Callback(std::move(adapter), "a set"));
}

}  // namespace

void bind_own_parts(nb::module_& module) {
    // The parts stay on this side, since a pointer that came back from Python could not be made again.
    module.def("add_own_term", [](Model& model, const Expression& variables, nb::object adapter) {
        model.add_nonsmooth(variables, own_term({std::move(adapter), "a term"}));
    });
    module.def("in_own_set", [](const Expression& rows, nb::object adapter) {
        return Constraint{.rows = rows, .set = own_set(std::move(adapter))};
    });
    module.def("add_own_set", [](Problem& problem, nb::object adapter, Index first_row, Index size) {
        problem.add_set(own_set(std::move(adapter)), first_row, size);
    });
}

}  // namespace proxlag::python
