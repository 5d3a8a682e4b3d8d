// Residues as doubles, for processors with fused multiply-add.
//
// Moduli are below 2^49, and a reduced value is an integer of size at most 3/4 of its modulus.
// A product is split exactly into high + low. The quotient is below 2^49 and is off by at most
// 1/2 + 4 * 2^-53 * 2^49, which gives the 3/4; all else is integer arithmetic below 2^53, as
// long as an unreduced sum has at most 16 terms.
#pragma once

#include <immintrin.h>

#include "kernel.hpp"

namespace {

#ifdef USE_AVX512
struct __attribute__((aligned(64), may_alias)) Value {
    __m512d all;
};
constexpr size_t SIDE_BY_SIDE = 6;  // sums that fit in the registers
#define EACH(operation, ...) {_mm512_##operation##_pd(__VA_ARGS__(all))}
#else
// A compiler may copy a plain struct as bytes, in pieces of 16. Reading those back as a register of
// 32 waits for the stores to reach the cache, and triples the time of a dot product. So the copies
// are written out, register by register.
struct __attribute__((aligned(64), may_alias)) Value {
    __m256d low, high;

    Value() = default;
    Value(__m256d low, __m256d high) : low(low), high(high) {}
    Value(const Value &other) : low(other.low), high(other.high) {}
    Value &operator=(const Value &other) { return low = other.low, high = other.high, *this; }
};
constexpr size_t SIDE_BY_SIDE = 2;
#define EACH(operation, ...) \
    {_mm256_##operation##_pd(__VA_ARGS__(low)), _mm256_##operation##_pd(__VA_ARGS__(high))}
#endif

#define TWO(part) a.part, b.part
#define THREE(part) a.part, b.part, c.part
#define SCALAR(part) number
inline Value operator+(Value a, Value b) { return EACH(add, TWO); }
inline Value operator-(Value a, Value b) { return EACH(sub, TWO); }
inline Value operator*(Value a, Value b) { return EACH(mul, TWO); }
inline Value product_plus(Value a, Value b, Value c) { return EACH(fmadd, THREE); }
inline Value product_minus(Value a, Value b, Value c) { return EACH(fmsub, THREE); }
inline Value minus_product(Value a, Value b, Value c) { return EACH(fnmadd, THREE); }
inline Value constant(double number) { return EACH(set1, SCALAR); }

using Scalar = double;
inline Scalar &lane(Value &value, size_t i) { return reinterpret_cast<Scalar *>(&value)[i]; }

class Ring {
    Value modulus, reciprocal, rounder = constant(0x1.8p52);

    Value quotient(Value a) const { return product_plus(a, reciprocal, rounder) - rounder; }

  public:
    explicit Ring(const int64_t *moduli) {
        for (size_t i = 0; i < LANES; ++i) lane(modulus, i) = double(moduli[i]);
        for (size_t i = 0; i < LANES; ++i) lane(reciprocal, i) = 1 / lane(modulus, i);
    }

    Value reduce(Value sum) const { return minus_product(quotient(sum), modulus, sum); }

    Value multiply(Value a, Value b) const {
        Value high = a * b;
        return reduce(high) + product_minus(a, b, high);
    }

    Value multiply_add(Value a, Value b, Value sum) const {
        Value high = product_plus(a, b, sum);
        return reduce(high) + (product_minus(a, b, high) + sum);
    }

    // Four operations for each product. `high` stays in one binade, where it gathers the products'
    // multiples of 2^49 exactly, and `rest` gathers what is left. With seven of them the quotient is below
    // 2^51, so that it can still be rounded.
    // Each sum is one chain of dependent instructions, so several go side by side: sums[k] is that of
    // a(i) * b(i, k).
    template <size_t Sums, typename First, typename Second>
    __attribute__((always_inline)) void sums_of_products(size_t count, First a, Second b, Value *sums) const {
        const Value offset = constant(0x1.8p101);
        Value low[Sums], high[Sums], rest[Sums];
        for (size_t k = 0; k < Sums; ++k) low[k] = constant(0);
        for (size_t i = 0; i < count;) {
            for (size_t k = 0; k < Sums; ++k) high[k] = offset, rest[k] = constant(0);
            for (const size_t end = count - i < 7 ? count : i + 7; i < end; ++i) {
                const Value x = a(i);
                for (size_t k = 0; k < Sums; ++k) {
                    const Value y = b(i, k), next = product_plus(x, y, high[k]);
                    rest[k] = rest[k] + product_plus(x, y, high[k] - next);
                    high[k] = next;
                }
            }
            for (size_t k = 0; k < Sums; ++k) low[k] = reduce(low[k] + (reduce(high[k] - offset) + rest[k]));
        }
        for (size_t k = 0; k < Sums; ++k) sums[k] = low[k];
    }

    template <typename First, typename Second>
    Value sum_of_products(size_t count, First a, Second b) const {
        Value sum;
        sums_of_products<1>(count, a, [&](size_t i, size_t) { return b(i); }, &sum);
        return sum;
    }
};

}  // namespace
