// Tr(seam * B^power) for dense blocks B of size n.
//
// Without a seam: Hessenberg form, its characteristic polynomial f, the first
// power sums by Newton's identities, and z^power mod f. Time: n^3 + 2 n^2 log(power) products.
// With a seam: repeated squaring. Time: up to 2 n^3 log(power).
#pragma once

#include "arithmetic.hpp"

namespace {

inline void exchange(Scalar &a, Scalar &b) {
    Scalar kept = a;
    a = b;
    b = kept;
}

// The entry below the diagonal in column j, made a unit by a swap in each lane that needs one.
// A lane with nothing to eliminate gets 1.
inline Value pivot(Value *h, size_t n, size_t j, const int64_t *moduli, const int64_t *primes) {
    Value result;
    for (size_t l = 0; l < LANES; ++l) {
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
inline void to_hessenberg(const Ring &ring, const int64_t *moduli, const Block *blocks, size_t count,
                          bool with_seams, Value *scratch, Stop stop) {
    int64_t primes[LANES];
    for (size_t l = 0; l < LANES; ++l) primes[l] = prime_of(moduli[l]);
    Value *pivots = scratch, *products = pivots + count, *factors = products + count;
    for (size_t j = 0; !*stop; ++j) {
        auto active = [&](size_t b) { return (with_seams || !blocks[b].seam) && j + 2 < blocks[b].size; };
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

// The sum of the roots of the monic f, each to the given power. `scratch` holds 4n values.
inline Value power_sum(const Ring &ring, const Value *f, size_t n, int64_t power, Value *scratch) {
    Value *sums = scratch, *rest = sums + n, *wide = rest + n;
    sums[0] = constant(double(n));
    for (size_t k = 1; k < n; ++k)
        sums[k] = negative(ring.multiply_add(constant(double(k)), f[n - k], dot(ring, f + n - k + 1, sums + 1, 1, k - 1)));

    int bit = 0;
    while (power >> bit >= int64_t(n)) ++bit;
    for (size_t i = 0; i < n; ++i) rest[i] = constant(int64_t(i) == power >> bit);
    while (bit--) {
        const size_t odd = power >> bit & 1;
        wide[0] = constant(0);
        for (size_t c = 0; c + 1 < 2 * n; ++c) {
            const size_t first = c < n ? 0 : c + 1 - n;
            Value half = dot(ring, rest + first, rest + c - first, -1, (c + 1) / 2 - first);
            wide[c + odd] = c % 2 ? ring.reduce(half + half) : ring.multiply_add(rest[c / 2], rest[c / 2], half + half);
        }
        for (size_t top = 2 * n - 1 + odd; top-- > n;) {
            const Value factor = negative(wide[top]);
            for (size_t i = n; i--;) wide[top - n + i] = ring.multiply_add(factor, f[i], wide[top - n + i]);
        }
        for (size_t i = 0; i < n; ++i) rest[i] = wide[i];
    }
    return dot(ring, rest, sums, 1, n);
}

inline Value trace_by_squaring(const Ring &ring, const Block &block, int64_t power, Value *scratch, Stop stop) {
    const size_t n = block.size;
    Value *result = scratch, *spare = scratch + n * n;
    auto multiply_by = [&](const Value *right) {
        for (size_t i = 0; i < n && !*stop; ++i)
            for (size_t k = 0; k < n; ++k) spare[i * n + k] = dot(ring, result + i * n, right + k, std::ptrdiff_t(n), n);
        Value *old = result;
        result = spare;
        spare = old;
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
    to_hessenberg(ring, moduli, blocks, count, false, scratch, stop);
    for (size_t b = 0; b < count && !*stop; ++b) {
        const size_t n = blocks[b].size;
        if (!blocks[b].seam) {
            const Value *f = characteristic(ring, values(blocks[b].matrix), n, scratch, stop);
            values(results)[b] = power_sum(ring, f, n, power, scratch + (n + 1) * (n + 1));
        } else {
            values(results)[b] = trace_by_squaring(ring, blocks[b], power, scratch, stop);
        }
    }
}

}  // namespace
