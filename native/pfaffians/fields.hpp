// The kinds of number in a front. Each can divide, and tells how large a number is for the choice of pivots.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>

#include "../floating/numbers.hpp"

namespace pfaffians {

using floating::Series;
using floating::Wide;

// About log2 of a number's size, in units of 2^−20. That of 0 is NOTHING.
using Size = std::int64_t;
constexpr Size BIT = 1 << 20, NOTHING = INT64_MIN / 2;

inline double negated(double x) { return -x; }
inline double inverted(double x) { return 1 / x; }
inline Size size_of(double x) {
    std::uint64_t bits;
    std::memcpy(&bits, &x, 8);
    return x ? Size(bits << 1 >> 33) - 1023 * BIT : NOTHING;
}

template <typename Number>
Number whole(std::uint64_t n) {
    if constexpr (std::is_same_v<Number, double>) return double(n);
    else return Number::of(&n, 1, 0);
}

template <int N>
Wide<N> negated(const Wide<N> &x) {
    std::uint64_t limbs[N + 1] = {};
    Wide<N>::subtract(limbs, x.limbs);
    limbs[N] = x.is_zero() ? 0 : ~Wide<N>::sign_of(x.limbs[N - 1]);
    return Wide<N>::of(limbs, N + 1, x.exponent);
}

// Its two leading limbs, which are between 2^63 and 2^127 in size.
template <int N>
double leading(const Wide<N> &x) { return double(__int128((unsigned __int128)x.limbs[N - 1] << 64 | x.limbs[N - 2])); }

template <int N>
Size size_of(const Wide<N> &x) { return x.is_zero() ? NOTHING : size_of(leading(x)) + 64 * BIT * std::clamp<Size>(x.exponent + N - 2, -BIT, BIT); }

// Each of Newton's steps doubles the bits of a double's guess.
template <int N>
Wide<N> inverted(const Wide<N> &x) {
    const __int128 guess = __int128(0x1p186 / leading(x));
    const std::uint64_t limbs[] = {std::uint64_t(guess), std::uint64_t(guess >> 64)};
    Wide<N> y = Wide<N>::of(limbs, 2, -1 - N - x.exponent) * whole<Wide<N>>(64);
    for (int bits = 50; bits < 64 * N; bits *= 2) y = y + y * (whole<Wide<N>>(1) + negated(x * y));
    return y;
}

// Power series in K, up to the square. A pivot is judged by its constant term.
template <typename Number>
struct RealSeries {
    using Value = Series<3, Number>;
    static constexpr bool is_exact = false;

    static Value one() { return {{whole<Number>(1)}}; }
    static Value add(const Value &a, const Value &b) { return a + b; }
    static Value multiply(const Value &a, const Value &b) { return a * b; }
    static Value add_products(const Value &c, const Value &a, const Value &b, const Value &x, const Value &y) { return c + (a * b + x * y); }
    static Value negate(const Value &a) { return {{negated(a.terms[0]), negated(a.terms[1]), negated(a.terms[2])}}; }
    static Value invert(const Value &a) {
        const Number inverse = inverted(a.terms[0]), first = a.terms[1] * inverse;
        return {{inverse, negated(first) * inverse, (first * first + negated(a.terms[2] * inverse)) * inverse}};
    }
    static Size size(const Value &a) { return size_of(a.terms[0]); }
    static Size largest(const Value &a) { return std::max({size_of(a.terms[0]), size_of(a.terms[1]), size_of(a.terms[2])}); }
    static bool is_zero(const Value &a) { return largest(a) == NOTHING; }
};

// The same with i, for the seam of a Möbius strip or a Klein bottle.
template <typename Number>
struct ComplexSeries {
    using Real = RealSeries<Number>;
    struct Value {
        typename Real::Value re, im;

        Value(const typename Real::Value &re = {}, const typename Real::Value &im = {}) : re(re), im(im) {}
    };
    static constexpr bool is_exact = false;

    static Value one() { return Real::one(); }
    static Value add(const Value &a, const Value &b) { return {a.re + b.re, a.im + b.im}; }
    [[gnu::noinline]] static Value multiply(const Value &a, const Value &b) { return {a.re * b.re + Real::negate(a.im * b.im), a.re * b.im + a.im * b.re}; }
    static Value add_products(const Value &c, const Value &a, const Value &b, const Value &x, const Value &y) { return add(c, add(multiply(a, b), multiply(x, y))); }
    static Value negate(const Value &a) { return {Real::negate(a.re), Real::negate(a.im)}; }
    static Value invert(const Value &a) { return multiply({a.re, Real::negate(a.im)}, Real::invert(a.re * a.re + a.im * a.im)); }
    static Size size(const Value &a) { return std::max(Real::size(a.re), Real::size(a.im)); }
    static Size largest(const Value &a) { return std::max(Real::largest(a.re), Real::largest(a.im)); }
    static bool is_zero(const Value &a) { return largest(a) == NOTHING; }
};

// Modulo an odd prime below 2^50, in Montgomery's form: x stands for x/2^64.
class Residues {
    using Pair = unsigned __int128;
    std::uint64_t prime, inverse, square, cube;

    std::uint64_t reduced(Pair x) const {
        const std::uint64_t high = std::uint64_t(x >> 64), taken = std::uint64_t(Pair(std::uint64_t(x) * inverse) * prime >> 64);
        return high - taken + (high < taken ? prime : 0);
    }

  public:
    using Value = std::uint64_t;
    static constexpr bool is_exact = true;

    explicit Residues(std::uint64_t prime) : prime(prime), inverse(prime) {
        for (int k = 0; k < 5; ++k) inverse *= 2 - prime * inverse;
        square = Value(-Pair(prime) % prime), cube = multiply(square, square);
    }

    Value from(std::uint64_t x) const { return multiply(x, square); }
    std::uint64_t plain(Value x) const { return reduced(x); }
    Value one() const { return from(1); }
    Value add(Value a, Value b) const { return a + b - (a + b >= prime ? prime : 0); }
    Value multiply(Value a, Value b) const { return reduced(Pair(a) * b); }
    Value add_products(Value c, Value a, Value b, Value x, Value y) const { return add(c, reduced(Pair(a) * b + Pair(x) * y)); }
    Value negate(Value a) const { return a ? prime - a : 0; }
    Value invert(Value a) const {
        std::int64_t before = 0, factor = 1;
        for (std::uint64_t larger = prime; a > 1;) {
            const std::uint64_t quotient = larger / a;
            larger -= quotient * a, before -= std::int64_t(quotient) * factor;
            std::swap(larger, a), std::swap(before, factor);
        }
        return multiply(Value(factor < 0 ? factor + std::int64_t(prime) : factor), cube);
    }
    static Size size(Value a) { return a ? 0 : NOTHING; }
    static bool is_zero(Value a) { return !a; }
};

}  // namespace pfaffians
