// Interpolation at consecutive integers, one prime in each lane. Time: n^2 / 2 for each half.
#pragma once

#include "arithmetic.hpp"

namespace {

void to_newton(const int64_t *primes, Line *lines, size_t count, Stop stop) {
    const Ring ring(primes);
    Value *x = values(lines), factorial = constant(1);
    for (size_t k = 1; k < count && !*stop; ++k) {
        for (size_t i = count - 1; i >= k; --i) x[i] = ring.reduce(x[i] - x[i - 1]);
        factorial = ring.multiply(factorial, constant(double(k)));
    }
    Value scale = inverse(ring, primes, factorial);
    for (size_t k = count; k-- > 1;) {
        x[k] = ring.multiply(x[k], scale);
        scale = ring.multiply(scale, constant(double(k)));
    }
}

void to_powers(const int64_t *primes, Line *lines, size_t count, int64_t first, Stop stop) {
    const Ring ring(primes);
    Value *x = values(lines);
    for (size_t k = count; k-- && !*stop;) {
        const Value node = constant(-double(first + int64_t(k)));
        for (size_t i = k; i + 1 < count; ++i) x[i] = ring.multiply_add(node, x[i + 1], x[i]);
    }
}

void from_powers(const int64_t *primes, Line *lines, size_t count, int64_t first, Stop stop) {
    const Ring ring(primes);
    Value *x = values(lines);
    // Repeated division by (t - node), taken along diagonals so that no step waits for the last.
    for (size_t done = 1; done < count && !*stop; ++done)
        for (size_t k = 0, i = count - 1 - done; k < done; ++k, ++i)
            x[i] = ring.multiply_add(constant(double(first + int64_t(k))), x[i + 1], x[i]);
}

}  // namespace
