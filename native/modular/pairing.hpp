// The products that join two halves of a strip, summed over the elements of a symmetry group.
// One half is a column in the cache, and the other is read in order from where it waits.
#pragma once

#include "arithmetic.hpp"

namespace {

// first(g) and second(g) are the entries of one orbit in each half.
template <typename First, typename Second>
inline void pair_orbit(const Ring &ring, const Pairing &pairing, First first, Second second, Value size, Value *sums) {
    const size_t n = pairing.elements;
    for (size_t k = 0, begin = 0; k < pairing.classes; begin = size_t(pairing.ends[k++])) {
        const int32_t *partners = pairing.partners + begin * n;
        const size_t rows = size_t(pairing.ends[k]) - begin;
        auto single = [&](size_t g) { return second(partners[g]); };
        auto several = [&](size_t g) { return reduced_sum(ring, rows, [&](size_t r) { return second(partners[r * n + g]); }); };
        const Value sum = rows == 1 ? ring.sum_of_products(n, first, single) : ring.sum_of_products(n, first, several);
        sums[k] = ring.multiply_add(size, sum, sums[k]);
    }
}

void pair(const int64_t *moduli, const Pairing &pairing, const Line *column, const int32_t *places, bool is_first,
          const Line *waiting, const Line *orbit_sizes, size_t orbits, const Line *scale, Line *sums) {
    const Ring ring(moduli);
    const size_t n = pairing.elements;
    for (size_t orbit = 0; orbit < orbits; ++orbit, places += n, waiting += n) {
        const auto fresh = [&](size_t g) -> const Value & { return values(column)[places[g]]; };
        const auto kept = [&](size_t g) -> const Value & { return values(waiting)[g]; };
        for (size_t g = 0; g < n && orbit + 1 < orbits; ++g) __builtin_prefetch(waiting + n + g);
        const Value size = ring.multiply(*values(scale), values(orbit_sizes)[orbit]);
        if (is_first) pair_orbit(ring, pairing, fresh, kept, size, values(sums));
        else pair_orbit(ring, pairing, kept, fresh, size, values(sums));
    }
}

}  // namespace
