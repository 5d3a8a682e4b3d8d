// A circuit of transfer/circuit.py, in any arithmetic. Time: one product for each of its terms.
#pragma once

#include <cstddef>
#include <cstdint>

namespace {
namespace circuit {

using std::int64_t;
using std::size_t;
using std::uint32_t;

// A term holds its target's place in the table, and in its low bits which of the join's factors it takes.
constexpr uint32_t FACTOR_BITS = 7, MOST_FACTORS = 1 << FACTOR_BITS, MOST_STATES = uint32_t(1) << (32 - FACTOR_BITS);

// Where its join begins among the words, and where its three tables begin in the vector.
struct Operation {
    int64_t join, left, right, joined;
};

// After these come the factors; with partners, the range of them for each left state, and their list;
// and then the terms, by left state.
struct Join {
    uint32_t left_size, right_size, size, factor_count, partner_count;

    const uint32_t *factors() const { return reinterpret_cast<const uint32_t *>(this + 1); }
    const uint32_t *ranges() const { return factors() + factor_count; }
    const uint32_t *partners() const { return ranges() + (partner_count ? 2 * left_size : 0); }
    const uint32_t *terms() const { return partners() + partner_count; }

    // Calls use(term, right state) for one left state, and gives the next one's terms.
    template <typename Use>
    const uint32_t *row(uint32_t left, const uint32_t *term, Use use) const {
        if (!partner_count)
            for (uint32_t right = 0, end = right_size; right < end; ++right) use(*term++, right);
        else
            for (const uint32_t *at = partners() + ranges()[2 * left], *end = partners() + ranges()[2 * left + 1]; at < end; ++at) use(*term++, *at);
        return term;
    }
};

// go_on(terms) is asked after each row of terms. factors[0] is 1.
template <typename Ring, typename Value, typename GoOn>
void forward(const Ring &shared_ring, const uint32_t *words, const Operation *operation, size_t count, const Value *factors, Value *x,
             GoOn go_on) {
    const Ring ring = shared_ring;  // a copy, which no store to x can change
    Value scaled[MOST_FACTORS];
    for (; count; --count, ++operation) {
        const Join &join = *reinterpret_cast<const Join *>(words + operation->join);
        const Value *const left = x + operation->left, *const right = x + operation->right;
        Value *const joined = x + operation->joined;
        __builtin_memset(static_cast<void *>(joined), 0, join.size * sizeof(Value));
        const uint32_t *terms = join.terms();
        for (uint32_t l = 0; l < join.left_size; ++l) {
            for (uint32_t k = 0; k < join.factor_count; ++k) scaled[k] = join.factors()[k] ? ring.multiply(factors[join.factors()[k]], left[l]) : left[l];
            const uint32_t *const first = terms;
            terms = join.row(l, terms, [&](uint32_t term, uint32_t r) {
                Value &sum = joined[term >> FACTOR_BITS];
                sum = ring.multiply_add(scaled[term % MOST_FACTORS], right[r], sum);
            });
            if (!go_on(size_t(terms - first))) return;
        }
    }
}

// For a circuit without factors, whose tables are all still in x. `slopes` has the derivative of some
// sum by each entry of the last table, and gets that by each other entry of x.
template <typename Ring, typename Value, typename GoOn>
void backward(const Ring &ring, const uint32_t *words, const Operation *operations, size_t count, const Value *x, Value *slopes, GoOn go_on) {
    while (count--) {
        const Operation &operation = operations[count];
        const Join &join = *reinterpret_cast<const Join *>(words + operation.join);
        const uint32_t *terms = join.terms();
        for (uint32_t l = 0; l < join.left_size; ++l) {
            const Value left = x[operation.left + l];
            Value sum{};
            const uint32_t *const first = terms;
            terms = join.row(l, terms, [&](uint32_t term, uint32_t r) {
                const Value slope = slopes[operation.joined + (term >> FACTOR_BITS)];
                sum = ring.multiply_add(slope, x[operation.right + r], sum);
                slopes[operation.right + r] = ring.multiply_add(slope, left, slopes[operation.right + r]);
            });
            slopes[operation.left + l] = slopes[operation.left + l] + sum;
            if (!go_on(size_t(terms - first))) return;
        }
    }
}

}  // namespace circuit
}  // namespace
