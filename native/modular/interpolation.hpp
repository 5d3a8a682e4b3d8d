// Interpolation, with one prime in each lane. Time: n^2 / 2 products for each half.
#pragma once

#include "arithmetic.hpp"

namespace {

// At consecutive nodes differences are enough.
void by_differences(const int64_t *primes, Line *lines, size_t count, Stop stop) {
    const Ring ring(primes);
    Value *x = values(lines), factorial = constant(1);
    // Four differences in one pass: they make a sum of 16 terms, which needs one reduction.
    for (size_t k = 0; k + 1 < count && !*stop; k += 4) {
        Value before[4] = {x[k], constant(0), constant(0), constant(0)};
        for (size_t i = k + 1; i < count; ++i) {
            Value difference = x[i];
            for (size_t order = 0; order < 4; ++order) {
                const Value next = difference - before[order];
                before[order] = difference;
                if (k + order < i) difference = next;
            }
            x[i] = ring.reduce(difference);
        }
    }
    for (size_t k = 2; k < count; ++k) factorial = ring.multiply(factorial, constant(double(k)));
    Value scale = inverse(ring, primes, factorial);
    for (size_t k = count; k-- > 1;) {
        x[k] = ring.multiply(x[k], scale);
        scale = ring.multiply(scale, constant(double(k)));
    }
}

// At any nodes: each coefficient in turn, whose term is then taken from the later values.
void to_newton(const int64_t *primes, const Line *nodes, Line *lines, size_t count, Line *scratch, Stop stop) {
    const Ring ring(primes);
    const Value *t = values(nodes);
    Value *x = values(lines), *basis = values(scratch);
    for (size_t i = 0; i < count; ++i) basis[i] = constant(1);
    for (size_t k = 0; k < count && !*stop; ++k) {
        x[k] = ring.multiply(x[k], inverse(ring, primes, basis[k]));
        const Value minus = negative(x[k]), node = t[k];
        for (size_t i = k + 1; i < count; ++i) {
            x[i] = ring.multiply_add(minus, basis[i], x[i]);
            basis[i] = ring.multiply(basis[i], ring.reduce(t[i] - node));
        }
    }
}

void from_newton(const int64_t *primes, const Line *nodes, Line *lines, size_t count, Stop stop) {
    const Ring ring(primes);
    const Value *t = values(nodes);
    Value *x = values(lines);
    for (size_t k = count; k-- && !*stop;)
        for (size_t i = k + 1; i < count; ++i) x[i] = ring.multiply_add(x[i], ring.reduce(t[i] - t[k]), x[k]);
}

// x[i] += node() * x[i + 1] for i from `begin` up, from the old values. As in program.hpp, a few
// go together.
template <typename Node>
inline void add_next(const Ring &ring, Value *x, size_t begin, size_t count, Node node) {
    constexpr size_t together = 4;
    size_t i = begin;
    for (; i + together < count; i += together) {
        Value results[together];
        for (size_t r = 0; r < together; ++r) results[r] = ring.multiply_add(node(), x[i + r + 1], x[i + r]);
        for (size_t r = 0; r < together; ++r) x[i + r] = results[r];
    }
    for (; i + 1 < count; ++i) x[i] = ring.multiply_add(node(), x[i + 1], x[i]);
}

void to_powers(const int64_t *primes, const Line *nodes, Line *lines, size_t count, Stop stop) {
    const Ring ring(primes);
    for (size_t k = count; k-- && !*stop;) {
        const Value node = negative(values(nodes)[k]);
        add_next(ring, values(lines), k, count, [&] { return node; });
    }
}

// Repeated division by (t - node), taken along diagonals so that no step waits for the last.
void from_powers(const int64_t *primes, const Line *nodes, Line *lines, size_t count, Stop stop) {
    const Ring ring(primes);
    for (size_t k = count; k-- && !*stop;) {
        const Value *node = values(nodes);
        add_next(ring, values(lines), k, count, [&] { return *node++; });
    }
}

}  // namespace
