// Residues as 64-bit integers, for any processor.
//
// Doubles only estimate the quotient, with the error stated in ring_vector.hpp. The remainder is
// small, so arithmetic that wraps round gives it exactly.
#pragma once

#include "kernel.hpp"

namespace {

using Scalar = int64_t;
struct __attribute__((aligned(64), may_alias)) Value {
    Scalar lanes[LANES];
};
constexpr size_t SIDE_BY_SIDE = 1;
inline Scalar &lane(Value &value, size_t i) { return value.lanes[i]; }

template <typename Function>
inline Value each(Function function) {
    Value result;
    for (size_t i = 0; i < LANES; ++i) result.lanes[i] = function(i);
    return result;
}

inline Value operator+(const Value &a, const Value &b) {
    return each([&](size_t i) { return a.lanes[i] + b.lanes[i]; });
}
inline Value operator-(const Value &a, const Value &b) {
    return each([&](size_t i) { return a.lanes[i] - b.lanes[i]; });
}
inline Value product_plus(const Value &a, const Value &b, const Value &c) {
    return each([&](size_t i) { return a.lanes[i] * b.lanes[i] + c.lanes[i]; });
}
inline Value operator*(const Value &a, const Value &b) { return product_plus(a, b, Value{}); }
inline Value constant(double number) {
    return each([&](size_t) { return Scalar(number); });
}

class Ring {
    std::uint64_t modulus[LANES];
    double reciprocal[LANES];

    Scalar remainder(std::uint64_t wrapped, double estimate, size_t i) const {
        double quotient = estimate * reciprocal[i] + 0x1.8p52 - 0x1.8p52;
        return Scalar(wrapped - std::uint64_t(Scalar(quotient)) * modulus[i]);
    }

  public:
    explicit Ring(const int64_t *moduli) {
        for (size_t i = 0; i < LANES; ++i) modulus[i] = std::uint64_t(moduli[i]);
        for (size_t i = 0; i < LANES; ++i) reciprocal[i] = 1 / double(moduli[i]);
    }

    Value reduce(const Value &sum) const {
        return each([&](size_t i) { return remainder(sum.lanes[i], double(sum.lanes[i]), i); });
    }

    Value multiply(const Value &a, const Value &b) const { return multiply_add(a, b, constant(0)); }

    Value multiply_add(const Value &a, const Value &b, const Value &sum) const {
        return each([&](size_t i) {
            Scalar x = a.lanes[i], y = b.lanes[i], s = sum.lanes[i];
            return remainder(std::uint64_t(x) * std::uint64_t(y) + std::uint64_t(s),
                             double(x) * double(y) + double(s), i);
        });
    }

    template <size_t Sums, typename First, typename Second>
    void sums_of_products(size_t count, First a, Second b, Value *sums) const {
        for (size_t k = 0; k < Sums; ++k) sums[k] = sum_of_products(count, a, [&](size_t i) { return b(i, k); });
    }

    template <typename First, typename Second>
    Value sum_of_products(size_t count, First a, Second b) const {
        Value sum = constant(0);
        for (size_t i = 0; i < count; ++i) sum = multiply_add(a(i), b(i), sum);
        return sum;
    }
};

}  // namespace
