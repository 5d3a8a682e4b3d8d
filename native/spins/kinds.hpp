// The kinds of number in a table. Each answers one question about the same tree.
#pragma once

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "../floating/numbers.hpp"

namespace spin_tables {

using floating::Positive;

// Sums of weights. With power series in K or h they give moments.
template <typename Number, int Terms = 1>
struct Weights {
    using Value = floating::Series<Terms, Number>;
    // Doubles can underflow, so a table of them has an exponent of its own.
    static constexpr bool is_scaled = std::is_same_v<Number, double>;

    static Value multiply(const Value &a, const Value &b) { return a * b; }
    static Value add(const Value &a, const Value &b) { return a + b; }

    // Doubles in proportion to the weights. False if all are 0.
    static bool proportions(const Value *values, size_t count, double *found) {
        if constexpr (is_scaled) {
            for (size_t k = 0; k < count; ++k) found[k] = values[k].terms[0];
        } else {
            std::int64_t top = INT64_MIN;
            for (size_t k = 0; k < count; ++k)
                if (values[k].terms[0].mantissa) top = std::max(top, values[k].terms[0].exponent);
            for (size_t k = 0; k < count; ++k) {
                const auto [mantissa, exponent] = values[k].terms[0];
                found[k] = mantissa ? std::ldexp(double(mantissa), int(std::max<std::int64_t>(exponent - top, -2000))) : 0;
            }
        }
        return std::any_of(found, found + count, [](double x) { return x > 0; });
    }
};

struct InFloats {
    using Count = Positive;
    static Count one() { return {std::uint64_t(1) << 63, -63}; }
    static Count multiply(Count a, Count b) { return a * b; }
    static Count add(Count a, Count b) { return a + b; }
};

struct InResidues {
    using Count = std::uint64_t;
    Count modulus;  // below 2^63

    static Count one() { return 1; }
    // The second table is mostly a few edges, whose counts are 1.
    Count multiply(Count a, Count b) const { return b == 1 ? a : a == 1 ? b : Count((unsigned __int128)a * b % modulus); }
    Count add(Count a, Count b) const { return a + b - (a + b >= modulus ? modulus : 0); }
};

// The least energy, and the number of states that have it.
template <typename Energy, typename Counting>
struct Lowest {
    struct Value {
        Energy energy;
        typename Counting::Count count;
    };
    static constexpr bool is_scaled = false;
    Counting counting;

    Value multiply(const Value &a, const Value &b) const { return {a.energy + b.energy, counting.multiply(a.count, b.count)}; }
    Value add(const Value &a, const Value &b) const {
        if (a.energy == b.energy) return {a.energy, counting.add(a.count, b.count)};
        const Value *const both[] = {&a, &b};  // a branch would be mispredicted half of the time
        return *both[b.energy < a.energy];
    }

    static bool proportions(const Value *values, size_t count, double *found) {
        const Energy least = std::min_element(values, values + count, [](auto &a, auto &b) { return a.energy < b.energy; })->energy;
        for (size_t k = 0; k < count; ++k) found[k] = values[k].energy == least;
        return true;
    }
};

}  // namespace spin_tables
