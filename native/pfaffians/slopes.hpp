// The derivatives of a Pfaffian by the weights of all its edges, from one pass back through the fronts.
// It is for a graph with one row, in which each front is used once. Time: three times that of the Pfaffian.
#pragma once

#include "elimination.hpp"

namespace pfaffians {

template <typename Number>
class Slopes {
    using Real = RealSeries<Number>;
    using Value = typename Real::Value;

    const Real real{};
    const Fronts &fronts;
    const Values<Value> &values;
    std::vector<Skew<Real>> matrices, slopes;
    std::vector<std::vector<Value>> unscaled;

    static const Value &real_part(const Value &x) { return x; }
    static const Value &real_part(const typename ComplexSeries<Number>::Value &z) { return z.re; }

    // From the derivatives by a front's matrix to those by its weights and by its children.
    template <typename Field, typename Own>
    void disassemble(const Field &field, const Front &front, Skew<Field> &own, const std::vector<Own> &columns, const Own &twist) {
        for (size_t k = 0, tail = front.kept; k < front.links.size(); ++k, tail += 2) {
            Value &by_a = by_weights[2 * front.links[k].weight];
            by_a = by_a + real_part(own.at(tail, tail + 1));
        }
        for (size_t k = front.links.size(); k--;) {
            const Link link = front.links[k];
            const size_t tail = front.kept + 2 * k;
            const Own sign = field.multiply(field.negate(twist), values.rotations[2 * (values.momentum * link.rows & 1)]);
            const Own factor = field.multiply(sign, values.weights[2 * link.weight + 1]);
            Own sum{};
            for (size_t j = 0; j < own.size; ++j) {
                if (j == tail) continue;
                sum = field.add(sum, field.multiply(own.at(j, tail), columns[k * own.size + j]));
                own.set(j, tail, field.multiply(factor, own.at(j, tail)));
            }
            Value &by_b = by_weights[2 * link.weight + 1];
            by_b = by_b + real_part(field.multiply(sum, sign));
        }
        size_t waited = front.size();
        for (int side : {0, 1}) {
            const int32_t child = front.children[side];
            if (child < 0) continue;
            Places places = front.places[side];
            while (places.size() < matrices[child].size) places.push_back(int32_t(waited++));
            slopes[child] = Skew<Real>(real, places.size());
            for (size_t j = 0; j < places.size(); ++j)
                for (size_t i = 0; i < j && places[j] >= 0; ++i)
                    if (places[i] >= 0) slopes[child].set(i, j, real_part(own.at(places[i], places[j])));
        }
    }

    std::array<const Skew<Real> *, 2> children_of(const Front &front) const {
        const auto [a, b] = front.children;
        return {a < 0 ? nullptr : &matrices[a], b < 0 ? nullptr : &matrices[b]};
    }

  public:
    // By a and b of each weight.
    std::vector<Value> by_weights;

    // Eliminates the first `count` fronts, and calls use(pivot) for each pivot.
    template <typename Use>
    Slopes(const Fronts &fronts, size_t count, const Values<Value> &values, const std::function<void(size_t)> &done, Use use)
        : fronts(fronts), values(values), matrices(count), slopes(count), unscaled(count) {
        for (size_t k = 0; k < count; ++k) {
            matrices[k] = assembled(real, fronts.list[k], values, children_of(fronts.list[k]), nullptr, &unscaled[k]);
            matrices[k].is_recording = true, matrices[k].eliminate_after(fronts.list[k].kept, done, use);
        }
    }

    // Gives the real part of coefficient · the root's own Pfaffian, and sets `by_weights` to its derivatives
    // with the pivots below taken in and divided out. normalise(z) may take a power of 2 out of both.
    template <typename Complex, typename Normalise>
    Value of_root(const Front &root, const Complex &twist, const Complex &coefficient, size_t weights, const std::function<void(size_t)> &done,
                  Normalise normalise) {
        const ComplexSeries<Number> complex;
        std::vector<Complex> columns;
        auto matrix = assembled(complex, root, values, children_of(root), &twist, &columns);
        matrix.is_recording = true, matrix.eliminate_all(done, [](const Complex &) {});
        by_weights.assign(weights, Value{});
        if (matrix.size) return Value{};  // with two pivots that are 0, so are all its derivatives
        auto [others, pivot] = matrix.last_pivot(normalise);
        const Complex last = complex.multiply(coefficient, others), total = complex.multiply(last, pivot);
        decltype(matrix) own(complex, 0);
        matrix.unwind(own, total, &last), disassemble(complex, root, own, columns, twist);
        for (size_t k = matrices.size(); k--;) {
            matrices[k].unwind(slopes[k], total.re, nullptr), disassemble(real, fronts.list[k], slopes[k], unscaled[k], Real::one());
            done(slopes[k].size * slopes[k].size), slopes[k] = {};
        }
        return total.re;
    }
};

}  // namespace pfaffians
