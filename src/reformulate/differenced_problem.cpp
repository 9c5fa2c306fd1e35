#include "reformulate/differenced_problem.hpp"

#include <algorithm>

namespace proxlag {
namespace {

Eigen::Map<const Vector> weights_of(const DifferencedProblem::Part& part, const double& weight,
                                    ConstVectorRef y) {
    return {part.first_row < 0 ? &weight : y.data() + part.first_row, part.differences->rows()};
}

}  // namespace

DifferencedProblem::DifferencedProblem(std::shared_ptr<Problem> original, std::vector<Part> parts)
    : AuxiliaryProblem(*original), owned_(std::move(original)), parts_(std::move(parts)) {
    start = owned_->start;
}

void DifferencedProblem::restart_differences() {
    for (const Part& part : parts_) part.differences->restart();
}

bool DifferencedProblem::refine_differences(bool has_stalled) {
    bool has_refined = false;
    for (const Part& part : parts_) has_refined = part.differences->refine(has_stalled) || has_refined;
    return has_refined;
}

bool DifferencedProblem::has_rough_differences() const {
    return std::ranges::any_of(parts_, [](const Part& part) { return part.differences->is_rough(); });
}

bool DifferencedProblem::has_doubtful_differences() const {
    return std::ranges::any_of(parts_, [](const Part& part) { return part.differences->is_doubtful(); });
}

void DifferencedProblem::gradient_errors(double weight, ConstVectorRef y, ErrorSources sources,
                                         VectorRef out) {
    out.setZero();
    for (const Part& part : parts_) part.differences->add_errors(weights_of(part, weight, y), sources, out);
}

double DifferencedProblem::value_noise(double weight, ConstVectorRef y) {
    double noise = 0;
    for (const Part& part : parts_) noise += part.differences->noise(weights_of(part, weight, y));
    return noise;
}

}  // namespace proxlag
