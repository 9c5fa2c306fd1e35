#include "model/external_call.hpp"

#include "support/numeric.hpp"

namespace proxlag::model {

struct ExternalCall::Parameters {
    /// A Jacobian or a Hessian that takes no more products is formed, and then brings Newton steps.
    static constexpr Index most_products = 32;
    /// An estimate is dense, and needs about a step for each input.
    static constexpr Index most_estimated_inputs = 200;
};

ExternalCall::ExternalCall(std::shared_ptr<const ExternalFunction> function, std::vector<int> inputs,
                           const std::vector<bool>& active, int first_row)
    : function_(std::move(function)),
      inputs_(std::move(inputs)),
      first_row_(first_row),
      active_numbers_(inputs_.size(), -1) {
    for (int k = 0; k < count(inputs_); ++k) {
        if (!active[k]) continue;
        active_numbers_[k] = static_cast<int>(active_.size());
        active_.push_back(k);
    }
    for (Vector* vector : {&u_, &direction_, &product_}) vector->setZero(count(inputs_));
    for (Vector* vector : {&result_, &weights_, &row_unit_}) vector->setZero(function_->shape.size());
    source_ = choose_source();
    curvature_ = choose_curvature();
    if (!has_links()) return;

    if (function_->jacobian_sparsity) {
        given_pattern_ = *function_->jacobian_sparsity;
    } else if (source_ == Source::given) {
        given_pattern_ = Sparsity::dense(rows(), u_.size());
    } else {
        given_pattern_ = Sparsity::dense(rows(), count(active_));
        for (int& column : given_pattern_.columns) column = active_[column];
    }
    if (source_ == Source::differences) {
        differences_ = std::make_unique<Differences>(function_->value, given_pattern_, rows(), u_.size());
        given_pattern_ = differences_->pattern();
        if (function_->difference_step > 0)
            differences_->relative_steps.setConstant(u_.size(), function_->difference_step);
    }
    for (Index k = 0; k < given_pattern_.size(); ++k) {
        if (!active[given_pattern_.columns[k]]) continue;
        pattern_.rows.push_back(given_pattern_.rows[k]);
        pattern_.columns.push_back(active_numbers_[given_pattern_.columns[k]]);
    }
    given_entries_.resize(given_pattern_.size());
    entries_.resize(pattern_.size());
    active_u_.resize(count(active_));
    if (curvature_ == Curvature::estimated) secant_.emplace(pattern_, count(active_));
    if (curvature_ == Curvature::estimated || curvature_ == Curvature::formed)
        hessian_.resize(count(active_), count(active_));
}

ExternalCall::Source ExternalCall::choose_source() const {
    const ExternalFunction& given = *function_;
    if (given.is_linear) return Source::none;
    if (given.jacobian) return Source::given;
    if (!given.jacobian_transpose_product)
        return given.jacobian_product ? Source::columns : Source::differences;
    if (given.jacobian_product && count(active_) < std::min(rows(), Parameters::most_products + 1))
        return Source::columns;
    return rows() <= Parameters::most_products ? Source::rows : Source::none;
}

ExternalCall::Curvature ExternalCall::choose_curvature() const {
    if (function_->is_linear || active_.empty()) return Curvature::zero;
    if (function_->hessian_product)
        return has_links() && count(active_) <= Parameters::most_products ? Curvature::formed
                                                                          : Curvature::by_products;
    return has_links() && count(active_) <= Parameters::most_estimated_inputs ? Curvature::estimated
                                                                              : Curvature::unknown;
}

void ExternalCall::use_bounds(const Vector& lower, const Vector& upper) {
    lower_ = &lower;
    upper_ = &upper;
}

// What the function reads besides its arguments may have changed.
void ExternalCall::restart() {
    has_value_ = has_jacobian_ = holds_jacobian = false;
    if (differences_) differences_->restart();
    if (secant_) secant_->restart();
}

void ExternalCall::gather(ConstVectorRef from, Vector& to) const {
    for (Index k = 0; k < to.size(); ++k) to[k] = from[inputs_[k]];
}

void ExternalCall::scatter(const Vector& from, VectorRef to) const {
    for (const int k : active_) to[inputs_[k]] += from[k];
}

void ExternalCall::evaluate(VectorRef values) {
    gather(values, direction_);
    if (!has_value_ || !same_bits(direction_, u_)) {
        has_value_ = has_jacobian_ = false;
        u_.swap(direction_);
        result_.setConstant(all_finite(u_) ? 0 : not_a_number);
        if (all_finite(u_)) function_->value(u_, result_);
        has_value_ = true;
    }
    values.segment(first_row_, rows()) = result_;
}

void ExternalCall::append_links(Sparsity& links) {
    first_link_ = links.size();
    for (Index k = 0; k < pattern_.size(); ++k) {
        links.rows.push_back(first_row_ + pattern_.rows[k]);
        links.columns.push_back(inputs_[active_[pattern_.columns[k]]]);
    }
}

void ExternalCall::measure_differences() {
    for (Index k = 0; k < u_.size(); ++k) {
        const bool is_bounded = lower_ != nullptr && inputs_[k] < lower_->size();
        const bool is_fixed = active_numbers_[k] < 0;
        differences_->lower()[k] = is_fixed ? u_[k] : is_bounded ? (*lower_)[inputs_[k]] : -infinity;
        differences_->upper()[k] = is_fixed ? u_[k] : is_bounded ? (*upper_)[inputs_[k]] : infinity;
    }
    given_entries_ = differences_->measure(u_, result_);
}

void ExternalCall::form_by_products() {
    const bool by_rows = source_ == Source::rows;
    const std::vector<int>& lines = by_rows ? given_pattern_.rows : given_pattern_.columns;
    Vector& unit = by_rows ? row_unit_ : direction_;
    Vector& line = by_rows ? product_ : row_unit_;
    for (Index number = 0; number < (by_rows ? rows() : count(active_)); ++number) {
        const Index index = by_rows ? number : active_[number];
        check_limits();
        unit = Vector::Unit(unit.size(), index);
        line.setZero();
        (by_rows ? function_->jacobian_transpose_product : function_->jacobian_product)(u_, unit, line);
        for (Index k = 0; k < count(lines); ++k) {
            if (lines[k] == index)
                given_entries_[k] = line[by_rows ? given_pattern_.columns[k] : given_pattern_.rows[k]];
        }
    }
}

void ExternalCall::form_jacobian() {
    given_entries_.setZero();
    if (!all_finite(result_)) {
        given_entries_.setConstant(not_a_number);
    } else if (source_ == Source::given) {
        function_->jacobian(u_, given_entries_);
    } else {
        differences_ ? measure_differences() : form_by_products();
    }
    for (Index k = 0, next = 0; k < given_pattern_.size(); ++k) {
        if (active_numbers_[given_pattern_.columns[k]] >= 0) entries_[next++] = given_entries_[k];
    }
    for (Index k = 0; k < count(active_); ++k) active_u_[k] = u_[active_[k]];
    if (secant_) secant_->observe(active_u_, entries_);
    has_jacobian_ = true;
}

void ExternalCall::fill_links(std::vector<double>& partials) {
    if (entries_.size() == 0) return;
    // Differences know themselves whether they are current.
    if (!holds_jacobian && (!has_jacobian_ || differences_)) form_jacobian();
    std::ranges::copy(entries_, partials.begin() + first_link_);
}

void ExternalCall::push_forward(VectorRef changes) {
    if (has_links() || !is_curved) return;
    gather(changes, direction_);
    auto out = changes.segment(first_row_, rows());
    function_->is_linear ? function_->value(direction_, out)
                         : function_->jacobian_product(u_, direction_, out);
}

void ExternalCall::pull_back(VectorRef adjoints) {
    const auto weights = adjoints.segment(first_row_, rows());
    if (has_links() || weights.isZero(0)) return;
    product_.setZero();
    function_->jacobian_transpose_product(u_, weights, product_);
    scatter(product_, adjoints);
}

void ExternalCall::append_curvature_pattern(Sparsity& pairs) const {
    for (Index k = 0; k < hessian_.rows(); ++k) {
        for (Index l = 0; l <= k; ++l) {
            pairs.rows.push_back(inputs_[active_[k]]);
            pairs.columns.push_back(inputs_[active_[l]]);
        }
    }
}

double* ExternalCall::fill_curvature(ConstVectorRef adjoints, double* entries) {
    weights_ = adjoints.segment(first_row_, rows());
    if (secant_) secant_->estimate(weights_, hessian_);
    for (Index k = 0; curvature_ == Curvature::formed && k < hessian_.cols(); ++k) {
        direction_ = Vector::Unit(u_.size(), active_[k]);
        product_.setZero();
        if (!weights_.isZero(0)) function_->hessian_product(u_, weights_, direction_, product_);
        for (Index l = 0; l < hessian_.rows(); ++l) hessian_(l, k) = product_[active_[l]];
    }
    for (Index k = 0; k < hessian_.rows(); ++k) {
        // A value that stands for two inputs has both halves on its diagonal.
        for (Index l = 0; l <= k; ++l)
            *entries++ = (l != k && inputs_[active_[l]] == inputs_[active_[k]] ? 2 : 1) * hessian_(l, k);
    }
    return entries;
}

void ExternalCall::add_hessian_product(ConstVectorRef changes, VectorRef adjoints) {
    if (curvature_ != Curvature::by_products || weights_.isZero(0)) return;
    gather(changes, direction_);
    product_.setZero();
    function_->hessian_product(u_, weights_, direction_, product_);
    scatter(product_, adjoints);
}

void ExternalCall::add_errors(ConstVectorRef adjoints, ErrorSources sources, VectorRef errors) {
    if (!differences_) return;
    differences_->add_errors(adjoints.segment(first_row_, rows()), sources, product_.setZero());
    scatter(product_, errors);
}

}  // namespace proxlag::model
