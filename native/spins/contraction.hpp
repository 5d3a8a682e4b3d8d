// c = Σ a·b over the vertices that c does not have. Time: one product for each colouring of the vertices of a and b.
#pragma once

#include <atomic>
#include <cfenv>

#include "../floating/threads.hpp"
#include "plan.hpp"

namespace spin_tables {

// Places in the two tables that are multiplied.
struct Places {
    uint32_t a, b;
};

// How far apart the colours of one vertex lie in a table, or 0 if it has no such axis.
inline uint32_t stride_in(const Scope &scope, int32_t vertex, size_t q) {
    uint32_t stride = 1;
    for (auto at = scope.rbegin(); at != scope.rend(); ++at, stride *= uint32_t(q))
        if (*at == vertex) return stride;
    return 0;
}

// The places of every colouring of some vertices, of which the last runs fastest.
inline std::vector<Places> places_of(const int32_t *first, const int32_t *last, const Scope &a, const Scope &b, size_t q) {
    std::vector<Places> found{{0, 0}};
    while (last-- != first) {
        const Places step{stride_in(a, *last, q), stride_in(b, *last, q)};
        const size_t known = found.size();
        found.resize(known * q);
        for (size_t k = 0; k < known * (q - 1); ++k) found[known + k] = {found[k].a + step.a, found[k].b + step.b};
    }
    return found;
}

// The same in two levels, so that neither list is long.
struct Grid {
    std::vector<Places> outer, inner;

    Grid(const Scope &vertices, const Scope &a, const Scope &b, size_t q) {
        const int32_t *const first = vertices.data(), *const last = first + vertices.size(), *middle = last;
        for (size_t count = q; middle != first && count <= STRETCH; count *= q) --middle;
        outer = places_of(first, middle, a, b, q), inner = places_of(middle, last, a, b, q);
    }
};

// One stretch of the sum, for a block of entries. No result depends on the number of threads.
template <typename Kind, typename Value>
void sum_block(const Kind kind, const std::vector<Places> &block, const std::vector<Places> &sums, const Value *a, const Value *b,
               Value *__restrict c) {
    const Places *const at = block.data();
    const size_t size = block.size();
    const auto term = [&](Places sum, size_t i) { return kind.multiply((a + sum.a)[at[i].a], (b + sum.b)[at[i].b]); };
    const Places first = sums[0];
    if (sums.size() == 2) {
        const Places second = sums[1];
        for (size_t i = 0; i < size; ++i) c[i] = kind.add(term(first, i), term(second, i));
        return;
    }
    for (size_t i = 0; i < size; ++i) c[i] = term(first, i);
    for (size_t s = 1; s < sums.size(); ++s) {
        const Places sum = sums[s];
        for (size_t i = 0; i < size; ++i) c[i] = kind.add(c[i], term(sum, i));
    }
}

// Thrown where doubles have lost a term.
struct Underflow {};

template <typename Kind, typename Value>
void contract(const Kind &kind, size_t q, const Scope &a_scope, const Value *a, const Scope &b_scope, const Value *b, const Scope &c_scope,
              Value *c, size_t threads) {
    const Grid kept(c_scope, a_scope, b_scope, q), summed(without(united(a_scope, b_scope), c_scope), a_scope, b_scope, q);
    const size_t size = kept.inner.size(), bytes = size * summed.inner.size() * summed.outer.size() * sizeof(Value);
    std::atomic<bool> has_underflow = false;
    // A thread is worth starting for about 100 µs of work.
    floating::in_parts(kept.outer.size(), bytes / 2, threads, [&](size_t first, size_t last) {
        std::vector<Value> stretch(summed.outer.size() > 1 ? size : 0);
        for (size_t o = first; o < last; ++o)
            for (const Places &sum : summed.outer) {
                const bool is_first = &sum == summed.outer.data();
                Value *const block = c + o * size;
                sum_block(kind, kept.inner, summed.inner, a + kept.outer[o].a + sum.a, b + kept.outer[o].b + sum.b, is_first ? block : stretch.data());
                for (size_t i = 0; i < size && !is_first; ++i) block[i] = kind.add(block[i], stretch[i]);
            }
        if (Kind::is_scaled && std::fetestexcept(FE_UNDERFLOW)) has_underflow = true;
    });
    if (has_underflow) throw Underflow();
}

}  // namespace spin_tables
