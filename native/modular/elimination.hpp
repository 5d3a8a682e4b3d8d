// Gaussian elimination on a symmetric matrix, modulo primes. Time: count * n^2 / 2 products.
#pragma once

#include "arithmetic.hpp"

namespace {

// Removes the last `count` rows and columns, and multiplies `product` by their pivots. Only the
// lower triangle is read and written. `scratch` holds n lines.
void eliminate_last(const int64_t *primes, Line *matrix, size_t n, size_t count, Line *product, Line *scratch, Stop stop) {
    const Ring ring(primes);
    Value *const a = values(matrix), *const factors = values(scratch);
    for (size_t k = n; k-- > n - count && !*stop;) {
        Value *const pivot_row = a + k * n;
        *values(product) = ring.multiply(*values(product), pivot_row[k]);
        const Value scale = negative(inverse(ring, primes, pivot_row[k]));
        for (size_t i = 0; i < k; ++i) factors[i] = ring.multiply(pivot_row[i], scale);
        for (size_t i = 0; i < k; ++i) {
            if (is_zero(pivot_row + i, 1)) continue;
            const Value entry = pivot_row[i];
            for (size_t j = 0; j <= i; ++j) a[i * n + j] = ring.multiply_add(entry, factors[j], a[i * n + j]);
        }
    }
}

}  // namespace
