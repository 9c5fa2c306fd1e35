// The multipliers of the removed rows. The steps are undone from the last to the first. Each gives its row
// the multiplier that takes over the slope of a variable, if that slope presses on a bound which the row has
// set.

#include "reformulate/presolve/reductions.hpp"

namespace proxlag {

// The entry of a variable is the slope by it, with all below it moving along.
void Reductions::add_multiplier(int row, double multiplier, Vector& gradient, Vector& multipliers) const {
    multipliers[row] += multiplier;
    for (int k = starts_[row]; multiplier != 0 && k < starts_[row + 1]; ++k) {
        double slope = multiplier * stage_.partials.values[k];
        for (int j = stage_.links.columns[k]; j >= 0; j = is_cut_[j] ? -1 : links_[j].parent) {
            gradient[j] += slope;
            slope *= links_[j].factor;
        }
    }
}

// The least that makes each variable press on the bound at which it has been fixed.
double Reductions::forcing_multiplier(const Step& step, const Vector& gradient) const {
    const double sign = step.sets_upper ? 1 : -1;
    double least = 0;
    for (int k = step.first_term; k < step.end_term; ++k)
        least = std::max(least, -sign * gradient[forced_[k].root] / forced_[k].coefficient);
    return sign * least;
}

void Reductions::restore_multipliers(Vector& gradient, Vector& multipliers) {
    std::fill(is_cut_.begin(), is_cut_.end(), false);
    for (const Step& step : steps_) {
        if (step.kind == Kind::doubleton)
            gradient[step.kept] += links_[step.eliminated].factor * gradient[step.eliminated];
    }
    for (auto place = steps_.rbegin(); place != steps_.rend(); ++place) {
        const Step& step = *place;
        const auto is_pressed = [&](double slope) { return slope > 0 ? step.sets_lower : step.sets_upper; };
        double multiplier = 0;
        if (step.kind == Kind::singleton && is_pressed(gradient[step.kept])) {
            multiplier = -gradient[step.kept] / step.coefficient;
        } else if (step.kind == Kind::doubleton) {
            const bool holds_eliminated = is_pressed(gradient[step.kept]);
            gradient[step.kept] -= links_[step.eliminated].factor * gradient[step.eliminated];
            is_cut_[step.eliminated] = true;
            multiplier = holds_eliminated ? -gradient[step.kept] / step.coefficient
                                          : -gradient[step.eliminated] / step.eliminated_coefficient;
        } else if (step.kind == Kind::forcing) {
            multiplier = forcing_multiplier(step, gradient);
        } else if (step.kind == Kind::duplicate && is_pressed(-multipliers[step.kept])) {
            multiplier = multipliers[step.kept] / step.coefficient;
            add_multiplier(step.kept, -multipliers[step.kept], gradient, multipliers);
        }
        add_multiplier(step.row, multiplier, gradient, multipliers);
    }
}

void Reductions::fold_multipliers(Vector& multipliers) const {
    for (const Step& step : steps_) {
        if (step.kind == Kind::duplicate) multipliers[step.kept] += step.coefficient * multipliers[step.row];
    }
}

}  // namespace proxlag
