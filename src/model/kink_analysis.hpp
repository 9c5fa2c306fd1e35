// Finds the kinks that may be replaced by their epigraphs, by the composition rules of Grant, Boyd and Ye's
// disciplined convex programming. A convex kink qualifies if a lower value of it is no worse for the
// objective or for any row. Nothing is asked of what is inside it.
#pragma once

#include "model/graph.hpp"
#include "proxlag/problem.hpp"

namespace proxlag::model {

/// Whether the root of a sum of squares counts as a kink.
enum class Norms { smooth, kinked };

class KinkAnalysis {
public:
    /// `problem` gives the rows' bounds and sets. The entries of terms are among `others`.
    KinkAnalysis(const Graph& graph, const Problem& problem, Scalar objective,
                 const std::vector<Scalar>& rows, const std::vector<Scalar>& others, Norms norms);

    /// Whether the node is an abs, a max or a norm that is pushed down, or a min that is pushed up.
    [[nodiscard]] bool is_lowered(int id) const;
    [[nodiscard]] bool lowers_any() const;
    /// How many nodes, rows and objectives use a node with a kink in it.
    [[nodiscard]] int uses(int id) const { return nodes_[id].uses; }
    /// The row that first uses such a node, or -1 for the objective.
    [[nodiscard]] int row_of(int id) const { return nodes_[id].row; }
    /// The operands of a norm's squares.
    [[nodiscard]] std::vector<Scalar> norm_entries(int id) const;

    /// What the analysis rests on, and a user may change between solves.
    struct Assumptions {
        std::vector<int> nonnegative_values, negative_values;
        std::vector<Index> rows_without_lower, rows_without_upper;

        [[nodiscard]] bool hold(const PassiveValues& passive, const Problem& problem) const;
    } assumptions;

private:
    /// Which changes of a value would be welcome somewhere.
    static constexpr unsigned none = 0, down = 1, up = 2, both = 3;
    struct Sign {
        bool is_nonnegative = false, is_nonpositive = false;
    };
    struct Node {
        bool is_kink = false, has_kink = false;
        Sign sign;
        unsigned char push = none;
        int uses = 0, row = -1;
    };

    void classify(int id, Norms norms);
    [[nodiscard]] bool is_norm(int id) const;
    [[nodiscard]] bool has_kink(Scalar scalar) const {
        return scalar.is_active() && nodes_[scalar.id].has_kink;
    }
    [[nodiscard]] Sign sign_of(Scalar scalar) const;
    [[nodiscard]] Sign sign_of(const Graph::Node& formula) const;
    /// The argument, if the formula is Huber's function with thresholds on either side of zero.
    [[nodiscard]] std::optional<Scalar> huber_argument(const Graph::Node& formula) const;
    /// The push on the operand of a function that rises with its size.
    [[nodiscard]] unsigned push_on_size(Scalar operand, unsigned push) const;
    /// The same for a function whose slope is zero at zero.
    [[nodiscard]] unsigned push_on_smoothed_size(Scalar operand, unsigned push) const;
    static unsigned reversed(unsigned push) { return push == down ? up : push == up ? down : push; }
    unsigned times(unsigned push, Scalar factor);
    void add_push(Scalar scalar, unsigned push, int row);
    void push_rows(const Problem& problem, const std::vector<Scalar>& rows);
    void push_operands(int id);

    const Graph& graph_;
    std::vector<Node> nodes_;
};

}  // namespace proxlag::model
