// Sensitivities, diagnoses and the values of expressions.
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "arrays.hpp"
#include "model/expression_value.hpp"
#include "proxlag/diagnosis.hpp"
#include "proxlag/sensitivity.hpp"

namespace proxlag::python {
namespace {

using NamedArrays = std::map<std::string, InputArray>;

constexpr std::array bounds_of_change{&ProblemChange::lower, &ProblemChange::upper,
                                      &ProblemChange::constraint_lower, &ProblemChange::constraint_upper};

template <class Work>
auto without_gil(const Work& work) {
    const nb::gil_scoped_release released;
    return work();
}

std::map<std::string, Vector> to_vectors(const NamedArrays& arrays) {
    std::map<std::string, Vector> vectors;
    for (const auto& [name, array] : arrays) vectors[name] = entries(array);
    return vectors;
}

nb::object flat_rows(const Matrix& matrix) { return to_numpy(Vector(matrix.reshaped<Eigen::RowMajor>())); }

nb::tuple as_tuple(const SolutionValues& values) {
    return nb::make_tuple(to_numpy(values.x), to_numpy(values.multipliers), values.objective);
}

nb::tuple forward_product(Sensitivity& self, const NamedArrays& parameters,
                          const std::vector<InputArray>& bounds) {
    ProblemChange change{to_vectors(parameters)};
    for (std::size_t k = 0; k < bounds.size(); ++k) change.*bounds_of_change.at(k) = entries(bounds[k]);
    return as_tuple(without_gil([&] { return self.product(change); }));
}

nb::tuple reverse_product(Sensitivity& self, const InputArray& x, const InputArray& y, double objective,
                          const std::vector<std::string>& parameters) {
    const SolutionValues weights{entries(x), entries(y), objective};
    const ProblemChange gradient = without_gil([&] { return self.transposed_product(weights, parameters); });
    nb::list by_parameter;
    nb::list by_bounds;
    for (const std::string& name : parameters) by_parameter.append(to_numpy(gradient.parameters.at(name)));
    for (const auto bounds : bounds_of_change) by_bounds.append(to_numpy(gradient.*bounds));
    return nb::make_tuple(by_parameter, by_bounds);
}

nb::dict fields_of(const Diagnosis& self) {
    nb::dict fields;
    fields["text"] = self.text;
    fields["conflict"] = self.conflict;
    fields["is_minimal"] = self.is_minimal;
    fields["rows"] = self.rows;
    fields["lower_bounds"] = self.lower_bounds;
    fields["upper_bounds"] = self.upper_bounds;
    fields["dependent_rows"] = self.dependent_rows;
    fields["badly_scaled_rows"] = self.badly_scaled_rows;
    fields["badly_scaled_variables"] = self.badly_scaled_variables;
    fields["undefined"] = self.undefined;
    return fields;
}

}  // namespace

void bind_answers(nb::module_& module) {
    nb::enum_<FitKind>(module, "FitKind")
        .value("auto", FitKind::automatic)
        .value("least_squares", FitKind::least_squares)
        .value("likelihood", FitKind::likelihood);
    nb::class_<Sensitivity>(module, "Sensitivity")
        .def("jacobian",
             [](Sensitivity& self, std::string_view variable, const std::string& parameter) {
                 return flat_rows(without_gil([&] { return self.jacobian(variable, parameter); }));
             })
        .def("multiplier_jacobian",
             [](Sensitivity& self, std::string_view constraint, const std::string& parameter) {
                 return flat_rows(
                     without_gil([&] { return self.multiplier_jacobian(constraint, parameter); }));
             })
        .def("product", forward_product)
        .def("transposed_product", reverse_product)
        .def("update", [](Sensitivity& self,
                          const NamedArrays& values) { return as_tuple(self.update(to_vectors(values))); })
        .def("covariance",
             [](Sensitivity& self, const std::vector<std::string>& variables, FitKind kind) {
                 return flat_rows(without_gil([&] { return self.covariance(variables, kind); }));
             })
        .def("standard_errors",
             [](Sensitivity& self, std::string_view variable, FitKind kind) {
                 return to_numpy(without_gil([&] { return self.standard_errors(variable, kind); }));
             })
        .def("is_sum_of_squares", &Sensitivity::is_sum_of_squares)
        .def("weakly_active", &Sensitivity::weakly_active);
    nb::class_<Diagnosis>(module, "Diagnosis").def("fields", fields_of);
    module.def("evaluate",
               [](const Expression& expression, const InputArray& x, const InputArray& parameters) {
                   return to_numpy(model::evaluate(expression, entries(x), entries(parameters)));
               });
}

}  // namespace proxlag::python
