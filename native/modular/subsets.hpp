// The sum over the subsets X of a graph's vertices; twin.py defines it.
// Time: about n^3 / 12 + n^2 / 2 products for each X. Memory: `subset_scratch` lines.
#pragma once

#include "arithmetic.hpp"

namespace {

// Decides one vertex after another whether it is in X. A table has a polynomial for each set R of
// the undecided ones: the sum of y^(edges inside S + R) z^|S| over the subsets S of X so far.
struct SubsetWalk {
    const Ring ring;
    const int n;
    Value *sums;
    Stop stop;

    Value coefficient(const Value *a, int a_terms, const Value *b, int b_terms, int degree) const {
        const int first = degree < b_terms ? 0 : degree - b_terms + 1, end = degree < a_terms ? degree + 1 : a_terms;
        return first < end ? dot(ring, a + first, b + degree - first, -1, end - first) : constant(0);
    }

    // With g = (F - 1) / z, power k is wanted at degree n - k alone: a product of two halves gives that.
    void add_powers(const Value *g, int size) const {
        Value buffers[2][MOST_SUBSET_VERTICES], *lower = buffers[0], *upper = buffers[1];
        int lower_terms = 1;
        lower[0] = constant(1);
        const bool is_negative = (n - size) % 2;
        for (int k = 1; k <= n; k += 2) {
            const int all = lower_terms + size - 1, terms = all < n - k + 1 ? all : n - k + 1;
            for (int i = 0; i < terms; ++i) upper[i] = coefficient(g, size, lower, lower_terms, i);
            for (int power = k; power <= k + 1 && power <= n; ++power) {
                const Value term = power == k ? coefficient(upper, terms, lower, lower_terms, n - power)
                                              : coefficient(upper, terms, upper, terms, n - power);
                sums[power - 1] = ring.reduce(is_negative ? sums[power - 1] - term : sums[power - 1] + term);
            }
            Value *spare = lower;
            lower = upper, upper = spare, lower_terms = terms;
        }
    }

    void descend(const Value *table, int undecided, int terms, Value *scratch) const {
        if (!undecided) return terms > 1 ? add_powers(table + 1, terms - 1) : void();
        if (*stop) return;
        const size_t sets = size_t(1) << --undecided;
        descend(table, undecided, terms, scratch);
        Value *row = scratch;
        for (size_t set = 0; set < sets; ++set, row += terms + 1) {
            const Value *without = table + set * terms, *with = without + sets * terms;
            row[0] = without[0], row[terms] = with[terms - 1];
            for (int i = 1; i < terms; ++i) row[i] = ring.reduce(without[i] + with[i - 1]);
        }
        descend(scratch, undecided, terms + 1, row);
    }
};

// counts[R] = counts[0] + the sum of added[v] over the members v of R.
inline void subset_totals(int32_t *counts, const int32_t *added, int vertices) {
    for (int v = 0; v < vertices; ++v)
        for (size_t set = 0, bit = size_t(1) << v; set < bit; ++set) counts[bit + set] = counts[set] + added[v];
}

void subset_sums(const int64_t *moduli, const int32_t *adjacency, int n, int low, int32_t piece, const Line *y,
                 int32_t edges, Line *scratch, int32_t *counts, Line *sums, Stop stop) {
    const SubsetWalk walk{Ring(moduli), n, values(sums), stop};
    const size_t sets = size_t(1) << low;
    const int terms = 1 + __builtin_popcount(piece);
    Value *powers = values(scratch), *table = powers + edges + 1;
    powers[0] = constant(1);
    for (int32_t i = 0; i < edges; ++i) powers[i + 1] = walk.ring.multiply(powers[i], *values(y));

    int32_t *inside = counts, *outside = counts + sets;
    inside[0] = 0;
    for (int v = 0; v < low; ++v) {
        outside[0] = adjacency[v * n + v];
        subset_totals(outside, adjacency + v * n, v);
        for (size_t set = 0, bit = size_t(1) << v; set < bit; ++set) inside[bit + set] = inside[set] + outside[set];
    }
    for (size_t i = 0; i < sets * terms; ++i) table[i] = constant(0);
    for (int32_t some = piece; !*stop; some = (some - 1) & piece) {
        int32_t to_some[MOST_SUBSET_VERTICES] = {};
        outside[0] = 0;
        for (int u = low; u < n; ++u) {
            if (!(some >> (u - low) & 1)) continue;
            for (int v = 0; v < n; ++v) to_some[v] += adjacency[u * n + v];
            outside[0] += to_some[u];
        }
        subset_totals(outside, to_some, low);
        Value *entry = table + __builtin_popcount(some);
        for (size_t set = 0; set < sets; ++set, entry += terms)
            *entry = walk.ring.reduce(*entry + powers[inside[set] + outside[set]]);
        if (!some) break;
    }
    walk.descend(table, low, terms, table + sets * terms);
}

// all[S] is the weight of all sets of edges within S. Those that join the last vertex to all of X weigh
// joined[X] = all[X + last] − Σ joined[Y]·all[X − Y], over the smaller Y. Time: 3^(n − 1) products.
void joining_sum(const int64_t *moduli, const Line *y, int n, std::uint32_t terminals, Line *scratch, Line *sum, Stop stop) {
    const Ring ring(moduli);
    const size_t half = size_t(1) << (n - 1);
    Value *const all = values(scratch), *const joined = all + 2 * half;
    all[0] = constant(1);
    for (int top = 0; top < n; ++top) {
        Value *const star = all + (size_t(1) << top);  // at first the weight of the edges from `top` to a set
        star[0] = constant(1);
        for (size_t set = 1; set < size_t(1) << top; ++set) star[set] = ring.multiply(star[set & (set - 1)], values(y)[top * n + __builtin_ctzll(set)]);
        for (size_t set = 0; set < size_t(1) << top; ++set) star[set] = ring.multiply(star[set], all[set]);
    }
    Value total = constant(0);
    for (size_t set = 0; set < half && !*stop; ++set) {
        size_t inner = set, outer = set;
        const auto next = [&](size_t &subset) { return subset = (subset - 1) & set; };
        const Value parted = ring.sum_of_products((size_t(1) << __builtin_popcountll(set)) - 1, [&](size_t) { return joined[next(inner)]; },
                                                  [&](size_t) { return all[set ^ next(outer)]; });
        joined[set] = ring.reduce(all[half + set] - parted);
        if (!(terminals & ~set & (half - 1))) total = ring.multiply_add(joined[set], all[(half - 1) ^ set], total);
    }
    *values(sum) = total;
}

}  // namespace
