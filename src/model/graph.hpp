#pragma once

#include <memory>
#include <unordered_map>
#include <vector>

#include "model/data_matrix.hpp"
#include "model/imported_function.hpp"
#include "model/operations.hpp"
#include "proxlag/external.hpp"

namespace proxlag::model {

/// What a value depends on: nothing, parameters only, or variables.
enum class Kind : std::uint8_t { constant, passive, active };

/// A handle on one number in a Graph.
struct Scalar {
    /// Of a constant, or of a passive value under the parameters' first values.
    double value = 0;
    int id = -1;
    Kind kind = Kind::constant;

    // NOLINTNEXTLINE(google-explicit-constructor): a number is a constant.
    Scalar(double constant = 0) : value(constant) {}
    Scalar(Kind of_kind, int node, double now) : value(now), id(node), kind(of_kind) {}

    [[nodiscard]] bool is(double constant) const { return kind == Kind::constant && value == constant; }
    [[nodiscard]] bool is_active() const { return kind == Kind::active; }
};

/// The values that depend on parameters only, each after its operands.
class PassiveValues {
public:
    struct Node {
        Op op;
        bool frozen;
        int a, b;
        double value;
    };

    int add(Op op, int a, int b, double value);
    /// Marks all that a value depends on as having shaped the model, so that it may no longer change.
    void freeze(int id);
    [[nodiscard]] bool is_frozen(int id) const { return nodes_[id].frozen; }

    [[nodiscard]] double operator[](int id) const { return nodes_[id].value; }
    [[nodiscard]] double value_of(Scalar scalar) const {
        return scalar.kind == Kind::passive ? nodes_[scalar.id].value : scalar.value;
    }
    /// Sets a parameter; update() then recomputes the rest.
    void set(int id, double value) { nodes_[id].value = value; }
    void update();
    /// Sets the entries of the first parameters, in their order, and updates the rest.
    void set_parameters(ConstVectorRef entries);
    [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

private:
    std::vector<Node> nodes_;
};

/// Scalar expressions, each node after its operands. Constants are folded and trivial operations dropped.
class Graph {
public:
    /// For a variable, `a` is its index. For a mapping's row, `a` is the mapping and `b` the row.
    struct Node {
        Op op;
        Kind a_kind, b_kind;
        int a, b;
    };
    /// Rows that a data matrix, or else an external function, makes of the inputs.
    struct Mapping {
        std::shared_ptr<const DataMatrix> matrix{};
        std::shared_ptr<const ExternalFunction> function{};
        std::vector<Scalar> inputs;
        /// map() sets these. The first tells the inputs that follow variables.
        std::vector<bool> is_active{};
        int first_node = 0;

        [[nodiscard]] Index rows() const { return matrix ? matrix->rows() : function->shape.size(); }
    };

    /// With `shares_nodes`, equal expressions get one node. Passive ones always do.
    explicit Graph(bool shares_nodes = false) : shares_nodes_(shares_nodes) {}

    Scalar leaf(Op op, int index) { return push({op, Kind::constant, Kind::constant, index, 0}); }
    Scalar parameter(double value) { return {Kind::passive, passive.add(Op::parameter, 0, 0, value), value}; }
    Scalar apply(Op op, Scalar a, Scalar b = 0);
    /// Returns its first row; the others follow it.
    Scalar map(Mapping mapping);
    /// There is at least one argument, and all are active.
    Scalar call(std::shared_ptr<const ImportedFunction> function, const std::vector<Scalar>& arguments);

    Scalar add(Scalar a, Scalar b) { return apply(Op::add, a, b); }
    Scalar subtract(Scalar a, Scalar b) { return apply(Op::subtract, a, b); }
    Scalar multiply(Scalar a, Scalar b) { return apply(Op::multiply, a, b); }
    Scalar divide(Scalar a, Scalar b) { return apply(Op::divide, a, b); }
    Scalar choose(Scalar condition, Scalar if_true, Scalar if_false);

    [[nodiscard]] int size() const { return static_cast<int>(nodes_.size()); }
    [[nodiscard]] const Node& operator[](int id) const { return nodes_[id]; }
    [[nodiscard]] Scalar first(const Node& node) const { return operand(node.a_kind, node.a); }
    [[nodiscard]] Scalar second(const Node& node) const {
        return is_binary(node.op) ? operand(node.b_kind, node.b) : Scalar();
    }
    [[nodiscard]] bool is_sum_of_squares(Scalar scalar) const;
    [[nodiscard]] const std::vector<Mapping>& mappings() const { return mappings_; }

    PassiveValues passive;
    std::vector<std::shared_ptr<const ImportedFunction>> functions;

private:
    struct Key {
        std::uint64_t head, operands;
        bool operator==(const Key&) const = default;
    };
    struct KeyHash {
        std::size_t operator()(const Key& key) const {
            return (key.operands * 0x9E3779B97F4A7C15ULL >> 20U) + key.operands + key.head;
        }
    };

    /// Whether a simpler form exists; if so it is left in `a`.
    bool simplify(Op op, Scalar& a, Scalar b);
    bool simplify_power(Scalar& base, double exponent);
    Scalar passive_operation(Op op, Scalar a, Scalar b);
    Scalar push(Node node);
    int reference(Scalar scalar);
    template <class Create>
    int shared(Key key, Create&& create);
    [[nodiscard]] Scalar operand(Kind kind, int id) const {
        if (kind == Kind::constant) return constants_[id];
        return {kind, id, kind == Kind::passive ? passive[id] : 0};
    }

    bool shares_nodes_;
    std::vector<Node> nodes_;
    std::vector<double> constants_;
    std::vector<Mapping> mappings_;
    std::unordered_map<Key, int, KeyHash> known_;
};

inline Scalar active_node(int id) { return {Kind::active, id, 0}; }

/// Throws InputError if a model of so many operations is beyond the limit.
void check_operation_count(Index operations);

}  // namespace proxlag::model
