// The products that join two halves of a strip, summed over the elements of a symmetry group.
#pragma once

#include "arithmetic.hpp"

namespace {

void gather(const Line *x, const int32_t *places, size_t count, Line *gathered) {
    for (size_t i = 0; i < count; ++i) values(gathered)[i] = values(x)[places[i]];
}

void pair(const int64_t *moduli, const Pairing &pairing, const Line *first_half, const Line *second_half,
          const Line *orbit_sizes, size_t orbits, const Line *scale, Line *sums) {
    const Ring ring(moduli);
    const size_t n = pairing.elements;
    for (size_t k = 0, begin = 0; k < pairing.classes; begin = size_t(pairing.ends[k++])) {
        const int32_t *partners = pairing.partners + begin * n;
        const size_t rows = size_t(pairing.ends[k]) - begin;
        Value total = constant(0);
        for (size_t orbit = 0; orbit < orbits; ++orbit) {
            const Value *p = values(first_half) + orbit * n, *q = values(second_half) + orbit * n;
            auto single = [&](size_t g) { return ring.multiply(p[g], q[partners[g]]); };
            auto several = [&](size_t g) {
                return ring.multiply(p[g], reduced_sum(ring, rows, [&](size_t r) { return q[partners[r * n + g]]; }));
            };
            const Value sum = rows == 1 ? reduced_sum(ring, n, single) : reduced_sum(ring, n, several);
            total = ring.multiply_add(values(orbit_sizes)[orbit], sum, total);
        }
        values(sums)[k] = ring.multiply_add(*values(scale), total, values(sums)[k]);
    }
}

}  // namespace
