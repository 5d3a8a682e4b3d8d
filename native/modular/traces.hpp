// Tr(seam * B^power) for dense blocks B of size n.
//
// The traces of all powers are the series of a fraction, whose denominator is det(1 - z B). That comes
// from the Hessenberg form, and the numerator from it or, if the seam is one row, from the first n
// traces. Time: n^3 or 2 n^3, and n^2 log(power) products. Any other seam takes repeated squaring,
// in up to 2 n^3 log(power).
#pragma once

#include "arithmetic.hpp"

namespace {

template <typename Item>
inline void exchange(Item &a, Item &b) {
    Item kept = a;
    a = b;
    b = kept;
}

// The entry below the diagonal in column j, made a unit by a swap in each lane that needs one.
// A lane with nothing to eliminate gets 1.
inline Value pivot(Value *h, size_t n, size_t j, const int64_t *moduli, const int64_t *primes) {
    Value result = h[(j + 1) * n + j];
    for (size_t l = 0; l < LANES; ++l) {
        if (primes[l] == moduli[l] && lane(result, l) != 0) continue;
        auto entry = [&](size_t i) -> Scalar & { return lane(h[i * n + j], l); };
        auto is_unit = [&](size_t i) { return primes[l] == moduli[l] || int64_t(entry(i)) % primes[l] != 0; };
        size_t best = j + 1;
        for (size_t i = j + 1; i < n; ++i) {
            if (entry(i) == 0) continue;
            best = i;
            if (is_unit(i)) break;
        }
        if (best != j + 1) {
            for (size_t k = 0; k < n; ++k) exchange(lane(h[best * n + k], l), lane(h[(j + 1) * n + k], l));
            for (size_t k = 0; k < n; ++k) exchange(lane(h[k * n + best], l), lane(h[k * n + j + 1], l));
        }
        lane(result, l) = entry(j + 1) == 0 ? 1 : entry(j + 1);
        if (entry(j + 1) == 0 || is_unit(j + 1)) continue;
        // Modulo p^2 the whole column is a multiple of p, and only the ratios of its entries count.
        lane(result, l) /= Scalar(primes[l]);
        for (size_t i = j + 2; i < n; ++i) entry(i) /= Scalar(primes[l]);
    }
    return result;
}

// Clear column j below the pivot by a similarity. Entries that become zero are not written.
inline void eliminate(const Ring &ring, Value *h, size_t n, size_t j, Value inverse_pivot, Value *factors) {
    const Value *pivot_row = h + (j + 1) * n;
    for (size_t i = j + 2; i < n; ++i) {
        Value *row = h + i * n;
        factors[i] = ring.multiply(row[j], inverse_pivot);
        const Value factor = negative(factors[i]);
        for (size_t k = j + 1; k < n; ++k) row[k] = ring.multiply_add(factor, pivot_row[k], row[k]);
    }
    factors[j + 1] = constant(1);
    for (size_t i = 0; i < n; ++i) h[i * n + j + 1] = dot(ring, factors + j + 1, h + i * n + j + 1, 1, n - j - 1);
}

// All blocks advance in step, so that one inversion serves the pivots of them all.
template <typename Chosen>
void to_hessenberg(const Ring &ring, const int64_t *moduli, const Block *blocks, size_t count, Chosen is_chosen,
                   Value *scratch, Stop stop) {
    int64_t primes[LANES];
    for (size_t l = 0; l < LANES; ++l) primes[l] = prime_of(moduli[l]);
    Value *pivots = scratch, *products = pivots + count, *factors = products + count;
    for (size_t j = 0; !*stop; ++j) {
        auto active = [&](size_t b) { return j + 2 < blocks[b].size && is_chosen(blocks[b]); };
        Value product = constant(1);
        bool any = false;
        for (size_t b = 0; b < count; ++b) {
            if (!active(b)) continue;
            any = true;
            pivots[b] = pivot(values(blocks[b].matrix), blocks[b].size, j, moduli, primes);
            products[b] = product;
            product = ring.multiply(product, pivots[b]);
        }
        if (!any) return;
        product = inverse(ring, moduli, product);
        for (size_t b = count; b--;) {
            if (!active(b)) continue;
            eliminate(ring, values(blocks[b].matrix), blocks[b].size, j, ring.multiply(product, products[b]), factors);
            product = ring.multiply(product, pivots[b]);
        }
    }
}

// The characteristic polynomials of the leading minors; row k of `f` is that of size k.
inline const Value *characteristic(const Ring &ring, const Value *h, size_t n, Value *f, Stop stop) {
    const size_t row = n + 1;
    Value *factors = f + row * row;
    f[0] = constant(1);
    for (size_t k = 0; k < n && !*stop; ++k) {
        Value below = constant(1);
        for (size_t i = k + 1; i--;) {
            factors[i] = ring.multiply(below, h[i * n + k]);
            if (i) below = ring.multiply(below, h[i * n + i - 1]);
        }
        Value *next = f + (k + 1) * row;
        for (size_t c = 0; c <= k; ++c) {
            Value shifted = c ? f[k * row + c - 1] : constant(0);
            next[c] = ring.reduce(shifted - dot(ring, factors + c, f + c * row + c, std::ptrdiff_t(row), k + 1 - c));
        }
        next[k + 1] = constant(1);
    }
    return f + n * row;
}

// A fraction p/q, where q has the degree n and q[0] = 1, and p has a lower degree. Multiplying both by
// q(-z) makes q even, so that every other term of the series can be dropped: see Bostan and Mori, SOSA 2021.
struct Fraction {
    const Ring &ring;
    size_t n;
    Value *p, *q, *mirrored, *spare;

    // The monic f is det(z - B). `scratch` holds 4 (n + 1) values.
    Fraction(const Ring &ring, const Value *f, size_t n, Value *scratch)
        : ring(ring), n(n), p(scratch), q(p + n + 1), mirrored(q + n + 1), spare(mirrored + n + 1) {
        for (size_t k = 0; k <= n; ++k) q[k] = f[n - k];
    }

    // Leaves the terms whose exponents have the parity of `power`, with half of those exponents.
    int64_t halve(int64_t power, bool with_numerator) {
        const size_t odd = power & 1, wanted = size_t(power /= 2);
        for (size_t k = 0; k <= n; ++k) mirrored[k] = k % 2 ? negative(q[k]) : q[k];
        for (size_t k = 0; with_numerator && k < n && k <= wanted; ++k) {
            const size_t c = 2 * k + odd, first = c > n ? c - n : 0, end = c < n ? c + 1 : n;
            spare[k] = dot(ring, p + first, mirrored + c - first, -1, end - first);
        }
        if (with_numerator) exchange(p, spare);
        for (size_t k = 0; k <= n && k <= wanted; ++k) {
            const size_t first = 2 * k > n ? 2 * k - n : 0;
            const Value half = dot(ring, q + first, mirrored + 2 * k - first, -1, k - first);
            spare[k] = ring.multiply_add(q[k], mirrored[k], half + half);
        }
        exchange(q, spare);
        if (wanted < n) n = wanted + 1, q[n] = constant(0);  // later terms cannot reach the one wanted
        return power;
    }

    Value term(int64_t power) {
        while (power) power = halve(power, true);
        return p[0];
    }

    Value term_after(const Value *first_terms, int64_t power) {
        for (size_t k = 0; k < n; ++k) p[k] = dot(ring, first_terms, q + k, -1, k + 1);
        return term(power);
    }

    // The trace of B^power. An even power is one of B^2, whose denominator is the halved one.
    Value power_sum(int64_t power) {
        while (power && power % 2 == 0) power = halve(power, false);
        for (size_t k = 0; k < n; ++k) p[k] = ring.multiply(constant(double(n - k)), q[k]);
        return term(power);
    }
};

// Replaces the seam's one row by the traces for the powers below n. `scratch` holds 3n values.
inline void row_to_traces(const Ring &ring, const Block &block, Value *scratch, Stop stop) {
    const size_t n = block.size;
    Value *traces = values(block.seam) + (n - 1) * n, *row = scratch, *column = row + n, *next = column + n;
    for (size_t i = 0; i < n; ++i) row[i] = traces[i], column[i] = constant(i == n - 1);
    for (size_t k = 0; k < n && !*stop; ++k, exchange(column, next)) {
        traces[k] = dot(ring, row, column, 1, n);
        for (size_t i = 0; i < n; ++i) next[i] = dot(ring, values(block.matrix) + i * n, column, 1, n);
    }
}

inline Value trace_by_squaring(const Ring &ring, const Block &block, int64_t power, Value *scratch, Stop stop) {
    const size_t n = block.size;
    Value *result = scratch, *spare = scratch + n * n;
    auto multiply_by = [&](const Value *right) {
        for (size_t i = 0; i < n && !*stop; ++i)
            for (size_t k = 0; k < n; ++k) spare[i * n + k] = dot(ring, result + i * n, right + k, std::ptrdiff_t(n), n);
        exchange(result, spare);
    };
    const Value *matrix = values(block.matrix), *seam = values(block.seam);
    for (size_t i = 0; i < n * n; ++i) result[i] = power ? matrix[i] : constant(i % (n + 1) == 0);
    for (int bit = 63 - __builtin_clzll(power | 1); bit--;) {
        multiply_by(result);
        if (power >> bit & 1) multiply_by(matrix);
    }
    return reduced_sum(ring, n, [&](size_t i) {
        return dot(ring, seam + i * n, result + i, std::ptrdiff_t(n), n);
    });
}

void traces(const int64_t *moduli, const Block *blocks, size_t count, int64_t power,
            Line *lines, Line *results, Stop stop) {
    const Ring ring(moduli);
    Value *scratch = values(lines);
    const auto is_fraction = [](const Block &block) { return !block.seam || block.is_one_row; };
    for (size_t b = 0; b < count; ++b)
        if (blocks[b].seam && blocks[b].is_one_row) row_to_traces(ring, blocks[b], scratch, stop);
    to_hessenberg(ring, moduli, blocks, count, is_fraction, scratch, stop);
    for (size_t b = 0; b < count && !*stop; ++b) {
        const auto [n, matrix, seam, _] = blocks[b];
        if (!is_fraction(blocks[b])) {
            values(results)[b] = trace_by_squaring(ring, blocks[b], power, scratch, stop);
            continue;
        }
        Fraction fraction(ring, characteristic(ring, values(matrix), n, scratch, stop), n, scratch + (n + 1) * (n + 1));
        values(results)[b] = seam ? fraction.term_after(values(seam) + (n - 1) * n, power) : fraction.power_sum(power);
    }
}

}  // namespace
