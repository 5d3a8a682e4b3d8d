// What all loops share: the ring of the variant, conversions, powers and dot products.
#pragma once

#ifdef USE_PORTABLE
#include "ring_portable.hpp"
#else
#include "ring_vector.hpp"
#endif

namespace {

constexpr size_t LONGEST_SUM = 16;

using Integers = int64_t __attribute__((vector_size(sizeof(Line))));
using Scalars = Scalar __attribute__((vector_size(sizeof(Line))));

inline Value *values(Line *lines) { return reinterpret_cast<Value *>(lines); }
inline const Value *values(const Line *lines) { return reinterpret_cast<const Value *>(lines); }
inline Value negative(Value a) { return constant(0) - a; }

// Products by small multipliers are exact as they stand, which saves three operations in seven.
// Their quotients are small too, so that every reduced value is at most 0.501 of its modulus.
struct SmallRing : Ring {
    using Ring::Ring;
    Value multiply(Value a, Value b) const { return reduce(a * b); }
    Value multiply_add(Value a, Value b, Value sum) const { return reduce(product_plus(a, b, sum)); }
};

// Whether that ring can add the longest sum to `products` products. See also modular/primes.py.
inline bool are_small(const int64_t *moduli, Multipliers multipliers, int products) {
    for (size_t k = 0; k < multipliers.count; ++k) {
        Value multiplier = values(multipliers.lines)[k];
        for (size_t l = 0; l < LANES; ++l) {
            const double terms = products * __builtin_fabs(double(lane(multiplier, l))) + LONGEST_SUM;
            if (terms * 0.501 * double(moduli[l]) > 0x1p53) return false;
        }
    }
    return true;
}

inline bool is_zero(Value *row, size_t n) {
    for (size_t k = 0; k < n; ++k)
        for (size_t l = 0; l < LANES; ++l)
            if (lane(row[k], l) != 0) return false;
    return true;
}

// The sum of term(0), ..., term(count - 1), each of them reduced.
template <typename Term>
inline Value reduced_sum(const Ring &ring, size_t count, Term term) {
    Value sum = constant(0);
    for (size_t i = 0; i < count; sum = ring.reduce(sum)) {
        size_t end = count - i < LONGEST_SUM ? count : i + LONGEST_SUM - 1;
        for (; i < end; ++i) sum = sum + term(i);
    }
    return sum;
}

inline Value dot(const Ring &ring, const Value *a, const Value *b, std::ptrdiff_t step, size_t count) {
    return ring.sum_of_products(count, [&](size_t i) { return a[i]; }, [&](size_t i) { return b[std::ptrdiff_t(i) * step]; });
}

// sums[k] = the sum of a(i) * b(i, k) over i below `count`, for each k from `first` to `end`.
template <size_t Sums = SIDE_BY_SIDE, typename First, typename Second>
inline void many_sums(const Ring &ring, size_t count, First a, Second b, Value *sums, size_t first, size_t end) {
    for (; first + Sums <= end; first += Sums)
        ring.sums_of_products<Sums>(count, a, [&](size_t i, size_t k) { return b(i, first + k); }, sums + first);
    if constexpr (Sums > 1) many_sums<Sums - 1>(ring, count, a, b, sums, first, end);
}

// Each lane to its own power, two bits at a time from the top.
inline Value raised(const Ring &ring, Value base, const int64_t *exponents) {
    Value square = ring.multiply(base, base);
    Value table[4] = {constant(1), base, square, ring.multiply(square, base)}, result = constant(1);
    int64_t bits = 0;
    for (size_t i = 0; i < LANES; ++i) bits |= exponents[i];
    for (int shift = (63 - __builtin_clzll(bits | 1)) & ~1; shift >= 0; shift -= 2) {
        Value factor;
        for (size_t i = 0; i < LANES; ++i) lane(factor, i) = lane(table[exponents[i] >> shift & 3], i);
        result = ring.multiply(result, result);
        result = ring.multiply(ring.multiply(result, result), factor);
    }
    return result;
}

// A modulus is a prime or the square of one.
inline int64_t prime_of(int64_t modulus) {
    const int64_t root = int64_t(__builtin_sqrt(double(modulus)) + 0.5);
    return root * root == modulus ? root : modulus;
}

inline Value inverse(const Ring &ring, const int64_t *moduli, Value unit) {
    int64_t exponents[LANES];
    for (size_t i = 0; i < LANES; ++i) {
        const int64_t prime = prime_of(moduli[i]);
        exponents[i] = moduli[i] - (prime == moduli[i] ? 1 : prime) - 1;
    }
    return raised(ring, unit, exponents);
}

void power(const int64_t *moduli, const int64_t *exponents, Line *x) {
    *values(x) = raised(Ring(moduli), *values(x), exponents);
}

void load(const int64_t *moduli, const int64_t *numbers, size_t stride, Line *x, size_t count) {
    for (size_t k = 0; k < count; ++k, numbers += stride) {
        Integers m, number;
        __builtin_memcpy(&m, moduli, sizeof m);
        __builtin_memcpy(&number, numbers, sizeof number);
        number -= m & (number + number > m);
        const Scalars scalars = __builtin_convertvector(number, Scalars);
        __builtin_memcpy(x + k, &scalars, sizeof scalars);
    }
}

void store(const int64_t *moduli, const Line *x, int64_t *numbers, size_t stride, size_t count) {
    for (size_t k = 0; k < count; ++k, numbers += stride) {
        Scalars scalars;
        __builtin_memcpy(&scalars, x + k, sizeof scalars);
        Integers m, result = __builtin_convertvector(scalars, Integers);
        __builtin_memcpy(&m, moduli, sizeof m);
        result += m & (result < 0);
        __builtin_memcpy(numbers, &result, sizeof result);
    }
}

void weigh(const int64_t *moduli, const int64_t *polynomials, size_t count, size_t length, const Line *point,
           const Line *sums, Line *total) {
    const Ring ring(moduli);
    *values(total) = reduced_sum(ring, count, [&](size_t k) {
        Value weight = constant(0);
        for (size_t i = length; i--;)
            weight = ring.multiply_add(weight, *values(point), constant(double(polynomials[k * length + i])));
        return ring.multiply(weight, values(sums)[k]);
    });
}

void multiply_add(const int64_t *moduli, const int64_t *a, const int64_t *b, int64_t *c, size_t count) {
    for (size_t first = 0; first < count; first += LANES) {
        Line lines[3];
        const int64_t *batch = moduli + first;
        load(batch, a + first, 0, lines, 1);
        load(batch, b + first, 0, lines + 1, 1);
        load(batch, c + first, 0, lines + 2, 1);
        Value *x = values(lines);
        x[2] = Ring(batch).multiply_add(x[0], x[1], x[2]);
        store(batch, lines + 2, c + first, 0, 1);
    }
}

}  // namespace
